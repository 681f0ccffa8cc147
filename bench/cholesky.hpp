// Our side of every benchmark: a timed Cholesky factorization and solve, and the factor's errors.
#pragma once

#include "library.hpp"
#include "run.hpp"

namespace h2::bench {

constexpr double cg_residual = 1e-8;

/// One forward and backward substitution, or CG from 0 down to `cg_residual`, preconditioned by the factor.
enum class Solve { direct, cg };

struct Factored {
    Handle<h2_matrix_t> matrix;
    Handle<h2_factor_t> factor;
    Run run;
    bool converged = true;
};

/// Clusters, builds, factors and solves. CG gives up after `max_steps`.
Factored factor_and_solve(const Problem& problem, const Settings& settings, Solve solve, Clock clock,
                          Index max_steps = 200);

/// The same with CG, `repeats` times: the last matrix and factor, with the times of the fastest run.
Factored best_of(int repeats, const Problem& problem, const Settings& settings, Clock clock);

/// The paper's Err, ‖I − (L Lᵀ)⁻¹ A‖₂.
double preconditioner_error(const Factored& f);

/// ‖A − L Lᵀ‖₂ / ‖A‖₂. Each norm takes 20 steps of the power iteration, which approaches it from below.
double backward_error(const Factored& f);

}  // namespace h2::bench
