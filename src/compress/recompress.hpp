// New orthonormal bases for a whole matrix: exact ones by QR, or truncated ones of lower rank.
// Everything here costs O(n k²), and a failure leaves the matrix as it was. The matrix may be folded.
#pragma once

#include "compress/truncation.hpp"
#include "matrix/h2_matrix.hpp"
#include "matrix/scaling.hpp"
#include "support/progress.hpp"

namespace h2 {

/// An orthonormal nested basis Q that replaces D V.
template <class T>
struct Rebased {
    ClusterBasis<T> basis;
    std::vector<Matrix<T>> change;  ///< by cluster id: Q_tᴴ D V_t
};

/// D V_t = Q_t change[t], up to rounding.
template <class T>
Rebased<T> orthonormalize(const ClusterTree& tree, const ClusterBasis<T>& v, const double* scale);

/// Bases of low rank for the far blocks of D_r A D_c; only the first if A is Hermitian.
/// `orthonormal` says that V and W are and that there is no scaling, which saves making them so.
/// Progress is in rows and columns.
template <class T>
std::array<Rebased<T>, 2> truncated_bases(const H2Matrix<T>& a, const Scaling& scaling,
                                          const Truncation& truncation, bool orthonormal,
                                          Progress* progress = nullptr);

/// A = D_r A D_c, with orthonormal bases. A Hermitian A uses D_r for both sides.
template <class T>
void orthonormalize(H2Matrix<T>& a, const Scaling& scaling = {});

/// Projects A onto its truncated bases. Couplings that are too small count as padded with zeros.
/// It leaves `a.tolerance` to the caller.
template <class T>
void recompress(H2Matrix<T>& a, const Truncation& truncation, bool orthonormal = true,
                Progress* progress = nullptr);

}  // namespace h2
