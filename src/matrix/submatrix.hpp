// Reading a submatrix.
#pragma once

#include "matrix/any_matrix.hpp"
#include "matrix/selection.hpp"

namespace h2 {

/// A(rows, cols), for lists of positions in any order and with repeats. It visits only the blocks and
/// clusters that the lists meet. Cost: O(m n k + (m + n) k² depth) for m rows and n columns.
/// A may be folded.
template <class T>
Matrix<T> submatrix(const AnyMatrix<T>& a, Selection rows, Selection cols);
template <class T>
Matrix<T> submatrix(const H2Matrix<T>& a, Selection rows, Selection cols);

}  // namespace h2
