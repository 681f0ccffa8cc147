// Entry-by-entry combination of two sparse matrices.
#pragma once

#include <numeric>

#include "matrix/sparse_matrix.hpp"
#include "support/large_vector.hpp"

namespace h2 {

/// C_ij = f(i, j, A_ij, B_ij) wherever A or B has an entry.
/// C takes A's partition and is not marked Hermitian.
template <class T, class F>
SparseMatrix<T> merge(const SparseMatrix<T>& a, const SparseMatrix<T>& b, const F& f) {
    const auto for_entries = [&](const auto& visit) {
        for (Index i = 0; i < a.rows(); ++i)
            for (Index p = a.row_start[i], q = b.row_start[i];
                 p < a.row_start[i + 1] || q < b.row_start[i + 1];) {
                const Index in_a = p < a.row_start[i + 1] ? a.columns[p] : a.cols();
                const Index in_b = q < b.row_start[i + 1] ? b.columns[q] : a.cols(), j = std::min(in_a, in_b);
                visit(i, j, in_a == j ? a.values[p++] : T(0), in_b == j ? b.values[q++] : T(0));
            }
    };
    Index most = 0;
    for_entries([&](Index, Index, T, T) { ++most; });
    SparseMatrix<T> c{a.partition, false, large_vector<Index>(a.rows() + 1), {}, {}};
    reserve_large(c.columns, most);
    reserve_large(c.values, most);
    for_entries([&](Index i, Index j, T x, T y) {
        const T value = f(i, j, x, y);
        if (value == T(0)) return;
        c.columns.push_back(static_cast<std::int32_t>(j));
        c.values.push_back(value);
        ++c.row_start[i + 1];
    });
    std::partial_sum(c.row_start.begin(), c.row_start.end(), c.row_start.begin());
    return c;
}

/// Where entry (i, j) is stored, or −1 if it is zero.
template <class T>
Index find_entry(const SparseMatrix<T>& a, Index i, Index j) {
    const std::int32_t *first = a.columns.data() + a.row_start[i],
                       *last = a.columns.data() + a.row_start[i + 1];
    const std::int32_t* found = std::lower_bound(first, last, j);
    return found != last && *found == j ? found - a.columns.data() : -1;
}

}  // namespace h2
