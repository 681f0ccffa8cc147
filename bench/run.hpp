// What one solve of A x = b costs and gives, whoever does it.
#pragma once

#include <array>
#include <ctime>
#include <optional>
#include <utility>

#include "problems/problem.hpp"

namespace h2::bench {

enum class Operation { cholesky, lu, product, inverse };

inline const char* name_of(Operation operation) {
    return std::array{"Cholesky", "LU", "product", "inverse"}[static_cast<int>(operation)];
}

/// Seconds. For a sparse direct solver, the clustering is its analysis. A product or an inverse counts as
/// the factorization, and applying it to a vector as the solve.
struct Times {
    double clustering = 0, construction = 0, factorization = 0, solve = 0;

    double setup() const { return clustering + construction + factorization; }
    double total() const { return setup() + solve; }
};

struct Run {
    Times times;
    Index factor_bytes = 0;
    Index steps = 0;  // of CG or GMRES; 0 for a direct solve
    Vector x;
};

/// Keeps in `best` the run with the shorter whole wait. An empty `best` loses.
inline void keep_faster(Run& best, Run run) {
    if (best.x.empty() || run.times.total() < best.times.total()) best = std::move(run);
}

/// How often to run: `count` times, or if that is not set, up to 3 times within 3 seconds.
using Repeats = std::optional<int>;

/// The fastest of the runs that `once` returns.
template <class Once>
Run fastest(Repeats count, Once once) {
    Run best;
    double spent = 0;
    for (int k = 0; count ? k < *count : k < 3 && spent < 3; ++k) {
        Run run = once();
        spent += run.times.total();
        keep_faster(best, std::move(run));
    }
    return best;
}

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
