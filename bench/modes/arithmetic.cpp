// How the time and the storage of Cholesky, LU, product and inverse grow with n.
#include <cmath>
#include <cstdio>
#include <map>

#include "factored.hpp"
#include "modes/modes.hpp"
#include "problems/catalog.hpp"
#include "report.hpp"

namespace h2::bench {
namespace {

/// What an operation costs per unknown.
struct Cost {
    double microseconds, kilobytes;
};

using Costs = std::map<Operation, Cost>;

/// Prints the row of one size.
Costs measure(const Request& request, const Problem& problem, const std::vector<Operation>& operations,
              const Table& table) {
    Factored reference = best_of(1, problem, request.settings, request.clock);
    require_convergence(reference);
    reference.factor.reset();
    const SquareProbe probe(problem);
    const Vector b = right_hand_side(problem);
    Costs costs;
    Cells row{grouped(problem.n)};
    for (const Operation operation : operations) {
        const bool product = operation == Operation::product;
        const Run run = fastest(request.repeats, [&] {
            return perform(operation, problem, reference.matrix.get(), product ? probe.x : b,
                           request.settings, request.clock);
        });
        const Cost cost = costs[operation] = {microseconds_per_unknown(run.times.factorization, problem.n),
                                              kilobytes_per_unknown(run.factor_bytes, problem.n)};
        append(row, {fixed(cost.microseconds), fixed(cost.kilobytes, 3),
                     scientific(product ? probe.error(run.x) : relative_distance(run.x, reference.run.x))});
    }
    if (costs.size() > 1)
        row.push_back(fixed(costs[Operation::lu].microseconds / costs[Operation::cholesky].microseconds));
    table.print(row);
    return costs;
}

void print_growth(const Request& request, const Case& smallest) {
    const std::vector<Operation> operations =
        request.operations({Operation::cholesky, Operation::lu, Operation::product, Operation::inverse});
    Problem problem = make_problem(smallest.name, smallest.size);
    std::printf("\n%s, tolerance %.0e\n", problem.name.c_str(), request.settings.tolerance.value_or(1e-6));
    Cells headings{"        n"};
    for (const Operation operation : operations)
        append(headings, {std::string(name_of(operation)) + " us", "    KB", "  error"});
    if (operations.size() > 1) headings.emplace_back("LU / Cholesky");
    const Table table(headings);

    const Index n = problem.n;
    const Costs first = measure(request, problem, operations, table);
    Costs last;
    for (int k = 0; k < 2; ++k) {
        problem = make_problem(smallest.name, fourfold(problem));
        last = measure(request, problem, operations, table);
    }
    Cells growth{"growth"};
    for (const auto& [operation, cost] : last)
        append(growth, {fixed(cost.microseconds / first.at(operation).microseconds),
                        fixed(cost.kilobytes / first.at(operation).kilobytes), ""});
    table.print(growth);
    std::printf("\nA time of n log n would grow by %.2f.\n", std::log(problem.n) / std::log(n));
}

}  // namespace

void run_arithmetic(const Request& request) {
    for (const Case& smallest : request.cases({{"circle", 8192}, {"sphere", 8192}, {"fem2d", 16'129}}))
        print_growth(request, smallest);
    std::puts(
        "\nus and KB are per unknown, and growth is the last row over the first. The product is A A; its "
        "error is that\n"
        "of A A x on sampled rows, against the true entries. The other errors are those of A^-1 b against "
        "CG's solution.");
}

}  // namespace h2::bench
