// Lets tasks extend the bases of brothers at the same time.
#pragma once

#include "matrix/cluster_basis.hpp"

namespace h2 {

/// Runs `body` with Ê_t taken out of the basis, so that extend() on a son of t writes nothing outside that
/// son's subtree. Then puts it back, padded for the sons' new ranks. A failure leaves the basis useless.
template <class T, class Body>
void with_sons_detached(ClusterBasis<T>& v, const Cluster& t, const Body& body) {
    if (t.is_leaf() || v.rank(t) == 0) return body();
    List<Index> offsets;
    for (int i = 0; i <= t.son_count; ++i) offsets.push_back(v.offset(t, i));
    const Matrix<T> stacked = std::move(v.storage(t));
    body();
    Matrix<T> longer = Matrix<T>::zero(v.span(t), stacked.cols());
    for (int i = 0; i < t.son_count; ++i) {
        const Index rows = offsets[i + 1] - offsets[i];
        copy(stacked.row_range(offsets[i], rows), longer.row_range(v.offset(t, i), rows));
    }
    v.storage(t) = std::move(longer);
}

}  // namespace h2
