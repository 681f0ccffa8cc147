#include "layered/rotation.hpp"

#include <algorithm>

namespace h2::layered {
namespace {

/// Householder's QR, by halving the columns. A becomes R, of which the diagonal and what is right of it hold.
template <class T>
class Householder {
public:
    Householder(View<T> a, Forks forks)
        : v(Matrix<T>::zero(a.rows(), a.cols())), w(a.rows(), a.cols()), a_(a), forks_(forks) {
        if (!a.empty()) reflect(0, a.cols());
    }

    Matrix<T> v, w;

private:
    /// Afterwards, these columns of V and W give the product of their own reflections.
    void reflect(Index first, Index count) {
        if (count == 1) return reflect_column(first);
        const Index left = count / 2, right = count - left, middle = first + left, m = a_.rows() - first;
        reflect(first, left);
        const ConstView<T> v1 = v.block(first, first, m, left), w1 = w.block(first, first, m, left);
        const View<T> a2 = a_.block(first, middle, m, right), w2 = w.block(first, middle, m, right);
        forks_.gemm<T>(-1, v1, forks_.product<T>(adj(w1), a2), 1, a2);
        reflect(middle, right);
        forks_.gemm<T>(-1, w1, forks_.product<T>(adj(v1), w2), 1, w2);
    }

    void reflect_column(Index j) {
        const Index m = a_.rows();
        double square = 0;
        squared_column_norms<T>(a_.block(j, j, m - j, 1), &square);
        const double size = std::sqrt(square), leading = std::abs(a_(j, j));
        if (square > std::numeric_limits<double>::min()) {
            const T phase = leading > 0 ? a_(j, j) / leading : T(1);
            a_(j, j) += phase * size;
            const double unit = 1 / std::sqrt(2 * size * (size + leading));
            for (Index i = j; i < m; ++i) v(i, j) = unit * a_(i, j);
            a_(j, j) = -phase * size;
        } else {
            v(j, j) = 1;
        }
        for (Index i = 0; i < m; ++i) w(i, j) = 2.0 * v(i, j);
    }

    View<T> a_;
    Forks forks_;
};

}  // namespace

template <class T>
Matrix<T> Rotation<T>::kept_columns(Forks forks) const {
    const Index k = v.cols();
    Matrix<T> p(v.rows(), k);
    forks.gemm<T>(-1, w, adj(v.row_range(0, k)), 0, p);
    for (Index i = 0; i < k; ++i) p(i, i) += 1;
    return p;
}

template <class T>
Rotation<T> Rotation<T>::conjugated() const {
    Rotation twin{v.clone(), w.clone(), w_adjoint.clone()};
    for (const Matrix<T>* part : {&twin.v, &twin.w, &twin.w_adjoint}) conjugate<T>(*part);
    return twin;
}

template <class T>
Rotation<T> rotation_onto(Matrix<T> z, double tau, Forks forks) {
    assert(z.cols() <= z.rows());
    Householder<T> qr(z, forks);
    Index k = z.cols();
    for (double lost = 0; k > 0; --k) {
        for (Index j = k - 1; j < z.cols(); ++j) lost += abs2(z(k - 1, j));
        if (lost > tau * tau) break;
    }
    qr.v.keep_cols(k);
    qr.w.keep_cols(k);
    Matrix<T> w_adjoint(adj(qr.w.view()));
    return {std::move(qr.v), std::move(qr.w), std::move(w_adjoint)};
}

template <class T>
Matrix<T> reflection_triangle(ConstView<T> v) {
    Matrix<T> r = product<T>(adj(v), v);
    for (Index i = 0; i < r.rows(); ++i) r(i, i) = std::real(r(i, i)) / 2;
    return r;
}

#define H2_INSTANTIATE(T)                                         \
    template struct Rotation<T>;                                  \
    template Rotation<T> rotation_onto(Matrix<T>, double, Forks); \
    template Matrix<T> reflection_triangle(ConstView<T>);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)
#undef H2_INSTANTIATE

}  // namespace h2::layered
