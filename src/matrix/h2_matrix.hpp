// The H²-matrix.
#pragma once

#include <array>

#include "matrix/block.hpp"
#include "matrix/cluster_basis.hpp"

namespace h2 {

/// A far block is V_t S_ts W_sᴴ, with the row basis V and the column basis W. Between operations both are
/// orthonormal. A Hermitian matrix has W = V and stores no block above the diagonal; its dense diagonal
/// blocks are stored in full. A complex symmetric matrix may be *folded*: it has W = conj(V), and likewise
/// stores no block above the diagonal. Only what says so takes a folded matrix; the rest gets general().
/// Rows and columns are in the trees' order.
template <class T>
struct H2Matrix {
    using Scalar = T;

    Partition partition;
    bool hermitian = false, folded = false;
    std::array<ClusterBasis<T>, 2> bases;  ///< by Side; the second is unused if Hermitian
    std::unique_ptr<Block<T>> root;
    double tolerance = 0;  ///< the loosest to which it was ever truncated

    /// The zero matrix.
    H2Matrix(Partition rule, bool is_hermitian);

    Index rows() const { return partition.rows().size(); }
    Index cols() const { return partition.cols().size(); }
    ClusterBasis<T>& basis(Side side) { return bases[hermitian ? row_side : side]; }
    const ClusterBasis<T>& basis(Side side) const { return bases[hermitian ? row_side : side]; }
    /// Whether one triangle and the row basis determine it.
    bool is_mirrored() const { return hermitian || folded; }
    /// If it is folded, the blocks above the diagonal come with their values conjugated.
    BlockRef<T> blocks() const { return {root.get(), false, is_mirrored()}; }

    H2Matrix clone() const;
    /// A copy that stores both triangles and both bases.
    H2Matrix general() const;
    /// All that it holds, its trees included.
    Index bytes() const;
};

/// Folds A if it is complex and its two sides agree exactly. Other matrices usually cost O(1).
template <class T>
void fold_if_symmetric(H2Matrix<T>& a) noexcept;

/// conj(V).
template <class T>
ClusterBasis<T> conjugated(const ClusterTree& tree, const ClusterBasis<T>& v);

// These four take a folded matrix too.

/// Y += alpha op(A) X, where op(A) is Aᴴ if `adjoint`. Cost: O(n k) per column.
template <class T>
void add_product(View<T> y, Scalar<T> alpha, const H2Matrix<T>& a, bool adjoint, ConstView<T> x);

/// Aᴴ.
template <class T>
H2Matrix<T> adjoint(H2Matrix<T> a);

/// Conjugates every entry.
template <class T>
void conjugate(H2Matrix<T>& a);

/// The diagonal of a matrix with a square partition.
template <class T>
std::vector<T> diagonal(const H2Matrix<T>& a);

}  // namespace h2
