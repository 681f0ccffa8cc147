// h2arith and a peer on the same problem, in turns, on one thread and with the same BLAS.
#include <cinttypes>
#include <cmath>
#include <cstdio>
#include <optional>
#include <stdexcept>

#include "cholesky.hpp"
#include "modes/modes.hpp"
#include "problems/catalog.hpp"

namespace h2::bench {
namespace {

constexpr Index allowed_steps = 5;

/// One race. On a dense problem both sides solve directly, and our residual must be no worse than the peer's.
/// A sparse peer is exact, so there we run CG, which must converge in `allowed_steps`.
struct Race {
    const Request& request;
    const Problem& problem;
    double peer_residual;

    double residual(const Run& run) const { return true_residual(problem, right_hand_side(problem), run.x); }

    Factored run(double tolerance) const {
        Settings settings = request.settings;
        settings.tolerance = tolerance;
        return factor_and_solve(problem, settings, problem.sparse ? Solve::cg : Solve::direct, request.clock,
                                50);
    }

    bool qualifies(Index steps, double reached) const {
        return problem.sparse ? steps <= allowed_steps && reached <= cg_residual : reached <= peer_residual;
    }
};

/// Our whole wait with this tolerance, if it qualifies.
std::optional<double> try_tolerance(const Race& race, double tolerance) {
    std::printf("  tolerance %.1e: ", tolerance);
    try {
        const Run run = race.run(tolerance).run;
        const double reached = race.residual(run);
        std::printf("%.3f s, residual %.1e", run.times.total(), reached);
        if (race.problem.sparse) std::printf(" after %" PRId64 " CG steps", run.steps);
        std::puts("");
        if (race.qualifies(run.steps, reached)) return run.times.total();
    } catch (const Failure& failure) {
        if (failure.status != H2_ERR_NOT_POSITIVE) throw;
        std::puts("not positive definite");  // a coarse approximation need not be
    }
    return std::nullopt;
}

/// Before a direct solve, a looser factor is cheaper: bisects the decade above `tolerance` twice.
double loosen(const Race& race, double tolerance) {
    for (const double digits : {0.5, 0.25})
        if (const double looser = tolerance * std::pow(10.0, digits); try_tolerance(race, looser))
            tolerance = looser;
    return tolerance;
}

/// A tighter factor may save more in CG steps than it costs.
double tighten(const Race& race, double tolerance, double wait) {
    for (int decades = 0; decades < 3; ++decades) {
        const auto next = try_tolerance(race, tolerance / 10);
        if (!next || *next >= wait) break;
        wait = *next;
        tolerance /= 10;
    }
    return tolerance;
}

double search_tolerance(const Race& race) {
    if (race.problem.sparse)
        std::printf("Search: the first of 1e-2, 1e-3, ... with which CG reaches %.0e in %" PRId64
                    " steps, then up to 3 more while the wait shrinks.\n",
                    cg_residual, allowed_steps);
    else
        std::printf(
            "Search: the first of 1e-2, 1e-3, ... with which a direct solve reaches the peer's residual, "
            "%.1e, then 2 bisections.\n",
            race.peer_residual);
    for (int digits = 2; digits <= 12; ++digits) {
        const double tolerance = std::pow(10.0, -digits);
        const auto wait = try_tolerance(race, tolerance);
        if (!wait) continue;
        if (race.problem.sparse) return digits <= 9 ? tighten(race, tolerance, *wait) : tolerance;
        return digits > 2 ? loosen(race, tolerance) : tolerance;
    }
    throw std::runtime_error("no tolerance down to 1e-12 qualifies");
}

void print_heading() {
    std::printf("%-8s %10s %12s %13s %8s %10s %7s %8s %5s\n", "", "clustering", "construction",
                "factorization", "solve", "whole wait", "KB", "residual", "steps");
}

void print_run(const char* name, const Run& run, Index n, double residual) {
    const Times& t = run.times;
    const auto us = [&](double seconds) { return microseconds_per_unknown(seconds, n); };
    std::printf("%-8s %10.2f %12.2f %13.2f %8.2f %10.2f %7.3f %8.1e %5" PRId64 "\n", name, us(t.clustering),
                us(t.construction), us(t.factorization), us(t.solve), us(t.total()),
                kilobytes_per_unknown(run.factor_bytes, n), residual, run.steps);
}

void print_ratios(const Run& ours, const Run& theirs, bool sparse) {
    const Times &a = ours.times, &b = theirs.times;
    std::printf("The peer's time over ours: factorization %.2f%s, whole wait %.2f.\n",
                sparse ? b.setup() / a.setup() : b.factorization / a.factorization,
                sparse ? " (with clustering and construction, or analysis)" : "", b.total() / a.total());
    std::printf("Our factor takes %.0f%% of the memory of the peer's.\n",
                100 * static_cast<double>(ours.factor_bytes) / static_cast<double>(theirs.factor_bytes));
}

void run_alone(const Request& request, const Problem& problem, const Peer& peer) {
    Run best;
    for (int k = 0; k < request.repeats.value_or(3); ++k)
        keep_faster(best, peer.solve(problem, request.clock));
    print_heading();
    print_run(peer.name.c_str(), best, problem.n, true_residual(problem, right_hand_side(problem), best.x));
}

void run_against(const Request& request, const Problem& problem, const Peer& peer) {
    Run ours, theirs = peer.solve(problem, request.clock);
    Race race{request, problem, 0};
    race.peer_residual = race.residual(theirs);
    if (!(race.peer_residual < 1))
        throw std::runtime_error("the peer's solution is wrong; tighten --peer-epsilon");
    const double tolerance =
        request.settings.tolerance ? *request.settings.tolerance : search_tolerance(race);

    const int repeats = request.repeats.value_or(3);
    for (int k = 0; k < repeats; ++k) {
        if (k > 0) keep_faster(theirs, peer.solve(problem, request.clock));
        keep_faster(ours, race.run(tolerance).run);
    }
    race.peer_residual = race.residual(theirs);  // a randomized peer's differs from run to run
    const double reached = race.residual(ours);

    std::printf("Our tolerance is %.1e. Fastest of %d, in microseconds and KB per unknown:\n", tolerance,
                repeats);
    print_heading();
    print_run("h2arith", ours, problem.n, reached);
    print_run(peer.name.c_str(), theirs, problem.n, race.peer_residual);
    print_ratios(ours, theirs, problem.sparse.has_value());
    if (!race.qualifies(ours.steps, reached))
        std::puts("These ratios do not count: we fall short in accuracy.");
}

}  // namespace

void run_race(const Request& request) {
    if (request.settings.threads != 1)
        throw std::invalid_argument("a race runs on one thread; leave --threads out");
    const Problem problem = make_problem(request.problem, request.size);
    for (const Peer& peer : choose_peers(problem, request.peer)) {
        std::printf("\n%s, n = %" PRId64 ", against %s\n", problem.name.c_str(), problem.n,
                    peer.description.c_str());
        (request.peer.alone ? run_alone : run_against)(request, problem, peer);
    }
}

}  // namespace h2::bench
