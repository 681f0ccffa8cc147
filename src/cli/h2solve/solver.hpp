// The strategy: which factorization, at which tolerance, and when to give up.
#pragma once

#include <chrono>
#include <optional>

#include "cli/h2solve/factored.hpp"
#include "cli/h2solve/progress_bar.hpp"

namespace h2::cli {

/// One factorization. It has no steps if it broke down.
struct Trial {
    Method method;
    double tolerance;
    Index steps = 0;
};

struct Seconds {
    double reading = 0, clustering = 0, factoring = 0, iterating = 0;
};

/// Adds its lifetime to a total.
class Timed {
public:
    explicit Timed(double& total) : total_(total) {}
    ~Timed() { total_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count(); }
    Timed(const Timed&) = delete;
    Timed& operator=(const Timed&) = delete;

private:
    double& total_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

struct Solution {
    std::vector<Vector> x;
    double residual = 0;  ///< the largest of the true relative ones
    std::vector<Trial> trials;
    std::optional<Factored> factored;  ///< by the last trial
    Seconds seconds;
};

/// Reaches the request's residual for every right-hand side, or stops with Exit::singular or no_convergence.
Solution solve(const System& system, const Request& request, ProgressBar& bar);

}  // namespace h2::cli
