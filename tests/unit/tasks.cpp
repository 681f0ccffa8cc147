// Fork and join.
#include "support/tasks.hpp"

#include <atomic>
#include <thread>
#include <vector>

#include "support/error.hpp"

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

}  // namespace

int main() {
    const CMUnitTest tests[] = {
        cmocka_unit_test(nested_forks_run_every_task_once),
        cmocka_unit_test(two_threads_run_at_once_and_know_the_caller),
        cmocka_unit_test(the_first_failure_is_passed_on),
        cmocka_unit_test(background_jobs_run_in_order_until_one_fails),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
