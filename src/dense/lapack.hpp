// The only calls into BLAS and LAPACK. They serve large operands, and are the plain versions of our small
// kernels. Operands are not empty.
#pragma once

#include "dense/matrix.hpp"

namespace h2::lapack {

/// C = alpha A B + beta C, for a C that is not adjoint.
template <class T>
void gemm(T alpha, ConstView<T> a, ConstView<T> b, T beta, View<T> c);

/// As h2::solve_triangular().
template <class T>
void trsm(ConstView<T> l, View<T> b);

/// As h2::cholesky().
template <class T>
Index potrf(View<T> a, double floor);

/// Returns the singular values, largest first. If `vectors`, the first columns of A become the left singular
/// vectors; otherwise A is destroyed.
template <class T>
List<double> gesvd(View<T> a, bool vectors);

}  // namespace h2::lapack
