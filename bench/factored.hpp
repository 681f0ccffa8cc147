// Our side of every benchmark: a timed factorization and solve, and the factor's errors.
#pragma once

#include "library.hpp"
#include "run.hpp"

namespace h2::bench {

constexpr double target_residual = 1e-8;

/// One forward and backward substitution, or an iteration from 0 down to `target_residual`: CG
/// preconditioned by a Cholesky factor, or GMRES by an LU factor.
enum class Solve { direct, iterative };

/// The factorization that the settings ask for, or else the one that suits the problem.
Operation factorization_of(const Problem& problem, const Settings& settings);

struct Factored {
    Handle<h2_matrix_t> matrix;
    Handle<h2_factor_t> factor;
    Run run;
    bool converged = true;
};

/// Clusters, builds, factors and solves. The iteration gives up after `max_steps`.
Factored factor_and_solve(const Problem& problem, const Settings& settings, Solve solve, Clock clock,
                          Index max_steps = 200);

/// The same with the iteration, `repeats` times:
/// the last matrix and factor, with the times of the fastest run.
Factored best_of(int repeats, const Problem& problem, const Settings& settings, Clock clock);

/// Throws unless the iteration converged.
void require_convergence(const Factored& f);

/// The paper's Err, ‖I − (L U)⁻¹ A‖₂.
double preconditioner_error(const Factored& f);

/// ‖A − L U‖₂ / ‖A‖₂. Each norm takes 20 steps of the power iteration, which approaches it from below.
double backward_error(const Problem& problem, const Factored& f);

}  // namespace h2::bench
