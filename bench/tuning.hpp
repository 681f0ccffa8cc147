// The search for our tolerance in a race. Each trial is reported on standard error.
#pragma once

#include <functional>

#include "request.hpp"

namespace h2::bench {

/// One of our runs, and its error against the true matrix.
struct Trial {
    double tolerance = 0;
    Run run;
    double error = 0;
};

using Attempt = std::function<Trial(double tolerance)>;

/// A trial whose error is at most `target`, and near it if a few trials can find one. It takes the error to
/// be about proportional to the tolerance. Throws if no tolerance reaches the target.
Trial match_error(const Attempt& attempt, double target);

/// Factors a sparse problem at one tolerance, and iterates to a residual of 1e-8.
Trial iterate(const Problem& problem, Settings settings, double tolerance, Clock clock);

/// A trial with about the shortest wait for CG or, given `most_steps`, the loosest factor that needs no more.
/// A large grid is tuned at a sixteenth of its size, and the tolerance found there shrinks with h².
Trial tune_iteration(const Problem& problem, const Settings& settings, std::optional<Index> most_steps,
                     Clock clock);

}  // namespace h2::bench
