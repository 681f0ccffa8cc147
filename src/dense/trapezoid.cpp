#include "dense/trapezoid.hpp"

namespace h2 {
namespace {

template <class R>
void plain_subtract(const RealTrapezoid<R>& p) {
    for (Index j = 0; j < p.n; ++j) {
        R* const c = p.c + j * p.ldc;
        if (p.overwrite) std::fill(c + p.slope * j, c + p.m, R(0));
        for (Index q = 0; q < p.k; ++q)
            for (Index i = p.slope * j; i < p.m; ++i) c[i] -= p.a[i + q * p.lda] * p.b[j + q * p.ldb];
    }
}

template <class R>
void subtract(const RealTrapezoid<R>& p) {
    const TrapezoidKernels* set = trapezoid_kernels();
    if (set == nullptr) return plain_subtract(p);
    if constexpr (std::is_same_v<R, float>)
        set->of_floats(p);
    else
        set->of_doubles(p);
}

/// One real product: x conj(m) = x Re m − (i x) Im m.
template <class R>
void subtract_complex(View<std::complex<R>> c, ConstView<std::complex<R>> x, ConstView<std::complex<R>> m,
                      Index slope, bool overwrite) {
    const Index k = x.cols();
    const Matrix<R> a(2 * x.rows(), 2 * k), b(m.rows(), 2 * k);
    for (Index q = 0; q < k; ++q) {
        const auto* from_x = reinterpret_cast<const R*>(x.data() + q * x.ld());
        const auto* from_m = reinterpret_cast<const R*>(m.data() + q * m.ld());
        std::copy_n(from_x, a.rows(), &a(0, 2 * q));
        R *const rotated = &a(0, 2 * q + 1), *const real = &b(0, 2 * q),
                 *const minus_imaginary = &b(0, 2 * q + 1);
        for (Index i = 0; i < x.rows(); ++i) {
            rotated[2 * i] = -from_x[2 * i + 1];
            rotated[2 * i + 1] = from_x[2 * i];
        }
        for (Index j = 0; j < m.rows(); ++j) {
            real[j] = from_m[2 * j];
            minus_imaginary[j] = -from_m[2 * j + 1];
        }
    }
    subtract<R>({a.rows(), c.cols(), 2 * k, a.data(), a.ld(), b.data(), b.ld(),
                 reinterpret_cast<R*>(c.data()), 2 * c.ld(), 2 * slope, overwrite});
}

}  // namespace

template <class E>
void subtract_trapezoid(View<E> c, ConstView<E> x, ConstView<E> m, Start start, Shape shape) {
    const Index slope = shape == Shape::trapezoid ? 1 : 0;
    assert(c.rows() == x.rows() && c.cols() == m.rows() && x.cols() == m.cols() &&
           c.rows() >= slope * c.cols());
    assert(x.cols() > 0 && x.cols() <= most_trapezoid_columns<E>);
    if (c.empty()) return;
    const bool overwrite = start == Start::from_zero;
    if constexpr (std::is_floating_point_v<E>)
        subtract<E>({c.rows(), c.cols(), x.cols(), x.data(), x.ld(), m.data(), m.ld(), c.data(), c.ld(),
                     slope, overwrite});
    else
        subtract_complex<RealOf<E>>(c, x, m, slope, overwrite);
}

#define H2_INSTANTIATE(E) template void subtract_trapezoid(View<E>, ConstView<E>, ConstView<E>, Start, Shape);
H2_INSTANTIATE(float)
H2_INSTANTIATE(double)
H2_INSTANTIATE(std::complex<float>)
H2_INSTANTIATE(Complex)
#undef H2_INSTANTIATE

}  // namespace h2
