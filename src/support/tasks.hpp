// Fork and join, on OpenMP tasks.
//
// Tasks that run together must not write what another reads. What they compute then depends on how the work
// was cut, which may depend on the thread count, but never on timing.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <exception>
#include <mutex>
#include <optional>

#include "support/trace.hpp"
#include "support/types.hpp"

namespace h2 {

/// The threads that one call of the library may use.
/// It lives on the calling thread's stack, and starts none itself.
class Team {
public:
    Team();
    ~Team();
    Team(const Team&) = delete;
    Team& operator=(const Team&) = delete;

    /// Sets the limit of the present call; 0 stands for OpenMP's default. `measure` turns on its profile.
    static void choose(int limit, bool measure = false);
    /// The same, unless one has been chosen.
    static void inherit(int limit);
    static int limit();
    /// Of the calling thread's last call that measured one.
    static Profile last_profile();

    /// How many threads the work should be cut for.
    /// It is 1 outside any call, and inside the host's parallel region.
    static int size();
    /// Whether the thread is inside a call.
    static bool exists() { return current != nullptr; }
    /// Whether this is the thread that made the call, on which callbacks must run.
    static bool on_calling_thread();

    using Task = void (*)(const void* closure, Index i);
    /// With `in_turns`, each thread gets one of OpenMP's tasks, which takes ours one by one.
    static void fork_join(Index count, Task task, const void* closure, bool in_turns = false);

    class Graph;  ///< of task_graph.hpp

private:
    /// The task that a thread is running, or the call itself.
    struct Strand {
        Team* team;
        Trace::Moment moment = Trace::start;  ///< at which it was last paused, or may begin
        double resumed_at = 0;

        void resume();
        void pause();
        /// Returns what the task has thrown.
        std::exception_ptr run(Task task, const void* closure, Index i) noexcept;
    };
    class Fork;
    friend class Background;

    /// Runs start(closure) on this thread, and returns when the OpenMP tasks that it has led to have ended.
    void in_parallel(void (*start)(void*) noexcept, void* closure) noexcept;
    Trace::Moment both(Trace::Moment a, Trace::Moment b) noexcept { return trace_ ? trace_->both(a, b) : a; }

    static constinit thread_local Strand* current;

    std::optional<int> limit_;
    int size_ = 0;  ///< 0 until it is asked for
    bool awake_ = false;
    std::optional<Trace> trace_;  ///< if the call takes a profile
    Strand root_{this};
    Strand* outer_;  ///< A callback may call the library again.
};

/// Runs job(closure, k) for k = 0, 1, 2, … in turn, beside the task that posts them. Jobs must not fork. The
/// poster must lie within a fork, and this object and all that the jobs use must live until its join.
class Background {
public:
    /// So many jobs may be unfinished.
    static constexpr Index capacity = 16;

    Background(Team::Task job, const void* closure) : job_(job), closure_(closure) {}

    void post();
    /// How many jobs have ended. Passes on the exception of one that has failed; later ones are then skipped.
    Index finished() const;
    /// Does the jobs that no other thread has taken.
    void wait();

private:
    void work_off(Team& team) noexcept;

    Team::Task job_;
    const void* closure_;
    std::mutex working_;
    std::atomic<Index> posted_ = 0, finished_ = 0;
    std::atomic<bool> has_task_ = false, failed_ = false;
    std::exception_ptr failure_;
    std::array<Trace::Moment, capacity> posted_at_{};
    Trace::Moment finished_at_ = Trace::start;
};

/// Runs task(0) … task(count − 1), at the same time if the team has threads for it and `worthwhile` is set.
/// Tasks may fork again. If some throw, the exception of the first of them is passed on, once all have ended.
/// A fork costs about a microsecond; the outermost one of a call also wakes the threads.
template <class Task>
void parallel_for(Index count, const Task& task, bool worthwhile = true) {
    if (count > 1 && worthwhile && Team::size() > 1)
        return Team::fork_join(
            count, [](const void* closure, Index i) { (*static_cast<const Task*>(closure))(i); }, &task);
    for (Index i = 0; i < count; ++i) task(i);
}

/// The same for tasks that are too small for a fork each: the threads take them in turns.
template <class Task>
void share_out(Index count, const Task& task, bool worthwhile = true) {
    if (count <= 1 || !worthwhile || Team::size() == 1) return parallel_for(count, task, false);
    Team::fork_join(
        count, [](const void* closure, Index i) { (*static_cast<const Task*>(closure))(i); }, &task,
        /*in_turns=*/true);
}

/// Runs `body` on the calling thread, and keeps the other threads awake for the many small forks
/// that it makes.
template <class Body>
void with_threads(const Body& body, bool worthwhile = true) {
    if (!worthwhile || Team::size() == 1) return body();
    Team::fork_join(
        1, [](const void* closure, Index /*i*/) { (*static_cast<const Body*>(closure))(); }, &body);
}

/// Cuts 0 … count − 1 into a few ranges for each thread, none shorter than `grain`,
/// and runs task(first, end) on each.
template <class Task>
void parallel_ranges(Index count, Index grain, const Task& task) {
    const Index threads = Team::size();
    const Index ranges = threads == 1 ? 1 : std::clamp<Index>(count / grain, 1, 8 * threads);
    parallel_for(ranges, [&](Index i) { task(i * count / ranges, (i + 1) * count / ranges); });
}

}  // namespace h2
