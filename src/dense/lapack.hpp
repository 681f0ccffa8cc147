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

template <class T>
struct Svd {
    Matrix<T> u;         ///< the left singular vectors, if they were asked for
    List<double> sigma;  ///< largest first
};

template <class T>
Svd<T> gesvd(ConstView<T> given, bool vectors);

}  // namespace h2::lapack
