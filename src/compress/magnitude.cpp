#include "compress/magnitude.hpp"

#include "matrix/forks.hpp"

namespace h2 {
namespace {

/// Folds of_leaf(block) over the leaves below b, always in the same order.
template <class Value, class T, class OfLeaf, class Include>
Value fold(const Block<T>* b, const OfLeaf& of_leaf, const Include& include) {
    if (b == nullptr) return {};
    if (b->kind != BlockKind::subdivided) return of_leaf(*b);
    List<Value> sons(b->sons.size());
    parallel_for(
        length(sons), [&](Index k) { sons[k] = fold<Value>(b->sons[k].get(), of_leaf, include); },
        is_worth_tasks(*b->t, *b->s));
    Value all{};
    for (const Value& son : sons) include(all, son);
    return all;
}

}  // namespace

template <class T>
Magnitude magnitude(const Block<T>& b) {
    const double size = norm_from_below<T>(b.values);
    if (b.kind == BlockKind::dense) return {max_abs<T>(b.values), size};
    return {size / std::sqrt(Index{b.t->size} * b.s->size), size};
}

template <class T>
Magnitude magnitude(const H2Matrix<T>& a, double limit) {
    return fold<Magnitude>(
        a.root.get(), [&](const Block<T>& b) { return magnitude(b).up_to(limit); },
        [](Magnitude& all, const Magnitude& part) { all.include(part); });
}

template <class T>
double norm_from_above(const H2Matrix<T>& a) {
    const auto stored = fold<double>(
        a.root.get(), [](const Block<T>& b) { return norm<T>(b.values); },
        [](double& all, double part) { all = std::hypot(all, part); });
    return a.is_mirrored() ? std::sqrt(2.0) * stored : stored;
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

#define H2_INSTANTIATE(T)                                     \
    template Magnitude magnitude(const Block<T>&);            \
    template Magnitude magnitude(const H2Matrix<T>&, double); \
    template double norm_from_above(const H2Matrix<T>&);      \
    template double norm_from_below(const H2Matrix<T>&);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)

}  // namespace h2
