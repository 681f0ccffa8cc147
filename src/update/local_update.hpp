// The paper's low-rank update of a submatrix. The global update is the case that touches every cluster.
#pragma once

#include "matrix/h2_matrix.hpp"
#include "update/patch.hpp"

namespace h2 {

/// Which blocks an update makes where the matrix is zero.
struct Filling {
    bool as_factor = false;
    bool lower_only = false;  ///< It skips the blocks above the diagonal of a general matrix.

    BlockKind kind(const Partition& partition, const Cluster& t, const Cluster& s) const {
        return as_factor ? partition.factor_kind(t, s) : partition.kind(t, s);
    }
};

struct UpdateRule {
    Truncation truncation;
    /// Stands in for the weights of the clusters above the changed far blocks, so that their blocks are never
    /// read: each cluster below changes their bases by at most truncation.threshold / father_weight. The
    /// square of that is what they lose in orthonormality.
    double father_weight = 0;
    Filling filling{};
    /// The relative error allowed in X and Y. Bases that have lost more than rounding error of their
    /// orthonormality need some, since X cannot be projected onto them any better.
    double slack = 0;
};

/// A += X C Yᴴ. For a Hermitian A, `x` and `y` are the same object and C is Hermitian. The patches are used
/// up. Returns whether anything was truncated. Progress is in rows of X and Y. A failure leaves A as it was.
/// Cost: O(k² (#t + #s)) for touched subtrees t and s, plus a walk down the block rows above them.
template <class T>
bool add_low_rank(H2Matrix<T>& a, Patch<T>& x, ConstView<T> c, Patch<T>& y, const UpdateRule& rule,
                  Progress* progress = nullptr);

/// Calls visit(slot, t, s, row, col) for every stored place in the block rows and columns of the touched
/// clusters, fathers first. `row` or `col` is NULL if that cluster is not touched. `visit` may fill the slot.
template <class T, class Slot, class Visit>
void for_each_touched(Slot& slot, const Cluster& t, const Cluster& s, Touched<T>* row, Touched<T>* col,
                      const Visit& visit) {
    visit(slot, t, s, row, col);
    if (!slot || slot->kind != BlockKind::subdivided) return;
    for (int i = 0; i < t.parts(); ++i)
        for (int j = 0; j < (row == col ? i + 1 : s.parts()); ++j) {  // Equal on a Hermitian diagonal.
            Touched<T>* row_part = row != nullptr ? row->part(i) : nullptr;
            Touched<T>* col_part = col != nullptr ? col->part(j) : nullptr;
            if (row_part != nullptr || col_part != nullptr)
                for_each_touched(slot->slot(i, j), t.part(i), s.part(j), row_part, col_part, visit);
        }
}

}  // namespace h2
