// Calls that join a matrix and a factor: the iterations and the factor's error.
// The two may have different trees.
#include "krylov/iteration.hpp"

#include "capi/factor_handle.hpp"
#include "krylov/norm.hpp"

using namespace h2;
using namespace h2::capi;

namespace {

/// In a smaller system, threads would spend most of an iteration waiting.
constexpr Index least_for_threads = 1 << 14;

/// A and an approximate inverse, both in the order of one tree.
template <class T>
struct System {
    const ClusterTree& tree;
    LinearMap<T> a, inverse;
};

/// Without a factor, the inverse is the identity.
template <class T>
System<T> system_of(const AnyMatrix<T>& a, const Factor<T>* f) {
    require(a.rows() == a.cols(), "a is ", a.rows(), " x ", a.cols(), "; it must be square");
    const ClusterTree& tree = a.partition().cols();
    System<T> system{tree, reordered(as_map(a), a.partition().rows(), tree, tree), identity_map<T>(a.rows())};
    if (f == nullptr) return system;
    require(f->tree().size() == a.rows(), "f has ", f->tree().size(), " rows, but a has ", a.rows());
    system.inverse = reordered(f->inverse_map(), f->tree(), f->tree(), tree);
    return system;
}

template <class T>
void solve_by(Cycle<T> cycle, const h2_matrix_t* a, const h2_factor_t* f, const double* b, double* x,
              double rtol, Index max_steps, int64_t* steps, double* residual) {
    const AnyMatrix<T>& matrix = open_as<T>(a, "a");  // The first handle sets the thread limit.
    const System<T> system = system_of(matrix, f != nullptr ? &open_as<T>(f, "f") : nullptr);
    require(rtol >= 0 && is_finite(rtol), "rtol is ", rtol, "; it must be finite and not negative");
    require(max_steps >= 0, "max_steps is ", max_steps, "; it must not be negative");
    const Index n = system.tree.size();
    const UserArray<T> user_b(b, n, 1, n, "b"), user_x(x, n, 1, n, "x");
    const Vectors<T> solution = user_x.read(system.tree);
    const Vectors<T> right_side = user_b.read(system.tree);

    Convergence reached;
    with_threads(
        [&] { reached = iterate<T>(cycle, system.a, system.inverse, right_side, solution, rtol, max_steps); },
        n >= least_for_threads);
    user_x.write(solution, system.tree);
    if (steps != nullptr) *steps = reached.steps;
    if (residual != nullptr) *residual = reached.residual;
    if (!(reached.residual <= rtol))
        fail(Status::no_convergence, "the relative residual is ", reached.residual, " after ", reached.steps,
             " steps, above rtol = ", rtol,
             reached.steps < max_steps
                 ? ", and no longer falls; raise rtol, or factor with a tighter tolerance"
                 : "; allow more steps, or factor with a tighter tolerance");
}

template <class T>
double factor_error(const Factor<T>& f, const h2_matrix_t* a) {
    const System<T> system = system_of(open_as<T>(a, "a"), &f);
    const double error = estimate_norm(identity_map<T>(system.tree.size()) - system.inverse * system.a);
    if (!is_finite(error)) fail(Status::not_finite, "the error overflows; f is no factor of a");
    return error;
}

}  // namespace

h2_status_t h2_factor_error(const h2_factor_t* f, const h2_matrix_t* a, double* error) {
    return guarded(__func__, [&] {
        require(error != nullptr, "error is NULL");
        *error = open(f, "f").visit([&](const auto& factor) { return factor_error(factor, a); });
    });
}

h2_status_t h2_cg(const h2_matrix_t* a, const h2_factor_t* f, const double* b, double* x, double rtol,
                  int64_t max_steps, int64_t* steps, double* residual) {
    return guarded(__func__,
                   [&] { solve_by<double>(cg_cycle, a, f, b, x, rtol, max_steps, steps, residual); });
}

h2_status_t h2_cg_z(const h2_matrix_t* a, const h2_factor_t* f, const double* b, double* x, double rtol,
                    int64_t max_steps, int64_t* steps, double* residual) {
    return guarded(__func__,
                   [&] { solve_by<Complex>(cg_cycle, a, f, b, x, rtol, max_steps, steps, residual); });
}

h2_status_t h2_gmres(const h2_matrix_t* a, const h2_factor_t* f, const double* b, double* x, double rtol,
                     int64_t max_steps, int64_t* steps, double* residual) {
    return guarded(__func__,
                   [&] { solve_by<double>(gmres_cycle, a, f, b, x, rtol, max_steps, steps, residual); });
}

h2_status_t h2_gmres_z(const h2_matrix_t* a, const h2_factor_t* f, const double* b, double* x, double rtol,
                       int64_t max_steps, int64_t* steps, double* residual) {
    return guarded(__func__,
                   [&] { solve_by<Complex>(gmres_cycle, a, f, b, x, rtol, max_steps, steps, residual); });
}
