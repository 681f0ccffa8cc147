#include "tuning.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <limits>
#include <stdexcept>

#include "factored.hpp"
#include "problems/catalog.hpp"
#include "report.hpp"

namespace h2::bench {
namespace {

constexpr double loosest = 1e-1, tightest = 1e-12, infinity = std::numeric_limits<double>::infinity();

/// A coarse approximation need not be positive definite. That counts as an infinite error.
Trial report(const Attempt& attempt, double tolerance) {
    if (tolerance < tightest) throw std::runtime_error("no tolerance down to 1e-12 is good enough");
    try {
        Trial trial = attempt(tolerance);
        std::fprintf(stderr, "  tolerance %.1e: %.3f s, error %.1e, %s steps\n", tolerance,
                     trial.run.times.total(), trial.error, grouped(trial.run.steps).c_str());
        return trial;
    } catch (const Failure& failure) {
        if (failure.status != H2_ERR_NOT_POSITIVE) throw;
        std::fprintf(stderr, "  tolerance %.1e: not positive definite\n", tolerance);
        return {tolerance, {}, infinity};
    }
}

/// The first trial that converges in `most_steps`, as the tolerance falls to a third each time.
Trial descend(const Attempt& attempt, double tolerance, std::optional<Index> most_steps) {
    for (;; tolerance /= 3) {
        Trial trial = report(attempt, tolerance);
        if (trial.error <= target_residual && trial.run.steps <= most_steps.value_or(trial.run.steps))
            return trial;
    }
}

/// A tighter factor may save more in steps than it costs, until few steps are left. It must save 5%,
/// since it takes more memory.
Trial shortest_wait(const Attempt& attempt, double first) {
    Trial best = descend(attempt, first, {});
    for (Trial next = best;
         next.run.steps > 2 && next.tolerance > 3 * tightest && next.tolerance > best.tolerance / 20;) {
        next = report(attempt, next.tolerance / 3);
        if (next.error <= target_residual && next.run.times.total() < 0.95 * best.run.times.total())
            best = next;
    }
    return best;
}

}  // namespace

Trial match_error(const Attempt& attempt, double target) {
    Trial best;                // the loosest that reaches the target
    double missed = infinity;  // the tightest tolerance that does not
    double tolerance = 1e-3;
    for (int trials = 1;; ++trials) {
        Trial trial = report(attempt, tolerance);
        const double room = std::isfinite(trial.error) ? target / trial.error : 0.1;
        if (room >= 1)
            best = std::move(trial);
        else
            missed = tolerance;
        if (best.tolerance > 0 &&
            (trials >= 6 || best.error > 0.75 * target || best.tolerance >= std::min(loosest, missed / 1.25)))
            return best;
        tolerance = std::min(loosest, tolerance * std::clamp(0.9 * room, 1e-3, 1e2));
        if (tolerance <= best.tolerance || tolerance >= missed)
            tolerance = std::sqrt(best.tolerance * missed);
    }
}

Trial iterate(const Problem& problem, Settings settings, double tolerance, Clock clock) {
    settings.tolerance = tolerance;
    Run run = factor_and_solve(problem, settings, Solve::iterative, clock, 50).run;
    const double residual = true_residual(problem, right_hand_side(problem), run.x);
    return {tolerance, std::move(run), residual};
}

Trial tune_iteration(const Problem& problem, const Settings& settings, std::optional<Index> most_steps,
                     Clock clock) {
    const Attempt attempt = [&](double tolerance) { return iterate(problem, settings, tolerance, clock); };
    if (problem.dim == 0 || problem.n < 200'000)
        return most_steps ? descend(attempt, 1e-2, most_steps) : shortest_wait(attempt, 1e-2);
    const Problem pilot = make_problem(problem.name, problem.n / 16);
    const double found = tune_iteration(pilot, settings, most_steps, clock).tolerance;
    return descend(attempt, found * std::pow(ratio(pilot.n, problem.n), 2.0 / problem.dim), most_steps);
}

}  // namespace h2::bench
