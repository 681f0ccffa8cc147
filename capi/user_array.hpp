// The way between the user's arrays and vectors in a tree's order.
#pragma once

#include "matrix/vectors.hpp"
#include "tree/cluster_tree.hpp"

namespace h2::capi {

/// For a result, before it is written to the user's array `name`.
template <class T>
void require_no_overflow(const Vectors<T>& x, const char* name) {
    if (!is_finite(vector_norm<T>(x)) && !is_finite(max_abs<T>(x)))
        fail(Status::not_finite, "the result overflows; scale ", name, " down");
}

/// A column-major array of the user's. Unlike a view's, its leading dimension may pass 32 bits.
template <class T>
class UserArray {
public:
    /// Checks the pointer and the leading dimension. `rows` and `cols` are checked counts.
    UserArray(const double* data, Index rows, Index cols, Index ld, const char* name)
        : data_(reinterpret_cast<T*>(const_cast<double*>(data))),
          rows_(rows),
          cols_(cols),
          ld_(ld),
          name_(name) {
        require(ld >= rows, "ld", name, " is ", ld, ", but ", name, " has ", rows, " rows");
        require(cols <= 1 || ld <= (Index{1} << 59) / cols, "ld", name, " is ", ld,
                ", too large for any array");
        require(data != nullptr || rows == 0 || cols == 0, name, " is NULL");
    }

    /// Copies row `from(i)` to row i of `x`, and rejects entries that are not finite.
    template <class Rows>
    void read(View<T> x, const Rows& from) const {
        for (Index i = 0; i < x.rows(); ++i)
            for (Index j = 0, row = from(i); j < cols_; ++j) {
                if (!is_finite(at(row, j))) reject(&at(row, j) - data_);
                x.set(i, j, at(row, j));
            }
    }

    /// The rows in the tree's order.
    Vectors<T> read(const ClusterTree& tree) const {
        Vectors<T> x = Vectors<T>::unset(rows_, cols_);
        pair_up(x, tree, true, [&](const T& user, T& stored) {
            if (!is_finite(user)) [[unlikely]]
                reject(&user - data_);
            stored = conj(user);
        });
        return x;
    }

    /// The reverse of read(). An array that the user passed as const must not be written.
    /// It can fail only if it is `threaded`, and then before it writes.
    void write(const Vectors<T>& x, const ClusterTree& tree, bool threaded = true) const {
        pair_up(x, tree, threaded, [](T& user, const T& stored) { user = conj(stored); });
    }

    /// Copies row i of `x` to row order[i].
    void write(ConstView<T> x, const std::vector<std::int32_t>& order) const {
        for (Index i = 0; i < rows_; ++i)
            for (Index j = 0; j < cols_; ++j) at(order[i], j) = x.at(i, j);
    }

    /// Its columns from `first` on.
    UserArray col_range(Index first, Index count) const {
        UserArray part = *this;
        part.first_col_ += first;
        part.cols_ = count;
        return part;
    }

private:
    T& at(Index i, Index j) const { return data_[i + (first_col_ + j) * ld_]; }

    [[noreturn]] void reject(Index offset) const {
        fail(Status::not_finite, name_, "[", offset, "] is ", data_[offset], "; all entries must be finite");
    }

    /// Visits each entry with its place in the storage of x. It goes through the user's rows in strips, so
    /// that both sides use whole cache lines, and prefetches those of a later strip.
    template <class Visit>
    void pair_up(const Vectors<T>& x, const ClusterTree& tree, bool threaded, const Visit& visit) const {
        constexpr Index line = cache_line / sizeof(T), strip = 2 * line, ahead = 2 * strip;
        const auto row_of = [&](Index i) { return x.data() + tree.position[i] * cols_; };
        if (x.empty()) return;
        const auto chunk = [&](Index first, Index count) {
            for (Index i = first; cols_ == 1 && i < first + count; ++i) visit(at(i, 0), *row_of(i));
            for (Index top = first; cols_ > 1 && top < first + count; top += strip) {
                const Index height = std::min(strip, first + count - top);
                const Index later = std::min(top + ahead, rows_ - height);
                std::array<T*, strip> rows;
                for (Index i = 0; i < height; ++i) rows[i] = row_of(top + i);
                for (Index j = 0; j < cols_; ++j) {
                    for (Index i = 0; j % line == 0 && i < height; ++i)
                        __builtin_prefetch(row_of(later + i) + j);
                    for (Index i = 0; i < height; i += line) __builtin_prefetch(&at(later + i, j));
                    T* const column = &at(top, j);
                    for (Index i = 0; i < height; ++i) visit(column[i], rows[i][j]);
                }
            }
        };
        threaded ? Chunks(rows_, cols_).run(chunk) : chunk(0, rows_);
    }

    T* data_;
    Index rows_, cols_, ld_, first_col_ = 0;
    const char* name_;
};

}  // namespace h2::capi
