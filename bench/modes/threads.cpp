// What threads gain in each phase, what more of them could gain, and whether they give the same bits.
#include <cstdio>
#include <cstring>
#include <functional>
#include <limits>

#include "modes/modes.hpp"
#include "problems/catalog.hpp"
#include "report.hpp"

namespace h2::bench {
namespace {

struct Profile {
    double work = 0, critical_path = 0, simulated = 0;
};

/// Its time stands as the factorization, and x depends on all of its result.
using Phase = std::function<Run(const Settings&)>;

/// Only a call that takes options has a profile, so a solve has none.
enum class Profiled { no, yes };

bool same_bits(const Vector& x, const Vector& y) {
    return x.size() == y.size() && std::memcmp(x.data(), y.data(), x.size() * sizeof(double)) == 0;
}

Settings with_threads(Settings settings, std::int32_t threads) {
    settings.threads = threads;
    return settings;
}

class Comparison {
public:
    Comparison(const Request& request, const Problem& problem, const Table& table)
        : request_(request), problem_(problem), table_(table) {}

    void print(const std::string& name, const Settings& settings, const Phase& phase,
               Profiled profiled = Profiled::yes) {
        same_.reset();
        const double alone = seconds(with_threads(settings, 1), phase), together = seconds(settings, phase);
        Cells row{problem_.name,
                  grouped(problem_.n),
                  name,
                  microseconds(alone, problem_.n),
                  microseconds(together, problem_.n),
                  fixed(alone / together)};
        if (profiled == Profiled::yes) {
            const Profile on_16 = profile(with_threads(settings, 16), phase);
            const Profile on_64 = profile(with_threads(settings, 64), phase);
            append(row, {fixed(on_64.work / on_64.critical_path, 1), fixed(alone / on_16.simulated, 1),
                         fixed(alone / on_64.simulated, 1)});
        } else {
            append(row, {"", "", ""});
        }
        row.push_back(same_ ? verdict(*same_) : "");
        table_.print(row);
    }

private:
    /// The fastest of the repeats, whose results must all be the same.
    Run repeat(const std::function<Run()>& once) {
        Vector first;
        return fastest(request_.repeats, [&] {
            Run run = once();
            if (first.empty())
                first = run.x;
            else
                same_ = same_.value_or(true) && same_bits(run.x, first);
            run.times = {.factorization = run.times.factorization};
            return run;
        });
    }

    double seconds(const Settings& settings, const Phase& phase) {
        return repeat([&] { return phase(settings); }).times.factorization;
    }

    /// That with the shortest critical path, since a thread that is interrupted can only lengthen it.
    Profile profile(Settings settings, const Phase& phase) {
        settings.profiling = true;
        Profile best{.critical_path = std::numeric_limits<double>::infinity()};
        repeat([&] {
            Run run = phase(settings);
            Profile present;
            check(h2_last_profile(&present.work, &present.critical_path));
            check(h2_last_simulated_time(&present.simulated));
            if (present.critical_path < best.critical_path) best = present;
            return run;
        });
        return best;
    }

    const Request& request_;
    const Problem& problem_;
    const Table& table_;
    std::optional<bool> same_;  ///< unset until a run has been repeated
};

/// The phases of one problem.
class Phases {
public:
    Phases(const Request& request, const Problem& problem, const Table& table)
        : request_(request),
          problem_(problem),
          comparison_(request, problem, table),
          b_(right_hand_side(problem)),
          tree_(make_tree(problem, request.settings)),
          a_(make_matrix(problem, tree_.get(), request.settings)) {}

