// One problem in detail.
#include <cinttypes>
#include <cstdio>

#include "factored.hpp"
#include "machine.hpp"
#include "modes/modes.hpp"
#include "paper.hpp"
#include "problems/catalog.hpp"

namespace h2::bench {
namespace {

void print_times(const Times& t, Index n, const char* iteration) {
    const auto line = [&](const char* phase, double seconds) {
        std::printf("  %-15s %10.3f s  %9.2f us per unknown\n", phase, seconds,
                    microseconds_per_unknown(seconds, n));
    };
    line("clustering", t.clustering);
    line("construction", t.construction);
    line("factorization", t.factorization);
    line(iteration, t.solve);
    line("whole wait", t.total());
}

void print_memory(const Factored& f, Index n) {
    const auto line = [&](const char* what, Index bytes) {
        std::printf("  %-15s %10.1f MB %9.3f KB per unknown\n", what, static_cast<double>(bytes) / (1 << 20),
                    kilobytes_per_unknown(bytes, n));
    };
    line("matrix", bytes(f.matrix.get()));
    line("factor", f.run.factor_bytes);
    line("process peak", peak_bytes());
}

void print_accuracy(const Problem& problem, const Factored& f) {
    std::printf("  %-15s %10" PRId64 "    to a residual of %.0e%s\n", "steps", f.run.steps, target_residual,
                problem.sparse ? "" : " with the compressed matrix");
    std::printf("  %-15s %10.1e    |b - Ax| / |b| with the true entries%s\n", "true residual",
                true_residual(problem, right_hand_side(problem), f.run.x),
                problem.sparse ? "" : " of sampled rows");
    std::printf("  %-15s %10.1e    |I - (LU)^-1 A|\n", "Err", preconditioner_error(f));
    std::printf("  %-15s %10.1e    |A - LU| / |A|\n", "backward error", backward_error(problem, f));
}

/// A Hermitian matrix that turns out to be indefinite goes to LU, unless Cholesky was asked for.
Factored solve(const Request& request, const Problem& problem, Settings& settings) {
    try {
        return best_of(request.repeats.value_or(1), problem, settings, request.clock);
    } catch (const Failure& failure) {
        if (failure.status != H2_ERR_NOT_POSITIVE || settings.operation) throw;
        std::printf("%s\n", failure.what());
    }
    settings.operation = Operation::lu;
    return solve(request, problem, settings);
}

}  // namespace

void run_solve(const Request& request) {
    const Problem problem = make_problem(request.problem, request.size, request.wavelengths);
    Settings settings = with_paper_tolerance(request.settings, problem);
    std::printf("\n%s, n = %" PRId64, problem.name.c_str(), problem.n);
    if (settings.tolerance) std::printf(", tolerance %.1e", *settings.tolerance);
    if (settings.matrix_tolerance) std::printf(", matrix tolerance %.1e", *settings.matrix_tolerance);
    std::puts("");

    const Factored f = solve(request, problem, settings);
    const Operation method = factorization_of(problem, settings);
    const char* const iteration = method == Operation::lu ? "GMRES" : "CG";
    std::printf("%s %s and %s:\n", problem.complex ? "Complex" : "Real", name_of(method), iteration);
    print_times(f.run.times, problem.n, iteration);
    print_memory(f, problem.n);
    print_accuracy(problem, f);
    for (const PaperRow& row : paper_table(problem.name))
        if (row.n == problem.n)
            std::printf("The paper: %.0f us and %.1f KB per unknown, Err %.2f, %d steps.\n",
                        row.setup_microseconds, row.kilobytes, row.error, row.steps);
    require_convergence(f);
}

}  // namespace h2::bench
