// What threads gain, what more of them could gain, and whether they give the same bits each time.
#include <cstdio>
#include <cstring>
#include <functional>

#include "modes/modes.hpp"
#include "problems/catalog.hpp"
#include "report.hpp"

namespace h2::bench {
namespace {

/// One call of the library. Its time stands as the factorization, and x depends on all of its result.
using Step = std::function<Run(const Settings&)>;

bool same_bits(const Vector& x, const Vector& y) {
    return x.size() == y.size() && std::memcmp(x.data(), y.data(), x.size() * sizeof(double)) == 0;
}

/// The times on one thread and on several, their ratio, work over critical path, and the verdict on the bits.
Cells compare(const Request& request, Index n, const Step& step) {
    Settings one = request.settings, profiled = request.settings;
    one.threads = 1;
    profiled.profiling = true;
    const Run first = step(profiled);
    double work = 0, critical_path = 0;
    check(h2_last_profile(&work, &critical_path));

    bool same = true;
    const Run parallel = fastest(request.repeats, [&] {
        Run run = step(request.settings);
        same = same && same_bits(run.x, first.x);
        return run;
    });
    const double alone = fastest(request.repeats, [&] { return step(one); }).times.factorization;
    const double together = parallel.times.factorization;
    return {microseconds(alone, n), microseconds(together, n), fixed(alone / together),
            fixed(work / critical_path, 1), verdict(same)};
}

void print_rows(const Request& request, const Problem& problem, const Table& table) {
    const auto print = [&](const char* name, const Step& step) {
        Cells row{problem.name, grouped(problem.n), name};
        append(row, compare(request, problem.n, step));
        table.print(row);
    };
    const Vector b = right_hand_side(problem);
    const auto tree = make_tree(problem, request.settings);
    Handle<h2_matrix_t> a;
    if (!request.settings.operation)
        print("construction", [&](const Settings& settings) {
            a.reset();
            Run run;
            Stopwatch watch(request.clock);
            a = make_matrix(problem, tree.get(), settings);
            run.times.factorization = watch.lap();
            run.x = product(a.get(), b);
            return run;
        });
    if (!a) a = make_matrix(problem, tree.get(), request.settings);
    for (const Operation operation :
         request.operations({Operation::cholesky, Operation::lu, Operation::product}))
        print(name_of(operation), [&](const Settings& settings) {
            return perform(operation, problem, a.get(), b, settings, request.clock);
        });
}

}  // namespace

void run_threads(const Request& request) {
    const int threads = request.settings.threads;
    const Table table({"problem", "        n", "   operation", "1 thread us",
                       (threads == 0 ? "all" : grouped(threads)) + " threads us", "speed-up",
                       "work / critical path", "same bits"});
    for (const auto& [name, size] :
         request.cases({{"fem2d", 1'046'529}, {"circle", 262'144}, {"sphere", 16'384}}))
        print_rows(request, make_problem(name, size, request.wavelengths), table);
    std::puts(
        "\nus are per unknown. The bits are those of the result applied to a vector, in all runs on several "
        "threads.");
}

}  // namespace h2::bench
