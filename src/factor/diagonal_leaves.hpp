// The dense factorization of a diagonal leaf.
#pragma once

#include <array>
#include <functional>

#include "dense/pivoted.hpp"
#include "factor/block_diagonal.hpp"
#include "factor/pivots.hpp"
#include "tree/cluster_tree.hpp"

namespace h2 {

/// The diagonal leaves of L and, for LU, of U. Both are empty for a cluster that has sons.
template <class T>
struct DiagonalLeaves {
    std::array<Matrix<T>, 2> entries;
    List<std::int32_t> pivots;  ///< of L, as in Pivoted; empty if there are none

    Pivoted<T> operator[](Index triangle) const {
        return {entries[triangle], triangle == 0 && !pivots.empty() ? pivots.data() : nullptr};
    }

    /// At which step a row of the leaf was the pivot.
    Index step_of(Index row) const {
        return pivots.empty() ? row : std::ranges::find(pivots, row) - pivots.begin();
    }

    /// For LU: B = op(L Uᴴ)⁻¹ B.
    void solve(View<T> b, bool adjoint) const {
        (*this)[adjoint ? 1 : 0].solve(b);
        (*this)[adjoint ? 0 : 1].solve(b, true);
    }
};

/// Returns a sketch, as dense/pivoting.hpp takes it, of what lies below the leaf in triangle 0 or 1.
template <class T>
using BorderSketch = std::function<Matrix<T>(Index triangle)>;

/// Factors the diagonal block A of the leaf s by the rule, sets that part of D if the method has one, and
/// notes the pivots. It asks for the border only after a small pivot, and can do without one. Throws
/// Breakdown and TooManyReplacements.
template <class T>
DiagonalLeaves<T> factor_leaf(const Cluster& s, Matrix<T> a, const Rule& rule, const BorderSketch<T>& border,
                              BlockDiagonal<T>& d, Pivots<T>& pivots);

/// LU of a matrix on its own, with pivots that vanish raised to rounding error.
template <class T>
DiagonalLeaves<T> dense_lu(Matrix<T> a, Index first_position, PivotRange& range);

}  // namespace h2
