#include "cholesky.hpp"

#include <utility>

namespace h2::bench {
namespace {

/// ‖S‖₂ for the symmetric n×n matrix that `times` applies.
template <class Operator>
double symmetric_norm(Index n, Operator times) {
    Vector x = random_vector(n, 3);
    double length = norm(x);
    for (int step = 0; step < 20 && length > 0; ++step) {
        for (double& value : x) value /= length;
        x = times(x);
        length = norm(x);
    }
    return length;
}

}  // namespace

Factored factor_and_solve(const Problem& problem, const Settings& settings, Solve solve, Clock clock,
                          Index max_steps) {
    const auto options = make_options(settings);
    const Vector b = right_hand_side(problem);
    Factored f;
    Run& run = f.run;
    run.x = solve == Solve::direct ? b : Vector(problem.n);

    Stopwatch watch(clock);
    const auto tree = make_tree(problem, settings);
    run.times.clustering = watch.lap();
    f.matrix = make_matrix(problem, tree.get(), settings);
    run.times.construction = watch.lap();
    f.factor = create<h2_factor_t>(h2_cholesky, f.matrix.get(), options.get());
    run.times.factorization = watch.lap();
    const h2_status_t status = solve == Solve::direct
                                   ? h2_solve(f.factor.get(), H2_NO_TRANSPOSE, 1, run.x.data(), problem.n)
                                   : h2_cg(f.matrix.get(), f.factor.get(), b.data(), run.x.data(),
                                           cg_residual, max_steps, &run.steps, nullptr);
    run.times.solve = watch.lap();

    f.converged = status != H2_ERR_NO_CONVERGENCE;
    if (f.converged) check(status);
    check(h2_factor_bytes(f.factor.get(), &run.factor_bytes));
    return f;
}

Factored best_of(int repeats, const Problem& problem, const Settings& settings, Clock clock) {
    Run best;
    for (int k = 1; k < repeats; ++k)
        keep_faster(best, factor_and_solve(problem, settings, Solve::cg, clock).run);
    Factored last = factor_and_solve(problem, settings, Solve::cg, clock);
    keep_faster(best, std::move(last.run));
    last.run = std::move(best);
    return last;
}

double preconditioner_error(const Factored& f) {
    double error = 0;
    check(h2_factor_error(f.factor.get(), f.matrix.get(), &error));
    return error;
}

double backward_error(const Factored& f) {
    const Index n = std::ssize(f.run.x);
    const auto matrix = [&](const Vector& x) { return product(f.matrix.get(), x); };
    const auto difference = [&](const Vector& x) {
        Vector y = x;
        check(h2_apply_part(f.factor.get(), H2_UPPER, H2_NO_TRANSPOSE, 1, y.data(), n));
        check(h2_apply_part(f.factor.get(), H2_LOWER, H2_NO_TRANSPOSE, 1, y.data(), n));
        check(h2_apply(f.matrix.get(), H2_NO_TRANSPOSE, 1, 1, x.data(), n, -1, y.data(), n));
        return y;
    };
    return symmetric_norm(n, difference) / symmetric_norm(n, matrix);
}

}  // namespace h2::bench
