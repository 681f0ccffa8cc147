// How the whole wait, the factor and the peak of the memory grow with n.
#include <cstdio>

#include "factored.hpp"
#include "machine.hpp"
#include "modes/modes.hpp"
#include "paper.hpp"
#include "plot.hpp"
#include "problems/catalog.hpp"
#include "report.hpp"

namespace h2::bench {
namespace {

constexpr int sizes = 4;  // each four times the one before

/// The last cost of a curve over that at a sixteenth of the size.
std::string growth(const Curve& curve) {
    const std::vector<Point>& p = curve.points;
    return p.size() > 2 ? fixed(p.back().cost / p[p.size() - 3].cost) : "";
}

/// Prints the row of one size, and adds it to the curves.
void measure(const Request& request, const Problem& problem, const Table& table, Curve& time, Curve& memory) {
    const Settings settings = with_paper_tolerance(request.settings, problem);
    forget_peak();
    const Index n = problem.n, before = resident_bytes();
    Index matrix = 0, peak = 0;
    const Run run = fastest(request.repeats.value_or(3), [&] {
        Factored f = best_of(1, problem, settings, request.clock);
        require_convergence(f);
        if (matrix == 0) peak = peak_bytes() - before;
        matrix = bytes(f.matrix.get());
        return std::move(f.run);
    });
    time.points.push_back({static_cast<double>(n), microseconds_per_unknown(run.times.total(), n)});
    memory.points.push_back({static_cast<double>(n), kilobytes_per_unknown(run.factor_bytes, n)});
    table.print({problem.name, grouped(n), grouped(run.steps), microseconds(run.times.total(), n),
                 growth(time), kilobytes(run.factor_bytes, n), growth(memory), kilobytes(matrix, n),
                 kilobytes(peak, n), fixed(ratio(peak, 2 * matrix + run.factor_bytes)),
                 fixed(ratio(peak, matrix + run.factor_bytes))});
}

}  // namespace

void run_growth(const Request& request) {
    const Table table({"problem", "        n", "steps", "wait us", "growth", "factor KB", "growth",
                       "matrix KB", "peak KB", "peak / (2 matrix + factor)", "peak / (matrix + factor)"});
    Panel time{"Whole wait, µs per unknown", {}}, memory{"Factor, KB per unknown", {}};
    for (auto [name, size] : request.cases({{"fem2d", 65'025}, {"circle", 16'384}})) {
        time.curves.push_back({name, {}});
        memory.curves.push_back({name, {}});
        for (int k = 0; k < sizes; ++k) {
            const Problem problem = make_problem(name, size);
            measure(request, problem, table, time.curves.back(), memory.curves.back());
            size = fourfold(problem);
        }
    }
    std::puts(
        "\nus and KB are per unknown, and growth is over the row with a sixteenth of the unknowns. The wait "
        "is for\n"
        "clustering, construction, factorization and CG to 1e-8. The peak is what these add to the process.");
    if (!request.plot.empty()) write_plot(request.plot, {time, memory});
}

}  // namespace h2::bench
