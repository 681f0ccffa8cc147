// The only calls into BLAS and LAPACK. They are the plain versions of our kernels, and serve where there are
// none. Operands are not empty.
#pragma once

#include "dense/matrix.hpp"

namespace h2::lapack {

/// Up to these sizes OpenBLAS stays on the calling thread. Its thread count belongs to the host, so we cut
/// our work to them instead: m n k of a product, the entries of B in trsm, and the order of a triangle.
template <class T>
inline constexpr Index serial_volume = is_complex<T> ? 32768 : 262144;
inline constexpr Index serial_area = 511, serial_order = 20;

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
