// A finished H²-matrix, made ready to be the X of products X Yᴴ in accumulators.
#pragma once

#include "matrix/oriented.hpp"
#include "update/tile.hpp"
#include "update/truncation.hpp"

namespace h2 {

template <class T>
class Operand {
public:
    /// Makes the tiles of factor · X, and extends `v`, the row basis of the accumulators, to hold its far
    /// blocks. Products lose at most tau in each cluster if `partner_norm` is ‖Y‖₂. X and `v` must outlive
    /// the operand.
    Operand(Oriented<T> x, T factor, ClusterBasis<T>& v, double partner_norm, double tau);

    /// NULL if X is zero.
    const Tile<T>* root() const { return root_.get(); }
    const ClusterBasis<T>& column_basis() const { return w_; }
    /// R such that the far blocks of s and its ancestors are (orthonormal) Rᴴ W_sᴴ in the columns s.
    ConstView<T> column_weight(const Cluster& s) const { return adj(column_weights_[s.id].view()); }

    /// Sets the cores of block column s against Y's column basis, whose weight is R, after those of s's sons.
    /// Diagonal tiles can be left out.
    void set_cores(const Cluster& s, const ClusterBasis<T>& partner_w, ConstView<T> r,
                   bool with_diagonal = true);

private:
    using Lists = std::vector<List<Tile<T>*>>;  ///< by cluster

    std::unique_ptr<Tile<T>> make_tiles(BlockRef<T> b, T factor, Lists& far_rows);
    Matrix<T> adopt_rows(const Cluster& t, const ClusterBasis<T>& own, const Lists& far_rows,
                         ConstView<T> inherited);
    void weigh_columns(const Cluster& s, ConstView<T> inherited);

    ClusterBasis<T>& v_;
    const ClusterBasis<T>& w_;
    double tau_;
    Truncation own_units_;
    Lists columns_;  ///< sons before their fathers
    std::vector<Matrix<T>> column_weights_, overlaps_;
    std::unique_ptr<Tile<T>> root_;
};

}  // namespace h2
