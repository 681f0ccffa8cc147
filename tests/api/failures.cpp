// Every operation fails half-way, at each allocation and each callback in turn. Nothing may be lost.
#include "tests/support/heap.hpp"
#include "tests/support/scene.hpp"

using namespace test;

namespace {

/// The status of a run, and whether it got as far as the fault.
struct Outcome {
    h2_status_t status;
    bool struck;
};

/// run(work, k) brings about fault number k. It is `thinned` by testing only so many faults for each doubling
/// of their number, unless that is 0. Returns the number of runs that failed.
template <class Run>
Index fail_in_turn(const Scene& scene, const Operation& operation, h2_status_t expected, Index thinned,
                   const Run& run) {
    Work work = scene.start(), undisturbed = scene.start();
    assert_ok(operation.run(undisturbed));
    const std::vector<double> before = work.fingerprint(), after = undisturbed.fingerprint();
    Index failures = 0;
    for (Index k = 0;; k += 1 + (thinned > 0 ? k / thinned : 0)) {
        const Index live = heap::live();
        const auto [status, struck] = run(work, k);
        const auto demand = [&, k](bool condition, const char* what) {
            if (!condition) fail_at(__FILE__, __LINE__, operation.name, ", fault ", k, ": ", what);
        };
        if (status == H2_OK) {
            demand(!struck || expected == H2_ERR_MEMORY, "it was ignored");
            demand(work.fingerprint() == after, "the result differs from an undisturbed one");
            if (!struck) return failures;
            work = scene.start();  // The standard library does without some buffers.
            continue;
        }
        demand(struck && status == expected, h2_last_error());
        demand(heap::live() == live, "memory has leaked");
        demand(work.fingerprint() == before, "the arguments have changed");
        ++failures;
    }
}

/// Calls test(scene, operation, thinned) on a small scene with one thread and two, and on one that is large
/// enough for all kinds of task. A sanitizer is slow, and turns off the reuse of workspace.
template <class Test>
void for_each_operation(const Test& test) {
    const Index all = sanitized ? 2 : 0;
    for (const std::int32_t threads : {1, 2}) {
        const Scene scene(19, 3, 5, threads);
        for (const Operation& operation : scene.operations()) test(scene, operation, all);
        for (const Operation& operation : scene.eager_operations()) test(scene, operation, all);
    }
    const Scene scene(110, 10, 16, 2);
    for (const Operation& operation : scene.operations()) test(scene, operation, sanitized ? 1 : 3);
}

void each_allocation_may_fail(void** /*state*/) {
    if (thread_sanitized) skip();
    for_each_operation([](const Scene& scene, const Operation& operation, Index thinned) {
        const Index failures =
            fail_in_turn(scene, operation, H2_ERR_MEMORY, thinned, [&](Work& work, Index k) {
                const heap::Shortage shortage(k, k % 2 == 0);
                const h2_status_t status = operation.run(work);
                return Outcome{status, shortage.has_struck()};
            });
        assert_true(failures > 0 || std::string_view(operation.name) == "scale");
    });
}

/// Returns how many operations could be stopped.
Index fail_callback(Scene::Calls Scene::*which, h2_status_t expected) {
    Index stopped = 0;
    for_each_operation([&](const Scene& scene, const Operation& operation, Index thinned) {
        auto& calls = const_cast<Scene::Calls&>(scene.*which);
        stopped += 0 < fail_in_turn(scene, operation, expected, thinned, [&](Work& work, Index k) {
                       calls.count = 0, calls.failing = k;
                       const h2_status_t status = operation.run(work);
                       calls.failing = -1;
                       return Outcome{status, calls.count > k};
                   });
    });
    return stopped;
}

void each_entry_callback_may_fail(void** /*state*/) {
    assert_int_equal(fail_callback(&Scene::entry_calls, H2_ERR_CALLBACK), 18);
}

void each_progress_call_may_cancel(void** /*state*/) {
    assert_true(fail_callback(&Scene::progress_calls, H2_ERR_CANCELLED) >= 66);
}

/// disturb(k, call) makes the call with fault number k. After each failure, the solver must be as good as
/// new.
template <class Disturb>
void fail_solver_in_turn(const Scene& scene, h2_status_t expected, const Disturb& disturb) {
    const std::vector<double> b = scene.start().x;
    const Index n = std::ssize(b) / 2;
    const auto solve = [&](h2_solver_t* s, std::vector<double>& x) {
        return h2_solver_solve(s, H2_NO_TRANSPOSE, 2, b.data(), n, x.data(), n);
    };
    std::vector<double> undisturbed = b;
    assert_ok(solve(scene.solver(), undisturbed));

    for (const bool updates : {false, true})
        for (Index k = 0;; ++k) {
            const SolverHandle s = scene.solver();
            std::vector<double> x = b;
            const auto [status, struck] =
                disturb(k, [&] { return updates ? h2_solver_update(s, scene.saddle()) : solve(s, x); });
            if (!struck) {
                assert_true(status == H2_OK && k > 0);
                break;
            }
            if (status == H2_OK && expected == H2_ERR_MEMORY) continue;  // It did without a buffer.
            assert_true(status == expected && x == b);
            assert_ok(solve(s, x));
            assert_true(x == undisturbed);
        }
}

void a_solver_outlives_a_shortage(void** /*state*/) {
    if (thread_sanitized) skip();
    fail_solver_in_turn(Scene(19, 3, 5, 1), H2_ERR_MEMORY, [](Index k, const auto& call) {
        const heap::Shortage shortage(k, k % 2 == 0);
        const h2_status_t status = call();
        return Outcome{status, shortage.has_struck()};
    });
}

void a_solver_outlives_a_cancellation(void** /*state*/) {
    const Scene scene(19, 3, 5, 1);
    fail_solver_in_turn(scene, H2_ERR_CANCELLED, [&](Index k, const auto& call) {
        Scene::Calls& calls = scene.progress_calls;
        calls.count = 0;
        calls.failing = k;
        const h2_status_t status = call();
        calls.failing = -1;
        return Outcome{status, calls.count > k};
    });
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {
        cmocka_unit_test(a_solver_outlives_a_shortage), cmocka_unit_test(a_solver_outlives_a_cancellation),
        cmocka_unit_test(each_allocation_may_fail), cmocka_unit_test(each_entry_callback_may_fail),
        cmocka_unit_test(each_progress_call_may_cancel)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
