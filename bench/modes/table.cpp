// The paper's two tables, with our figures beside theirs.
#include <cstdio>
#include <limits>
#include <stdexcept>

#include "factored.hpp"
#include "machine.hpp"
#include "modes/modes.hpp"
#include "paper.hpp"
#include "problems/catalog.hpp"
#include "report.hpp"

namespace h2::bench {
namespace {

constexpr double allowed_share = 0.6;  // of the paper's memory

struct Figures {
    Times times;
    double kilobytes, error;
    Index steps;

    Cells cells() const { return {fixed(kilobytes, 3), scientific(error), grouped(steps)}; }
};

Figures measure(const Request& request, const Problem& problem, const Settings& settings) {
    const Factored f = best_of(request.repeats.value_or(1), problem, settings, request.clock);
    require_convergence(f);
    return {f.run.times, kilobytes_per_unknown(f.run.factor_bytes, problem.n), preconditioner_error(f),
            f.run.steps};
}

Cells default_row(const Request& request, const Problem& problem, const PaperRow& paper) {
    const Settings settings = with_paper_tolerance(request.settings, problem);
    forget_peak();
    const Figures ours = measure(request, problem, settings);
    const Times& t = ours.times;
    const double share = ours.kilobytes / paper.kilobytes;
    Cells row{scientific(*settings.tolerance), microseconds(t.clustering + t.construction, paper.n),
              microseconds(t.factorization, paper.n), microseconds(t.solve, paper.n * ours.steps)};
    append(row, ours.cells());
    append(row, {fixed(ratio(peak_bytes(), Index{1} << 30)), percent(share),
                 verdict(ours.error <= paper.error && ours.steps <= paper.steps && share <= allowed_share)});
    return row;
}

Cells eager_row(const Request& request, const Problem& problem, const PaperRow& paper) {
    Settings settings = request.settings;
    settings.eager = true;
    settings.eta = settings.eta.value_or(paper.eta);
    settings.tolerance = settings.tolerance.value_or(paper.epsilon);
    const Figures eager = measure(request, problem, with_paper_tolerance(settings, problem));
    const Figures usual = measure(request, problem, with_paper_tolerance(request.settings, problem));
    Cells row{fixed(*settings.eta, 0), scientific(*settings.tolerance)};
    for (const Figures& figures : {eager, usual}) {
        row.push_back(microseconds(figures.times.factorization, paper.n));
        append(row, figures.cells());
    }
    row.push_back(fixed(eager.times.factorization / usual.times.factorization, 1));
    return row;
}

/// Our columns of a table, which stand between n and the paper's.
struct Columns {
    Cells headings;
    Cells (*row)(const Request&, const Problem&, const PaperRow&);
};

void print_table(const Request& request, const Case& largest, const Columns& columns) {
    const auto rows = paper_table(largest.name);
    if (rows.empty()) throw std::invalid_argument("the paper has tables for fem2d and bem2d only");
    if (largest.size < rows[0].n)
        throw std::invalid_argument("the table starts at " + std::to_string(rows[0].n));
    Cells headings{"  " + largest.name + ", n"};
    append(headings, columns.headings);
    append(headings, {"paper us", " KB", " Err", "steps"});
    const Table table(headings);
    for (const PaperRow& paper : rows) {
        if (paper.n > largest.size) break;
        Cells row{grouped(paper.n)};
        append(row, columns.row(request, make_problem(largest.name, paper.n), paper));
        append(row, {fixed(paper.setup_microseconds, 0), fixed(paper.kilobytes, 1), fixed(paper.error),
                     grouped(paper.steps)});
        table.print(row);
    }
}

void print_tables(const Request& request, const std::vector<Case>& usual, const Columns& columns) {
    for (const Case& largest : request.cases(usual)) print_table(request, largest, columns);
    std::puts(
        "\nus and KB are per unknown. KB is the factor's, Err is |I - (LL')^-1 A| in the spectral norm, and "
        "steps are\n"
        "CG's to a residual of 1e-8. The paper's times are for the factorization, on one core of an Opteron "
        "8431.");
}

void print_default_tables(const Request& request, const std::vector<Case>& usual) {
    print_tables(request, usual,
                 {{"tolerance", "build us", "factor us", "step us", "   KB", "    Err", "steps", "peak GiB",
                   "share", "holds"},
                  default_row});
    std::printf(
        "A row holds if Err and steps are no more than the paper's, and the share of its memory is at most "
        "%s.\n",
        percent(allowed_share).c_str());
}

}  // namespace

void run_first_rows(const Request& request) {
    print_default_tables(request, {{"fem2d", 261'121}, {"bem2d", 65'536}});
}

void run_table(const Request& request) {
    constexpr Index all = std::numeric_limits<Index>::max();
    print_default_tables(request, {{"fem2d", all}, {"bem2d", all}});
}

void run_eager(const Request& request) {
    print_tables(request, {{"fem2d", 261'121}, {"bem2d", 32'768}},
                 {{"eta", "epsilon", "eager us", "   KB", "    Err", "steps", "default us", "   KB",
                   "    Err", "steps", "speed-up"},
                  eager_row});
}

}  // namespace h2::bench
