// Low-rank updates and recompression.
#include "update/update.hpp"

#include "capi/arguments.hpp"

using namespace h2;
using namespace h2::capi;

namespace {

/// One of the two index lists of an update, in the tree's order. Cost: O(m log m) for m indices.
class IndexList {
public:
    /// `name` is the list's argument, which is also the word for what it counts.
    IndexList(const ClusterTree& tree, Index size, const char* size_name, const int64_t* list,
              const char* name, Index base) {
        require(count(size, size_name) <= tree.size(), size_name, " is ", size, ", but a has only ",
                tree.size(), " ", name);
        require(list != nullptr || size == tree.size() || size == 0, name, " is NULL, which means all ",
                tree.size(), " ", name, ", but ", size_name, " is ", size);
        entries_.reserve(size);
        for (std::int32_t i = 0; i < size; ++i) {
            if (list == nullptr) {
                entries_.emplace_back(i, tree.order[i]);
                continue;
            }
            require(list[i] >= base && list[i] - base < tree.size(), name, "[", i, "] is ", list[i],
                    ", outside ", base, " to ", tree.size() - 1 + base,
                    "; check the list and the index base");
            entries_.emplace_back(tree.position[list[i] - base], i);
        }
        if (list == nullptr) return;
        std::sort(entries_.begin(), entries_.end());
        for (Index i = 1; i < size; ++i)
            require(entries_[i - 1].first != entries_[i].first, name, "[", entries_[i - 1].second, "] and ",
                    name, "[", entries_[i].second, "] are both ", list[entries_[i].second],
                    "; the indices must be distinct");
    }

    template <class T>
    ScatteredRows<T> read(const UserArray<T>& array, Index k) const {
        ScatteredRows<T> x{{}, Matrix<T>(length(entries_), k)};
        x.positions.reserve(entries_.size());
        for (const auto& entry : entries_) x.positions.push_back(entry.first);
        array.read(x.values, [&](Index i) { return entries_[i].second; });
        return x;
    }

private:
    std::vector<std::pair<std::int32_t, std::int32_t>> entries_;  ///< position, and place in the user's list
};

template <class T>
void update(h2_matrix_t* handle, Index m, const int64_t* rows, Index n, const int64_t* columns, Index k,
            const double* x_data, Index ldx, const double* y_data, Index ldy, const Options& options) {
    AnyMatrix<T>& a = open_as<T>(handle, "a");
    const IndexList row_list(a.partition().rows(), m, "m", rows, "rows", options.index_base);
    const IndexList col_list(a.partition().cols(), n, "n", columns, "columns", options.index_base);
    const UserArray<T> user_x(x_data, m, count(k, "k"), ldx, "x"), user_y(y_data, n, k, ldy, "y");
    const ScatteredRows<T> x = row_list.read(user_x, k), y = col_list.read(user_y, k);
    h2::update(a, x, y, options);
    if (m > 0 && n > 0 && k > 0) handle->value.settle<T>();
}

}  // namespace

h2_status_t h2_update(h2_matrix_t* a, int64_t m, const int64_t* rows, int64_t n, const int64_t* columns,
                      int64_t k, const double* x, int64_t ldx, const double* y, int64_t ldy,
                      const h2_options_t* options) {
    return guarded(__func__,
                   [&] { update<double>(a, m, rows, n, columns, k, x, ldx, y, ldy, or_default(options)); });
}

h2_status_t h2_update_z(h2_matrix_t* a, int64_t m, const int64_t* rows, int64_t n, const int64_t* columns,
                        int64_t k, const double* x, int64_t ldx, const double* y, int64_t ldy,
                        const h2_options_t* options) {
    return guarded(__func__,
                   [&] { update<Complex>(a, m, rows, n, columns, k, x, ldx, y, ldy, or_default(options)); });
}

h2_status_t h2_recompress(h2_matrix_t* a, const h2_options_t* options) {
    return guarded(__func__, [&] {
        open(a, "a").visit([&](auto& matrix) { recompress(matrix, or_default(options)); });
    });
}
