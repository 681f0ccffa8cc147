// A few rows of a wide matrix that span all its rows.
#pragma once

#include <span>

#include "dense/matrix.hpp"

namespace h2 {

/// Z ≈ L Qᴴ, for a Q that is orthonormal to a few digits or better, and is not formed. The rows `pivots` of
/// Z are exact, and those of L are lower triangular.
template <class T>
struct RowSkeleton {
    Matrix<T> l;
    List<Index> pivots;
};

/// Takes the largest remaining row until the remainder is at most tau in the Frobenius norm. It is a pivoted
/// Cholesky factorization of Z Zᴴ, and so runs at the speed of matrix products. As the squares lose half the
/// digits, it forms the remainder of Z after every few of them, and starts again from that.
/// Cost: about 2 c² m operations for a c × m matrix.
template <class T>
RowSkeleton<T> row_skeleton(ConstView<T> z, double tau);

/// The same by pivoted QR, which is several times slower, and serves for a tau near rounding error.
template <class T>
RowSkeleton<T> plain_row_skeleton(ConstView<T> z, double tau);

/// Z(rows, :).
template <class T>
Matrix<T> gather_rows(ConstView<T> z, std::span<const Index> rows);

}  // namespace h2
