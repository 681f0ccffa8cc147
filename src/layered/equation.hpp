// The scaled matrix that is factored, and what its method means for the two sides.
#pragma once

#include "compress/recompress.hpp"
#include "layered/node.hpp"

namespace h2::layered {

/// Side 0 reads S = D_r A D_c, and side 1 reads Sᴴ. Their far blocks have orthonormal bases.
template <class T>
class Equation {
public:
    /// All three must outlive it. For L D Lᵀ, A may be folded.
    Equation(const H2Matrix<T>& a, const Scaling& scales, const Rule& given);

    const Rule& rule;

    /// What a node may drop.
    double threshold() const { return heuristic::threshold_per_tau * rule.tau; }
    /// How many sides are eliminated.
    Index sides() const { return triangle_count(rule.method); }
    /// The side whose block u × t is that of t × u, flipped.
    Index opposite(Index side) const { return sides() - 1 - side; }
    /// Where the cores of a side's mirror are.
    Index mirror(Index side) const { return has_block_diagonal(rule.method) ? 1 : opposite(side); }
    /// Whether columns are rotated by the conjugate of Q, which keeps a complex matrix symmetric.
    bool conjugates() const { return rule.method == Method::ldlt; }

    /// How many bases a node needs, and which of them serves the columns of a side.
    Index basis_count() const { return conjugates() ? 2 : sides(); }
    Index column_basis(Index side) const { return basis_count() - 1 - side; }
    const ClusterBasis<T>& basis(Index side) const;

    BlockRef<T> root(Index side) const { return side == 0 ? a_.blocks() : adj(a_.blocks()); }
    /// Writes the coupling matrix of a side's far block.
    void read_coupling(BlockRef<T> block, Index side, View<T> s) const;
    /// Writes the entries of its dense block.
    void read_entries(BlockRef<T> block, Index side, View<T> x) const;

    /// Y = Xᴴ, or Xᵀ for a complex symmetric matrix.
    void flip(ConstView<T> x, View<T> y) const {
        copy(adj(x), y);
        if (conjugates()) conjugate(y);
    }
    Matrix<T> flipped(ConstView<T> x) const {
        Matrix<T> y(x.cols(), x.rows());
        flip(x, y);
        return y;
    }
    /// For a method with D: the rows of the mirror that belong to these rows of L, in the column with this D.
    Matrix<T> mirrored(ConstView<T> l, const BlockDiagonal<T>& d) const;

private:
    void read_values(BlockRef<T> block, View<T> x) const;
    const Rebased<T>& rebased(Index side) const { return rebased_[a_.hermitian && is_symmetric_ ? 0 : side]; }

    const H2Matrix<T>& a_;
    const Scaling& scales_;
    bool is_symmetric_;                  ///< whether the scales are
    std::optional<double> factor_;       ///< S / A, if that is a number
    std::array<Rebased<T>, 2> rebased_;  ///< otherwise
};

}  // namespace h2::layered
