#include "dense/product.hpp"

#include "dense/kernels.hpp"
#include "dense/lapack.hpp"
#include "dense/reals.hpp"

namespace h2 {
namespace {

/// Beyond this, BLAS repays the cost of packing its operands.
bool suits_blas(Index m, Index n, Index k) { return std::min({m, n, k}) > 192; }

Strided strided(ConstView<double> b) {
    return b.is_adjoint() ? Strided{b.data(), b.ld(), 1} : Strided{b.data(), 1, b.ld()};
}

void small_gemm(const Kernels& set, double alpha, ConstView<double> a, ConstView<double> b, double beta,
                View<double> c) {
    const Index m = c.rows(), n = c.cols(), k = a.cols();
    if (m == 1 && c.ld() == 1 && strided(a).col_step == 1) {  // As columns: cᵀ = Bᵀ aᵀ.
        if (b.is_adjoint())
            return set.gemm(n, 1, k, alpha, b.data(), b.ld(), {a.data(), 1, k}, beta, c.data(), n);
        return set.dots(k, n, alpha, b.data(), b.ld(), a.data(), beta, c.data());
    }
    if (!a.is_adjoint())
        return set.gemm(m, n, k, alpha, a.data(), a.ld(), strided(b), beta, c.data(), c.ld());
    if (n <= 2 && strided(b).row_step == 1) {
        for (Index j = 0; j < n; ++j)
            set.dots(k, m, alpha, a.data(), a.ld(), b.data() + j * strided(b).col_step, beta, &c(0, j));
        return;
    }
    small_gemm(set, alpha, Matrix<double>(a), b, beta, c);
}

/// One real product: the columns A_p and i A_p meet the rows Re B_p and Im B_p.
void small_gemm(const Kernels& set, Complex alpha, ConstView<Complex> a, ConstView<Complex> b, Complex beta,
                View<Complex> c) {
    const Index m = c.rows(), k = a.cols();
    if (std::min(m, c.cols()) < 4) return lapack::gemm(alpha, a, b, beta, c);
    if (b.is_adjoint()) return small_gemm(set, alpha, a, Matrix<Complex>(b), beta, c);
    if (beta.imag() != 0) scale(c, std::exchange(beta, 1));
    const Matrix<Complex> pairs(m, 2 * k);
    for (Index p = 0; p < k; ++p)
        for (Index i = 0; i < m; ++i) {
            const Complex x = a.at(i, p);
            const double re = alpha.real() * x.real() - alpha.imag() * x.imag();
            const double im = alpha.real() * x.imag() + alpha.imag() * x.real();
            pairs(i, 2 * p) = {re, im};
            pairs(i, 2 * p + 1) = {-im, re};
        }
    const Reals<Complex> left(pairs), right(b), sum(c);
    set.gemm(sum.rows, sum.cols, 2 * k, 1, left.data, left.ld, {right.data, 1, right.ld}, beta.real(),
             sum.data, sum.ld);
}

}  // namespace

template <class T>
void gemm(Scalar<T> alpha, ConstView<T> a, ConstView<T> b, Scalar<T> beta, View<T> c) {
    assert(a.rows() == c.rows() && b.cols() == c.cols() && a.cols() == b.rows());
    if (c.empty()) return;
    if (a.cols() == 0) return scale(c, beta);
    if (c.is_adjoint()) return gemm<T>(conj(alpha), adj(b), adj(a), conj(beta), adj(c));
    if (kernels() == nullptr || suits_blas(c.rows(), c.cols(), a.cols()))
        return lapack::gemm(alpha, a, b, beta, c);
    small_gemm(*kernels(), alpha, a, b, beta, c);
}

template void gemm(double, ConstView<double>, ConstView<double>, double, View<double>);
template void gemm(Complex, ConstView<Complex>, ConstView<Complex>, Complex, View<Complex>);

}  // namespace h2