    void print() {
        const Settings& settings = request_.settings;
        if (!settings.operation) {
            comparison_.print("clustering", settings, std::bind_front(&Phases::cluster, this));
            comparison_.print("construction", settings, std::bind_front(&Phases::construct, this));
        }
        const Operation usual = problem_.symmetry == H2_HERMITIAN ? Operation::cholesky : Operation::lu;
        for (const Operation operation : request_.operations({usual})) {
            if (!settings.layered) print_operation(operation, "", settings);
            Settings layered = settings;
            layered.layered = true;
            if (!problem_.sparse && operation <= Operation::lu)
                print_operation(operation, "layered ", layered);
        }
        if (!settings.operation)
            comparison_.print("whole wait", settings, std::bind_front(&Phases::solver, this), Profiled::no);
    }

private:
    void print_operation(Operation operation, const std::string& schedule, const Settings& settings) {
        comparison_.print(schedule + name_of(operation), settings, [&](const Settings& chosen) {
            return perform(operation, problem_, a_.get(), b_, chosen, request_.clock);
        });
        if (operation > Operation::lu) return;

        Handle<h2_factor_t> f;
        std::int32_t threads_of_f = -1;
        const auto solve = [&](const Settings& chosen) {
            if (threads_of_f != chosen.threads) f = make_factor(a_.get(), operation, chosen);
            threads_of_f = chosen.threads;
            return fastest(solves_per_repeat, [&] { return solve_with(f.get()); });
        };
        comparison_.print(schedule + "solve", settings, solve, Profiled::no);
    }

    Run solve_with(const h2_factor_t* f) const {
        Run run;
        run.x = b_;
        Stopwatch watch(request_.clock);
        check((problem_.complex ? h2_solve_z : h2_solve)(f, H2_NO_TRANSPOSE, 1, run.x.data(), problem_.n));
        run.times.factorization = watch.lap();
        return run;
    }

    Run cluster(const Settings& settings) const {
        Run run;
        Stopwatch watch(request_.clock);
        const auto tree = make_tree(problem_, settings);
        run.times.factorization = watch.lap();
        std::vector<Index> order(problem_.n);
        check(h2_tree_order(tree.get(), order.data(), nullptr));
        run.x.assign(order.begin(), order.end());
        return run;
    }

    Run construct(const Settings& settings) const {
        Run run;
        Stopwatch watch(request_.clock);
        const auto a = make_matrix(problem_, tree_.get(), settings);
        run.times.factorization = watch.lap();
        run.x = product(a.get(), b_);
        return run;
    }

    /// From the user's data to the solution, with all that the automatic solver may choose left to it.
    Run solver(Settings settings) const {
        Run run;
        run.x = b_;
        Stopwatch watch(request_.clock);
        const auto tree = make_tree(problem_, settings);
        const auto a = make_matrix(problem_, tree.get(), settings);
        if (problem_.sparse) settings.tolerance.reset();
        const auto solver = create<h2_solver_t>(h2_solver_create, a.get(), make_options(settings).get());
        check((problem_.complex ? h2_solver_solve_z : h2_solver_solve)(
            solver.get(), H2_NO_TRANSPOSE, 1, b_.data(), problem_.n, run.x.data(), problem_.n));
        run.times.factorization = watch.lap();
        return run;
    }

    static constexpr int solves_per_repeat = 5;

    const Request& request_;
    const Problem& problem_;
    Comparison comparison_;
    Vector b_;
    Handle<h2_tree_t> tree_;
    Handle<h2_matrix_t> a_;
};

}  // namespace

void run_threads(const Request& request) {
    const int threads = request.settings.threads;
    const Table table({"   problem", "        n", "           phase", "1 thread us",
                       (threads == 0 ? "all" : grouped(threads)) + " threads us", "speed-up",
                       "work / critical path", "simulated on 16", "on 64", "same bits"});
    for (const auto& [name, size] : request.cases({{"circle", 262'144},
                                                   {"sphere", 131'072},
                                                   {"cloud", 131'072},
                                                   {"fem2d", 1'046'529},
                                                   {"fem3d", 250'047},
                                                   {"elasticity", 255'552}})) {
        Request with_tolerance = request;
        with_tolerance.settings.tolerance = request.settings.tolerance.value_or(1e-4);
        Phases(with_tolerance, make_problem(name, size, request.wavelengths), table).print();
    }
    std::puts(
        "\nus are per unknown. Work over critical path is for 64 threads. The simulated speed-ups are the "
        "time "
        "on one thread\nover that of the timed tasks on so many cores, without memory traffic. The bits are "
        "compared between the repeats.");
}

}  // namespace h2::bench
