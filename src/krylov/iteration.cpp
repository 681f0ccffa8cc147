#include "krylov/iteration.hpp"

namespace h2 {

template <class T>
Convergence iterate(Cycle<T> cycle, const LinearMap<T>& a, const LinearMap<T>& m, ConstView<T> b, View<T> x,
                    double rtol, Index most_steps) {
    const double unit = norm(b);
    if (unit == 0) {
        scale(x, 0);
        return {};
    }
    const auto residual_of = [&](ConstView<T> guess) {
        Vectors<T> r(b);
        if (max_abs(guess) != 0) add(r, -1, a(guess));
        return r;
    };
    Vectors<T> r = residual_of(x);
    Convergence state{0, norm(r) / unit};
    while (state.residual > rtol && state.steps < most_steps) {
        const double size =
            state.residual * unit;  // A cycle gets a residual of norm 1, so that no square overflows.
        const Vectors<T> next(x.rows(), 1);
        scale(r, 1 / size);
        state.steps +=
            cycle(a, m, r, next, std::max(rtol / state.residual, epsilon), most_steps - state.steps);
        scale(next, size);
        add(next, 1, x);
        r = residual_of(next);
        const double residual = norm(r) / unit;
        if (!(residual < state.residual)) break;
        state.residual = residual;
        copy(next, x);
    }
    return state;
}

template Convergence iterate(Cycle<double>, const LinearMap<double>&, const LinearMap<double>&,
                             ConstView<double>, View<double>, double, Index);
template Convergence iterate(Cycle<Complex>, const LinearMap<Complex>&, const LinearMap<Complex>&,
                             ConstView<Complex>, View<Complex>, double, Index);

}  // namespace h2
