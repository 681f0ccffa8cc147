#include "update/magnitude.hpp"

#include "matrix/forks.hpp"

namespace h2 {
namespace {

template <class T>
Magnitude largest_below(const Block<T>* b) {
    if (b == nullptr) return {};
    if (b->kind != BlockKind::subdivided) return magnitude(*b);
    List<Magnitude> sons(b->sons.size());
    parallel_for(
        length(sons), [&](Index k) { sons[k] = largest_below(b->sons[k].get()); },
        is_worth_tasks(*b->t, *b->s));
    Magnitude all;
    for (const Magnitude& son : sons) all.include(son);
    return all;
}

}  // namespace

template <class T>
Magnitude magnitude(const Block<T>& b) {
    const double size = norm_from_below<T>(b.entries);
    if (b.kind == BlockKind::dense) return {max_abs<T>(b.entries), size};
    return {size / std::sqrt(Index{b.t->size} * b.s->size), size};
}

template <class T>
Magnitude magnitude(const H2Matrix<T>& a) {
    return largest_below(a.root.get());
}

template <class T>
double norm_from_below(const H2Matrix<T>& a) {
    constexpr int steps = 4;
    Random random;
    Matrix<T> x = random_matrix<T>(a.cols(), 1, random);
    double size = norm<T>(x);
    for (int step = 0; step < steps && size > std::numeric_limits<double>::min(); ++step) {
        const bool adjoint = step % 2 == 1;
        scale(x, 1 / size);
        Matrix<T> y = Matrix<T>::zero(adjoint ? a.cols() : a.rows(), 1);
        add_product<T>(y, 1, a, adjoint, x);
        x = std::move(y);
        size = norm<T>(x);
    }
    return size;
}

#define H2_INSTANTIATE(T)                             \
    template Magnitude magnitude(const Block<T>&);    \
    template Magnitude magnitude(const H2Matrix<T>&); \
    template double norm_from_below(const H2Matrix<T>&);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)

}  // namespace h2
