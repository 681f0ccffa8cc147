// Append-only growth of an orthonormal cluster basis. Coefficients found earlier stay valid, padded with
// zeros.
#pragma once

#include "dense/qr.hpp"
#include "matrix/h2_matrix.hpp"

namespace h2 {

/// Appends columns to Ê_t until it holds C to within tau, and returns Ê_tᴴ C.
/// C is in the coordinates of t's sons or, for a leaf, plain entries.
template <class T>
Matrix<T> extend(ClusterBasis<T>& v, const Cluster& t, ConstView<T> c, double tau) {
    assert(c.rows() == v.span(t));
    const Index old_rank = v.rank(t);
    if (old_rank == 0) v.storage(t) = Matrix<T>(c.rows(), 0);
    Matrix<T> coefficients = extend_range(v.storage(t), c, tau);
    const Index added = v.rank(t) - old_rank;
    if (added == 0 || t.father == nullptr || v.rank(*t.father) == 0) return coefficients;

    Matrix<T>& father = v.storage(*t.father);  // It has no part in the new columns.
    const Index above = v.offset(*t.father, t.birth_order()) + old_rank, below = father.rows() - above;
    Matrix<T> longer = padded(father.row_range(0, above), father.rows() + added, father.cols());
    copy(father.row_range(above, below), longer.row_range(above + added, below));
    father = std::move(longer);
    return coefficients;
}

/// Gives every coupling matrix the size that the bases have now.
template <class T>
void pad_couplings(H2Matrix<T>& a) {
    for_each_block(a.root.get(), [&](Block<T>& b) {
        if (b.kind == BlockKind::far)
            grow(b.entries, a.basis(row_side).rank(*b.t), a.basis(col_side).rank(*b.s));
    });
}

}  // namespace h2
