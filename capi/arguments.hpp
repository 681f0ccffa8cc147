// Checks of the arguments that many entry points share, and the way between the user's order and a tree's.
#pragma once

#include "capi/handles.hpp"
#include "matrix/vectors.hpp"

namespace h2::capi {

/// Checks a count of rows, columns or vectors.
inline Index count(Index n, const char* name) {
    require(n >= 0, name, " is ", n, "; it must not be negative");
    require(n <= max_dimension, name, " is ", n, "; the most is ", max_dimension);
    return n;
}

/// Checks one of the constants 0 … last. `choices` names them.
inline int constant(std::int32_t value, std::int32_t last, const char* name, const char* choices) {
    require(value >= 0 && value <= last, name, " is ", value, "; use ", choices);
    return value;
}

inline int symmetry_of(std::int32_t symmetry) {
    return constant(symmetry, H2_HERMITIAN, "symmetry", "H2_GENERAL, H2_SYMMETRIC or H2_HERMITIAN");
}

/// For an entry point with one result, which `ask` takes from the matrix a or the factor f.
template <class Handle, class Result, class Ask>
h2_status_t query(const char* function, const Handle* handle, Result* result, const char* name,
                  const Ask& ask) {
    return guarded(function, [&] {
        require(result != nullptr, name, " is NULL");
        *result = open(handle, std::is_same_v<Handle, h2_matrix_t> ? "a" : "f").visit(ask);
    });
}

/// op(A) X is computed as conj(Aᴴ conj(X)) for the plain transpose.
struct Op {
    bool adjoint, conjugated;

    explicit Op(std::int32_t op, const char* name = "op")
        : adjoint(constant(op, H2_ADJOINT, name, "H2_NO_TRANSPOSE, H2_TRANSPOSE or H2_ADJOINT") !=
                  H2_NO_TRANSPOSE),
          conjugated(op == H2_TRANSPOSE) {}
};

/// A finite scalar, passed as one double or as a (re, im) pair.
template <class T>
T scalar(const double* value, const char* name) {
    require(value != nullptr, name, " is NULL");
    T x = value[0];
    if constexpr (is_complex<T>) x.imag(value[1]);
    if (!is_finite(x)) fail(Status::not_finite, name, " is ", x, "; it must be finite");
    return x;
}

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
        pair_up(x, tree, [&](const T& user, T& stored) {
            if (!is_finite(user)) [[unlikely]]
                reject(&user - data_);
            stored = conj(user);
        });
        return x;
    }

    /// The reverse of read(). An array that the user passed as const must not be written.
    void write(const Vectors<T>& x, const ClusterTree& tree) const {
        pair_up(x, tree, [](T& user, const T& stored) { user = conj(stored); });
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
    void pair_up(const Vectors<T>& x, const ClusterTree& tree, const Visit& visit) const {
        constexpr Index line = cache_line / sizeof(T), strip = 2 * line, ahead = 2 * strip;
        const auto row_of = [&](Index i) { return x.data() + tree.position[i] * cols_; };
        if (x.empty()) return;
        Chunks(rows_, cols_).run([&](Index first, Index count) {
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
        });
    }

    T* data_;
    Index rows_, cols_, ld_, first_col_ = 0;
    const char* name_;
};

}  // namespace h2::capi
