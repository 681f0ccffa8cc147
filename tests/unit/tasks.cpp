// Fork and join, graphs of tasks, and their profiles.
#include "support/tasks.hpp"

#include <atomic>
#include <thread>
#include <vector>

#include "support/error.hpp"
#include "support/task_graph.hpp"

#include "tests/support/check.hpp"

using namespace h2;

namespace {

Index count_leaves(int depth) {
    if (depth == 0) return 1;
    std::vector<Index> counts(3);
    parallel_for(3, [&](Index i) { counts[i] = count_leaves(depth - 1); });
    return counts[0] + counts[1] + counts[2];
}

void nested_forks_run_every_task_once(void** /*state*/) {
    for (const int threads : {1, 2, 5}) {
        const Team team;
        Team::choose(threads);
        assert_int_equal(count_leaves(6), 729);
        std::vector<int> visits(1001);
        parallel_ranges(length(visits), 7, [&](Index first, Index end) {
            for (Index i = first; i < end; ++i) ++visits[i];
        });
        assert_true(visits == std::vector<int>(1001, 1));
    }
}

/// Each of the two tasks waits for the other, so they can only end on different threads.
void two_threads_run_at_once_and_know_the_caller(void** /*state*/) {
    const Team team;
    Team::choose(2);
    const auto caller = std::this_thread::get_id();
    std::atomic<int> arrived = 0, right = 0;
    parallel_for(2, [&](Index /*i*/) {
        ++arrived;
        for (int wait = 0; wait < 5000 && arrived < 2; ++wait)
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        right += arrived == 2 && Team::on_calling_thread() == (std::this_thread::get_id() == caller) ? 1 : 0;
    });
    assert_int_equal(right, 2);
}

void the_first_failure_is_passed_on(void** /*state*/) {
    const Team team;
    Team::choose(3);
    std::string message;
    try {
        with_threads([] { parallel_for(20, [](Index i) { require(i % 7 != 5, "task ", i); }); });
    } catch (const Error& error) {
        message = error.what();
    }
    assert_string_equal(message.c_str(), "task 5");
}

void background_jobs_run_in_order_until_one_fails(void** /*state*/) {
    const Team team;
    Team::choose(3);
    std::vector<Index> done;
    const auto job = [](const void* list, Index i) {
        require(i != 150, "job ", i);
        static_cast<std::vector<Index>*>(const_cast<void*>(list))->push_back(i);
    };
    Background background(job, &done);
    Index finished = 0;
    std::string message;
    try {
        with_threads([&] {
            for (Index i = 0; i < 200; ++i) {
                if (i - background.finished() == Background::capacity) background.wait();
                background.post();
                if (i == 99) background.wait(), finished = background.finished();
            }
            background.wait();
        });
    } catch (const Error& error) {
        message = error.what();
    }
    assert_string_equal(message.c_str(), "job 150");
    assert_true(finished == 100 && done.size() == 150 && std::ranges::is_sorted(done));
}

/// Task (i, j) of a grid adds up those above and left of it, which counts the paths to it. The numbers of the
/// tasks fall along those paths.
void a_graph_runs_each_task_after_its_prerequisites(void** /*state*/) {
    constexpr Index side = 20, count = side * side;
    const auto prerequisites = [](Index task, List<Index>& list) {
        if (task % side + 1 < side) list.push_back(task + 1);
        if (task + side < count) list.push_back(task + side);
    };
    for (const int threads : {1, 2, 7}) {
        const Team team;
        Team::choose(threads);
        std::vector<Index> paths(count);
        paths.back() = 1;
        run_graph(count, prerequisites, [&](Index task) {
            List<Index> earlier;
            prerequisites(task, earlier);
            for (const Index other : earlier) paths[task] += paths[other] * count_leaves(1) / 3;
        });
        assert_int_equal(paths.front(), 35'345'263'800);  // 38 choose 19

        std::string message;
        std::atomic<bool> has_reached_the_end = false;
        try {
            run_graph(count, prerequisites, [&](Index task) {
                require(task != 210, "task ", task);
                if (task == 0) has_reached_the_end = true;
            });
        } catch (const Error& error) {
            message = error.what();
        }
        assert_true(message == "task 210" && !has_reached_the_end);
    }
}

/// One second, then six pieces of two seconds at once, and then three seconds.
void a_trace_gives_work_span_and_simulated_time(void** /*state*/) {
    Trace trace;
    const Trace::Moment fork = trace.after(Trace::start, 1);
    Trace::Moment join = Trace::start;
    for (int i = 0; i < 6; ++i) join = trace.both(join, trace.after(fork, 2));
    trace.after(join, 3);
    for (const auto& [cores, seconds] : {std::pair{1, 16}, {2, 10}, {4, 8}, {64, 6}}) {
        const Profile profile = trace.profile(cores);
        assert_true(profile.work == 16 && profile.span == 6);
        assert_at_most(std::abs(profile.simulated - seconds), 1e-4, cores, " cores");
    }
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {
        cmocka_unit_test(nested_forks_run_every_task_once),
        cmocka_unit_test(two_threads_run_at_once_and_know_the_caller),
        cmocka_unit_test(the_first_failure_is_passed_on),
        cmocka_unit_test(background_jobs_run_in_order_until_one_fails),
        cmocka_unit_test(a_graph_runs_each_task_after_its_prerequisites),
        cmocka_unit_test(a_trace_gives_work_span_and_simulated_time),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
