// Low-rank updates and recompression.
#include "update/update.hpp"

#include "capi/index_list.hpp"

using namespace h2;
using namespace h2::capi;

namespace {

/// One of the two index lists of an update, in the tree's order.
class IndexList {
public:
    IndexList(const ClusterTree& tree, Index size, const char* size_name, const int64_t* list,
              const char* name, Index base)
        : entries_(distinct_positions(tree, count(size, size_name), size_name, list, name, base)) {}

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
    const bool is_undecided = handle->value.holds<double>() && handle->value.holds<Complex>();
    if (is_undecided && m > 0 && n > 0 && k > 0)
        handle->value.settle<T>();  // Only then: it may read all of A.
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
