// The paper's two tables, with our figures beside theirs.
#include <cinttypes>
#include <cstdio>
#include <limits>
#include <stdexcept>

#include "cholesky.hpp"
#include "modes/modes.hpp"
#include "paper.hpp"
#include "problems/catalog.hpp"

namespace h2::bench {
namespace {

void print_row(const Request& request, const std::string& name, const PaperRow& paper) {
    const Problem problem = make_problem(name, paper.n);
    const Settings settings = with_paper_tolerance(request.settings, problem);
    const Factored f = best_of(request.repeats.value_or(1), problem, settings, request.clock);
    if (!f.converged) throw std::runtime_error("CG did not converge; choose a tighter --tolerance");
    const Times& t = f.run.times;
    const auto us = [&](double seconds) { return microseconds_per_unknown(seconds, problem.n); };
    std::printf("%9" PRId64 " %9.1e | %6.2f %6.2f %5.2f %7.1e %5" PRId64
                " %5.2f %8.1e | %6.0f %4.1f %5.2f %5d %4.1f\n",
                problem.n, *settings.tolerance, us(t.clustering + t.construction), us(t.factorization),
                kilobytes_per_unknown(f.run.factor_bytes, problem.n), preconditioner_error(f), f.run.steps,
                us(t.solve) / static_cast<double>(f.run.steps), backward_error(f), paper.setup_microseconds,
                paper.kilobytes, paper.error, paper.steps, paper.step_microseconds);
}

void print_table(const Request& request, const std::string& name, Index largest) {
    std::printf("\n%-19s | %-48s | %s\n", name.c_str(), "h2arith", "Boerm and Reimer");
    std::printf("%9s %9s | %6s %6s %5s %7s %5s %5s %8s | %6s %4s %5s %5s %4s\n", "n", "tolerance", "build",
                "factor", "KB", "Err", "steps", "step", "backward", "factor", "KB", "Err", "steps", "step");
    for (const PaperRow& row : paper_table(name))
        if (row.n <= largest) print_row(request, name, row);
}

void print_legend() {
    std::puts(
        "\nbuild (clustering and construction), factor and step are microseconds per unknown; the paper's "
        "are from\n"
        "one core of an Opteron 8431. KB is the factor's memory per unknown, and steps are CG's to a "
        "residual of 1e-8.\n"
        "Err = |I - (LL')^-1 A| and backward = |A - LL'| / |A|, in the spectral norm.");
}

}  // namespace

void run_first_rows(const Request& request) {
    if (!request.problem.empty()) throw std::invalid_argument("first-rows takes no problem; use table");
    print_table(request, "fem2d", paper_table("fem2d")[2].n);
    print_table(request, "bem2d", paper_table("bem2d")[3].n);
    print_legend();
}

void run_table(const Request& request) {
    const Index largest = request.size > 0 ? request.size : std::numeric_limits<Index>::max();
    if (!request.problem.empty()) {
        const auto rows = paper_table(request.problem);
        if (rows.empty()) throw std::invalid_argument("the paper has tables for fem2d and bem2d only");
        if (largest < rows[0].n)
            throw std::invalid_argument("the table starts at " + std::to_string(rows[0].n));
    }
    for (const char* name : {"fem2d", "bem2d"})
        if (request.problem.empty() || request.problem == name) print_table(request, name, largest);
    print_legend();
}

}  // namespace h2::bench
