#include "factored.hpp"

#include <utility>

namespace h2::bench {
namespace {

/// ‖S‖₂ for the square matrix that `times(x, op)` applies to n reals.
template <class Operator>
double spectral_norm(Index n, Operator times) {
    Vector x = random_vector(n, 3);
    double length = norm(x);
    for (int step = 0; step < 20 && length > 0; ++step) {
        for (double& value : x) value /= length;
        x = times(x, step % 2 == 0 ? H2_NO_TRANSPOSE : H2_ADJOINT);
        length = norm(x);
    }
    return length;
}

}  // namespace

Operation factorization_of(const Problem& problem, const Settings& settings) {
    if (settings.operation && *settings.operation <= Operation::lu) return *settings.operation;
    return problem.symmetry == H2_HERMITIAN ? Operation::cholesky : Operation::lu;
}

Factored factor_and_solve(const Problem& problem, const Settings& settings, Solve solve, Clock clock,
                          Index max_steps) {
    const Operation method = factorization_of(problem, settings);
    const auto substitute = problem.complex ? h2_solve_z : h2_solve;
    const auto iterate = method == Operation::lu ? (problem.complex ? h2_gmres_z : h2_gmres)
                                                 : (problem.complex ? h2_cg_z : h2_cg);
    const Vector b = right_hand_side(problem);
    Factored f;
    Run& run = f.run;
    run.x = solve == Solve::direct ? b : Vector(b.size());

    Stopwatch watch(clock);
    const auto tree = make_tree(problem, settings);
    run.times.clustering = watch.lap();
    f.matrix = make_matrix(problem, tree.get(), settings);
    run.times.construction = watch.lap();
    f.factor = make_factor(f.matrix.get(), method, settings);
    run.times.factorization = watch.lap();
    const h2_status_t status = solve == Solve::direct
                                   ? substitute(f.factor.get(), H2_NO_TRANSPOSE, 1, run.x.data(), problem.n)
                                   : iterate(f.matrix.get(), f.factor.get(), b.data(), run.x.data(),
                                             target_residual, max_steps, &run.steps, nullptr);
    run.times.solve = watch.lap();

    f.converged = status != H2_ERR_NO_CONVERGENCE;
    if (f.converged) check(status);
    run.factor_bytes = bytes(f.factor.get());
    return f;
}

Factored best_of(int repeats, const Problem& problem, const Settings& settings, Clock clock) {
    Run best;
    for (int k = 1; k < repeats; ++k)
        keep_faster(best, factor_and_solve(problem, settings, Solve::iterative, clock).run);
    Factored last = factor_and_solve(problem, settings, Solve::iterative, clock);
    keep_faster(best, std::move(last.run));
    last.run = std::move(best);
    return last;
}

void require_convergence(const Factored& f) {
    if (!f.converged)
        throw std::runtime_error("the iteration did not converge; choose a tighter --tolerance");
}

double preconditioner_error(const Factored& f) {
    double error = 0;
    check(h2_factor_error(f.factor.get(), f.matrix.get(), &error));
    return error;
}

double backward_error(const Problem& problem, const Factored& f) {
    const auto apply_part = problem.complex ? h2_apply_part_z : h2_apply_part;
    const auto matrix = [&](const Vector& x, std::int32_t op) { return product(f.matrix.get(), x, op); };
    const auto difference = [&](Vector x, std::int32_t op) {
        const Vector exact = matrix(x, op);
        for (const bool first : {true, false})
            check(apply_part(f.factor.get(), first == (op == H2_ADJOINT) ? H2_LOWER : H2_UPPER, op, 1,
                             x.data(), problem.n));
        for (std::size_t i = 0; i < x.size(); ++i) x[i] -= exact[i];
        return x;
    };
    return spectral_norm(problem.reals(), difference) / spectral_norm(problem.reals(), matrix);
}

}  // namespace h2::bench
