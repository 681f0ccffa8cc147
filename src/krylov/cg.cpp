#include "krylov/columns.hpp"
#include "krylov/iteration.hpp"

namespace h2 {
namespace {

/// x_jᴴ y_j, where Y is X times the matrix `name`. It is 1 for the columns that have met the goal.
template <class T>
List<double> energies(const Vectors<T>& x, const Vectors<T>& y, const List<double>& sizes, double goal,
                      const char* name) {
    const List<T> products = column_products(x, y);
    List<double> values(x.cols(), 1);
    for (Index j = 0; j < x.cols(); ++j) {
        if (sizes[j] <= goal) continue;
        values[j] = std::real(products[j]);
        if (!is_finite(values[j])) fail(Status::not_finite, "a product with ", name, " overflowed");
        if (values[j] <= 0) fail(Status::not_positive, name, " is not positive definite; use h2_gmres");
    }
    return values;
}

/// sign · a_j / b_j, or 0 for the columns that have met the goal.
template <class T>
List<T> quotients(double sign, const List<double>& a, const List<double>& b, const List<double>& sizes,
                  double goal) {
    List<T> values(a.size());
    for (Index j = 0; j < length(a); ++j) values[j] = sizes[j] > goal ? sign * a[j] / b[j] : 0;
    return values;
}

}  // namespace

template <class T>
Index cg_cycle(const LinearMap<T>& a, const LinearMap<T>& m, ConstView<T> r, View<T> d, double goal,
               Index most_steps) {
    const Vectors<T> residual(r);
    Vectors<T> p(0, 1);
    List<double> sizes = column_norms(residual), rho;
    // CG's residuals do not fall steadily. d is the best iterate, and d + detour the present one.
    std::optional<Vectors<T>> detour;
    double least = std::ranges::max(sizes);
    Index steps = 0;
    for (; least > goal && steps < most_steps; ++steps) {
        Vectors<T> z = m(residual);
        const List<double> old_rho =
            std::exchange(rho, energies(residual, z, sizes, goal, "the preconditioner f"));
        if (steps > 0) add_columns(z, quotients<T>(1, rho, old_rho, sizes, goal), p);
        p = std::move(z);

        const Vectors<T> q = a(p);
        const List<double> curvature = energies(p, q, sizes, goal, "the matrix a");
        const List<T> alpha = quotients<T>(1, rho, curvature, sizes, goal);
        sizes = norms_after_adding(residual, quotients<T>(-1, rho, curvature, sizes, goal), q);
        if (const double size = std::ranges::max(sizes); size < least) {
            least = size;
            add_columns(d, alpha, p);
            if (detour) combine(d, 1, *detour);
            detour.reset();
        } else {
            if (!detour) detour.emplace(r.rows(), r.cols());
            add_columns<T>(*detour, alpha, p);
        }
    }
    return steps;
}

template Index cg_cycle(const LinearMap<double>&, const LinearMap<double>&, ConstView<double>, View<double>,
                        double, Index);
template Index cg_cycle(const LinearMap<Complex>&, const LinearMap<Complex>&, ConstView<Complex>,
                        View<Complex>, double, Index);

}  // namespace h2
