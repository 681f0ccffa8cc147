// How close solves come to the speed of memory, what many vectors cost, and what threads gain.
#include <algorithm>
#include <cstdio>
#include <cstring>
#include <limits>
#include <stdexcept>

#include "modes/modes.hpp"
#include "paper.hpp"
#include "problems/catalog.hpp"
#include "report.hpp"

namespace h2::bench {
namespace {

constexpr Index many = 32;

/// The shortest time of `timed`, each run of which follows one of `prepare`.
template <class Prepare, class Timed>
double best_seconds(const Request& request, const Prepare& prepare, const Timed& timed) {
    double best = std::numeric_limits<double>::infinity();
    for (int run = 0; run < request.repeats.value_or(3); ++run) {
        prepare();
        Stopwatch watch(request.clock);
        timed();
        best = std::min(best, watch.lap());
    }
    return best;
}

/// An array far larger than the caches.
class Memory {
public:
    /// Reads all of it on one core, with the widest loads that the C library has. That empties the caches.
    void read() const {
        if (std::memchr(bytes_.data(), 0, bytes_.size()) != nullptr)
            throw std::logic_error("the array has changed");
    }
    double bytes_per_second(const Request& request) const {
        return static_cast<double>(bytes_.size()) / best_seconds(
                                                        request, [] {}, [&] { read(); });
    }

private:
    std::vector<char> bytes_ = std::vector<char>(std::size_t{1} << 29, 1);
};

struct Seconds {
    double apply, solve_one, solve_many;
    Index factor_bytes;
};

/// A handle keeps the thread count of the call that made it, so each count needs a matrix and a factor.
Seconds measure(const Request& request, const Problem& problem, const Settings& settings,
                const Memory& memory) {
    const Index n = problem.n;
    const auto a = make_matrix(problem, make_tree(problem, settings).get(), settings);
    const auto f = make_factor(a.get(), Operation::cholesky, settings);
    const Vector b = right_hand_side(problem);
    Vector x(n * many);
    const auto time = [&](Index k, const auto& call) {
        const auto prepare = [&] {
            for (Index j = 0; j < k; ++j) std::ranges::copy(b, x.begin() + j * n);
            memory.read();
        };
        return best_seconds(request, prepare, [&] { check(call(k)); });
    };
    const auto apply = [&](Index k) {
        return h2_apply(a.get(), H2_NO_TRANSPOSE, k, 1, b.data(), n, 0, x.data(), n);
    };
    const auto solve = [&](Index k) { return h2_solve(f.get(), H2_NO_TRANSPOSE, k, x.data(), n); };
    return {time(1, apply), time(1, solve), time(many, solve), bytes(f.get())};
}

Cells row_of(const Request& request, const Problem& problem, const Memory& memory) {
    if (problem.complex)
        throw std::invalid_argument("the mode solves takes a real, positive definite problem");
    Settings settings = with_paper_tolerance(request.settings, problem);
    if (!settings.tolerance) settings.tolerance = 1e-4;
    const Seconds together = measure(request, problem, settings, memory);
    settings.threads = 1;
    const Seconds alone = measure(request, problem, settings, memory);
    const double bandwidth = memory.bytes_per_second(request);
    const double streamed = 2 * static_cast<double>(alone.factor_bytes) / alone.solve_one;
    return {problem.name,
            grouped(problem.n),
            kilobytes(alone.factor_bytes, problem.n),
            fixed(microseconds_per_unknown(alone.solve_one, problem.n), 3),
            fixed(bandwidth / 1e9, 1),
            percent(streamed / bandwidth),
            fixed(alone.solve_many / alone.solve_one, 1),
            fixed(alone.apply / together.apply),
            fixed(alone.solve_one / together.solve_one),
            fixed(alone.solve_many / together.solve_many)};
}

}  // namespace

void run_solves(const Request& request) {
    const Memory memory;
    const Table table({"problem", "        n", "factor KB", "solve us", "memory GB/s", "share",
                       "32 vectors / 1", "apply gain", "solve gain", "gain for 32"});
    for (const auto& [name, size] : request.cases({{"fem2d", 1'046'529},
                                                   {"fem3d", 250'047},
                                                   {"circle", 262'144},
                                                   {"sphere", 131'072},
                                                   {"cloud", 65'536}}))
        table.print(row_of(request, make_problem(name, size, request.wavelengths), memory));
    const int threads = request.settings.threads;
    std::printf(
        "\nKB and us are per unknown. The share is twice the factor's bytes over the time of a solve, "
        "against the\n"
        "speed at which one core reads memory. Each call starts with cold caches. Gains are of %s threads "
        "over one.\n"
        "The tolerance is 1e-4, unless --tolerance or the paper's problems set another.\n",
        threads == 0 ? "all" : grouped(threads).c_str());
}

}  // namespace h2::bench
