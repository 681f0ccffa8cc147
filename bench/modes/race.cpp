// h2arith and a peer on the same problem, on one thread and with the same BLAS.
#include <cstdio>
#include <stdexcept>

#include "factored.hpp"
#include "modes/modes.hpp"
#include "problems/catalog.hpp"
#include "report.hpp"
#include "tuning.hpp"

namespace h2::bench {
namespace {

/// What both sides compute: A⁻¹ x, whose error is its residual, or A² x.
struct Task {
    const Problem& problem;
    Operation operation;
    std::optional<SquareProbe> probe =
        operation == Operation::product ? std::optional<SquareProbe>(problem) : std::nullopt;
    Vector x = probe ? probe->x : right_hand_side(problem);

    double error(const Run& run) const {
        return probe ? probe->error(run.x) : true_residual(problem, x, run.x);
    }
};

/// Our side of a race, at the tolerance that the search found.
struct Entry {
    const char* name;
    std::function<Run(double tolerance)> run;
    Trial best;
};

/// A sparse peer is exact, so we iterate to a residual of 1e-8.
Entry sparse_entry(const Request& request, const Problem& problem, bool coordinates) {
    Settings settings = request.settings;
    settings.coordinates = coordinates;
    const auto attempt = [&, settings](double tolerance) {
        return iterate(problem, settings, tolerance, request.clock);
    };
    return {coordinates ? "h2arith" : "h2arith, graph only",
            [attempt](double tolerance) { return attempt(tolerance).run; },
            settings.tolerance ? attempt(*settings.tolerance)
                               : tune_iteration(problem, settings, request.most_steps, request.clock)};
}

/// On a dense problem neither side iterates, and our error must be no larger than the peer's.
Entry dense_entry(const Request& request, const Task& task, double target) {
    const auto run = [&](double tolerance) {
        Settings settings = request.settings;
        settings.tolerance = tolerance;
        Stopwatch watch(request.clock);
        const auto tree = make_tree(task.problem, settings);
        const double clustering = watch.lap();
        const auto a = make_matrix(task.problem, tree.get(), settings);
        const double construction = watch.lap();
        Run result = perform(task.operation, task.problem, a.get(), task.x, settings, request.clock);
        result.times.clustering = clustering;
        result.times.construction = construction;
        return result;
    };
    const auto attempt = [&](double tolerance) {
        Trial trial{tolerance, run(tolerance)};
        trial.error = task.error(trial.run);
        return trial;
    };
    return {"h2arith", run,
            request.settings.tolerance ? attempt(*request.settings.tolerance) : match_error(attempt, target)};
}

std::vector<Entry> our_entries(const Request& request, const Task& task, double target) {
    if (request.peer.alone) return {};
    if (!(target < 1)) throw std::runtime_error("the peer's result is wrong; tighten --peer-epsilon");
    if (!task.problem.sparse) return {dense_entry(request, task, target)};
    std::vector<Entry> entries;
    if (task.problem.dim > 0 && request.settings.coordinates)
        entries.push_back(sparse_entry(request, task.problem, true));
    entries.push_back(sparse_entry(request, task.problem, false));
    return entries;
}

Cells figures(const std::string& name, const Trial& trial, Index n) {
    const Times& t = trial.run.times;
    return {name,
            trial.tolerance > 0 ? scientific(trial.tolerance) : "",
            microseconds(t.clustering + t.construction, n),
            microseconds(t.factorization, n),
            microseconds(t.solve, n),
            microseconds(t.total(), n),
            kilobytes(trial.run.factor_bytes, n),
            scientific(trial.error),
            grouped(trial.run.steps)};
}

void print_result(const Request& request, const Task& task, const Peer& peer, const Trial& theirs,
                  const std::vector<Entry>& entries) {
    const Problem& problem = task.problem;
    const std::string operation = name_of(task.operation);
    std::printf("\n%s, n = %s, against %s\n", problem.name.c_str(), grouped(problem.n).c_str(),
                peer.description.c_str());
    const Table table({problem.sparse ? "             solver" : "        solver", "tolerance", "build us",
                       operation + " us", "solve us", "wait us", "    KB", "  error", "steps",
                       (problem.sparse ? "build + " + operation : operation) + " speed-up", "wait speed-up",
                       "memory", "accurate"});
    table.print(figures(peer.name, theirs, problem.n));
    for (const auto& [name, run, ours] : entries) {
        const Times &a = ours.run.times, &b = theirs.run.times;
        const bool accurate = ours.error <= (problem.sparse ? target_residual : theirs.error) &&
                              ours.run.steps <= request.most_steps.value_or(ours.run.steps);
        Cells row = figures(name, ours, problem.n);
        append(row, {fixed(problem.sparse ? b.setup() / a.setup() : b.factorization / a.factorization),
                     fixed(b.total() / a.total()),
                     percent(ratio(ours.run.factor_bytes, theirs.run.factor_bytes)), verdict(accurate)});
        table.print(row);
    }
}

/// Each side repeats its run at once, so that both find the memory that they have just freed. On a virtual
/// machine, memory that has lain idle can cost more to touch than all the work on it.
void race(const Request& request, const Task& task, const Peer& peer) {
    const int repeats = request.repeats.value_or(3);
    Trial theirs{0, fastest(repeats, [&] { return peer.run(task.problem, task.x, request.clock); })};
    theirs.error = task.error(theirs.run);
    std::vector<Entry> entries = our_entries(request, task, theirs.error);
    for (Entry& ours : entries)
        ours.best.run = fastest(repeats, [&] { return ours.run(ours.best.tolerance); });
    print_result(request, task, peer, theirs, entries);
}

}  // namespace

void run_race(const Request& request) {
    if (request.settings.threads != 1)
        throw std::invalid_argument("a race runs on one thread; leave --threads out");
    Problem problem = make_problem(request.problem, request.size);
    const Operation operation = request.settings.operation.value_or(Operation::cholesky);
    const std::vector<Peer> peers = choose_peers(problem, operation, request.peer);
    if (operation != Operation::cholesky) {  // The peer stores both triangles, so we do.
        problem.symmetry = H2_GENERAL;
        problem.kernel.reset();
    }
    const Task task{problem, operation};
    for (const Peer& peer : peers) race(request, task, peer);
    std::printf(
        "\nThe fastest of %d; us and KB are per unknown. build is clustering and construction, or CHOLMOD's "
        "analysis.\n"
        "The error is %s against the true entries%s.\n",
        request.repeats.value_or(3), task.probe ? "that of A A x" : "the residual",
        problem.sparse ? "" : " of sampled rows");
}

}  // namespace h2::bench
