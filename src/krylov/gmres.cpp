#include "dense/triangular.hpp"
#include "krylov/iteration.hpp"

namespace h2 {
namespace {

/// The unitary 2 × 2 matrix that takes (a, b) to (‖(a, b)‖, 0).
template <class T>
struct Rotation {
    T c, s;
    void apply(T& x, T& y) const { std::tie(x, y) = std::pair(conj(c) * x + conj(s) * y, c * y - s * x); }
};

}  // namespace

template <class T>
Index gmres_cycle(const LinearMap<T>& a, const LinearMap<T>& m, ConstView<T> r, View<T> d, double goal,
                  Index most_steps) {
    const Index room = std::min<Index>(most_steps, 60);
    const Matrix<T> h = Matrix<T>::zero(room + 1, room), g = Matrix<T>::zero(room + 1, 1);
    std::vector<Vectors<T>> v, z;  // A z_j = Σ v_i h_ij, and the rotations make H triangular.
    std::vector<Rotation<T>> rotations;
    Vectors<T> w(r);
    double size = vector_norm(w);
    g(0, 0) = size;
    Index k = 0;
    for (; k < room && std::abs(g(k, 0)) > goal; ++k) {
        rescale(w, 1 / size);
        v.push_back(std::move(w));
        z.push_back(m(v[k]));
        w = a(z[k]);
        for (Index i = 0; i <= k; ++i) combine(w, -(h(i, k) = inner_product(v[i], w)), v[i]);
        h(k + 1, k) = size = vector_norm(w);
        for (Index i = 0; i < k; ++i) rotations[i].apply(h(i, k), h(i + 1, k));
        const double pivot = std::hypot(std::abs(h(k, k)), size);
        if (!(pivot > epsilon * norm(h.col_range(k, 1)))) break;  // A is singular on this space.
        rotations.push_back({h(k, k) / pivot, h(k + 1, k) / pivot});
        rotations[k].apply(h(k, k), h(k + 1, k));
        rotations[k].apply(g(k, 0), g(k + 1, 0));
    }
    const Matrix<T> lower(adj(h.block(0, 0, k, k)));
    solve_triangular(adj(lower), g.row_range(0, k));
    for (Index j = 0; j < k; ++j) combine(d, g(j, 0), z[j]);
    return length(z);
}

template Index gmres_cycle(const LinearMap<double>&, const LinearMap<double>&, ConstView<double>,
                           View<double>, double, Index);
template Index gmres_cycle(const LinearMap<Complex>&, const LinearMap<Complex>&, ConstView<Complex>,
                           View<Complex>, double, Index);

}  // namespace h2
