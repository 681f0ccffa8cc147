#include "krylov/iteration.hpp"

namespace h2 {
namespace {

template <class T>
bool is_zero(ConstView<T> x) {
    for (Index i = 0; i < x.rows(); ++i)
        if (x.at(i, 0) != T(0)) return false;
    return true;
}

template <class T>
double finite_norm(ConstView<T> x, const char* name) {
    const double size = vector_norm(x);
    if (!is_finite(size)) fail(Status::not_finite, name, " overflows; scale the system");
    return size;
}

}  // namespace

template <class T>
Convergence iterate(Cycle<T> cycle, const LinearMap<T>& a, const LinearMap<T>& m, ConstView<T> b, View<T> x,
                    double rtol, Index most_steps) {
    const double unit = finite_norm(b, "the norm of b");
    if (unit == 0) {
        scale(x, 0);
        return {};
    }
    const auto residual_of = [&](ConstView<T> guess) {
        Vectors<T> r = a(guess);
        combine(r, 1, b, -1);
        return r;
    };
    Vectors<T> r = is_zero(x) ? Vectors<T>(b) : residual_of(x);
    Convergence state{0, finite_norm<T>(r, "b - A x") / unit};
    while (state.residual > rtol && state.steps < most_steps) {
        // A cycle gets a residual of norm 1, or as near to it as 1 / size allows, so that no square
        // overflows.
        const double size = std::max(state.residual * unit, std::numeric_limits<double>::min());
        const Vectors<T> next(x.rows(), 1);
        rescale(r, 1 / size);
        const double goal = std::max(rtol / state.residual, epsilon) * (state.residual * unit / size);
        state.steps += cycle(a, m, r, next, goal, most_steps - state.steps);
        combine(next, 1, x, size);
        r = residual_of(next);
        const double residual = finite_norm<T>(r, "the solution") / unit;
        if (!(residual < state.residual)) break;
        state.residual = residual;
        combine(x, 1, next, 0);
    }
    return state;
}

template Convergence iterate(Cycle<double>, const LinearMap<double>&, const LinearMap<double>&,
                             ConstView<double>, View<double>, double, Index);
template Convergence iterate(Cycle<Complex>, const LinearMap<Complex>&, const LinearMap<Complex>&,
                             ConstView<Complex>, View<Complex>, double, Index);

}  // namespace h2
