#include "dense/triangular.hpp"

#include "dense/kernels.hpp"
#include "dense/lapack.hpp"

namespace h2 {
namespace {

constexpr Index largest_small_order = 256;

/// The kernel solves from the right, so it takes the stored array of an adjoint B.
void small_solve(const Kernels& set, ConstView<double> l, View<double> b) {
    if (!b.is_adjoint()) {
        const Matrix<double> transposed(adj(b));
        small_solve(set, l, adj(transposed));
        return copy(adj(transposed), b);
    }
    const Index n = l.rows(), last = n - 1;
    if (!l.is_adjoint()) return set.solve_right(b.cols(), n, {l.data(), l.ld(), 1}, b.data(), b.ld());
    // With rows and columns in reverse order, L is upper triangular.
    set.solve_right(b.cols(), n, {l.data() + last * (l.ld() + 1), -1, -l.ld()}, b.data() + last * b.ld(),
                    -b.ld());
}

}  // namespace

template <class T>
Index cholesky(View<T> a, double floor) {
    if (a.empty()) return 0;
    if constexpr (!is_complex<T>)
        if (kernels() != nullptr && a.rows() <= largest_small_order)
            return kernels()->cholesky(a.rows(), a.data(), a.ld(), floor);
    return lapack::potrf(a, floor);
}

template <class T>
void solve_triangular(ConstView<T> l, View<T> b) {
    assert(l.rows() == l.cols() && l.cols() == b.rows());
    if (b.empty()) return;
    if constexpr (!is_complex<T>)
        if (kernels() != nullptr && l.rows() <= largest_small_order) return small_solve(*kernels(), l, b);
    lapack::trsm(l, b);
}

template Index cholesky(View<double>, double);
template Index cholesky(View<Complex>, double);
template void solve_triangular(ConstView<double>, View<double>);
template void solve_triangular(ConstView<Complex>, View<Complex>);

}  // namespace h2
