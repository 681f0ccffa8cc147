// What one solve of A x = b costs and gives, whoever does it.
#pragma once

#include <ctime>
#include <utility>

#include "problems/problem.hpp"

namespace h2::bench {

/// Seconds. For a sparse direct solver, the clustering is its analysis.
struct Times {
    double clustering = 0, construction = 0, factorization = 0, solve = 0;

    double setup() const { return clustering + construction + factorization; }
    double total() const { return setup() + solve; }
};

struct Run {
    Times times;
    Index factor_bytes = 0;
    Index steps = 0;  // of CG; 0 for a direct solve
    Vector x;
};

/// Keeps in `best` the run with the shorter whole wait. An empty `best` loses.
inline void keep_faster(Run& best, Run run) {
    if (best.x.empty() || run.times.total() < best.times.total()) best = std::move(run);
}

/// The right-hand side of every benchmark: random, so that it excites the whole spectrum.
inline Vector right_hand_side(const Problem& problem) { return random_vector(problem.n, 7); }

inline double microseconds_per_unknown(double seconds, Index n) {
    return 1e6 * seconds / static_cast<double>(n);
}
inline double kilobytes_per_unknown(Index bytes, Index n) {
    return static_cast<double>(bytes) / 1024 / static_cast<double>(n);
}

enum class Clock : clockid_t { wall = CLOCK_MONOTONIC, cpu = CLOCK_PROCESS_CPUTIME_ID };

class Stopwatch {
public:
    explicit Stopwatch(Clock clock) : clock_(clock), last_(now()) {}

    /// The seconds since the last lap, or since the start.
    double lap() {
        const double start = std::exchange(last_, now());
        return last_ - start;
    }

private:
    double now() const {
        timespec time{};
        clock_gettime(static_cast<clockid_t>(clock_), &time);
        return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
    }

    Clock clock_;
    double last_;
};

}  // namespace h2::bench
