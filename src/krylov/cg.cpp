#include "krylov/iteration.hpp"

namespace h2 {
namespace {

/// xᴴ y, where y is x times the matrix `name`.
template <class T>
double energy(ConstView<T> x, ConstView<T> y, const char* name) {
    const double value = std::real(dot(x, y));
    if (!is_finite(value)) fail(Status::not_finite, "a product with ", name, " overflowed");
    if (value <= 0) fail(Status::not_positive, name, " is not positive definite; use h2_gmres");
    return value;
}

}  // namespace

template <class T>
Index cg_cycle(const LinearMap<T>& a, const LinearMap<T>& m, ConstView<T> r, View<T> d, double goal,
               Index most_steps) {
    const Vectors<T> residual(r), x(r.rows(), 1);
    Vectors<T> p(r.rows(), 1);
    double rho = 1, least = norm(r);
    Index steps = 0;
    for (; least > goal && steps < most_steps; ++steps) {
        Vectors<T> z = m(residual);
        const double old_rho = std::exchange(rho, energy(residual, z, "the preconditioner f"));
        add(z, rho / old_rho, p);
        p = std::move(z);
        const Vectors<T> q = a(p);
        const double alpha = rho / energy(p, q, "the matrix a");
        add(x, alpha, p);
        add(residual, -alpha, q);
        if (const double size = norm(residual); size < least) {  // CG's residuals do not fall steadily.
            least = size;
            copy(x, d);
        }
    }
    return steps;
}

template Index cg_cycle(const LinearMap<double>&, const LinearMap<double>&, ConstView<double>, View<double>,
                        double, Index);
template Index cg_cycle(const LinearMap<Complex>&, const LinearMap<Complex>&, ConstView<Complex>,
                        View<Complex>, double, Index);

}  // namespace h2
