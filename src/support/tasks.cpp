#include "support/tasks.hpp"

#include <omp.h>

#include <ctime>
#include <exception>
#include <utility>

#include "support/float_environment.hpp"
#include "support/openmp_limits.hpp"
#include "support/pool.hpp"

namespace h2 {
namespace {

constinit thread_local Profile finished_profile;
constinit thread_local const Team* working_for = nullptr;  ///< set on threads that did not make the call

double thread_seconds() {
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

}  // namespace

constinit thread_local Team::Strand* Team::current = nullptr;

void Team::Strand::resume() {
    if (team->trace_) resumed_at = thread_seconds();
}

void Team::Strand::pause() {
    if (team->trace_) moment = team->trace_->after(moment, thread_seconds() - resumed_at);
}

std::exception_ptr Team::Strand::run(Task task, const void* closure, Index i) noexcept {
    Strand* const outer = std::exchange(current, this);
    std::exception_ptr failure;
    resume();
    try {
        task(closure, i);
    } catch (...) {
        failure = std::current_exception();
    }
    pause();
    current = outer;
    return failure;
}

Team::Team() : outer_(std::exchange(current, &root_)) {}

Team::~Team() {
    root_.pause();
    if (trace_) finished_profile = trace_->profile(std::max(size_, 1));
    current = outer_;
}

void Team::choose(int limit, bool measure) {
    Team& team = *current->team;
    team.limit_ = limit;
    team.size_ = 0;
    if (!measure || team.trace_) return;
    team.trace_.emplace();
    team.root_.resume();
}

void Team::inherit(int limit) {
    if (!current->team->limit_) choose(limit);
}

int Team::limit() { return current->team->limit_.value_or(0); }

Profile Team::last_profile() { return finished_profile; }

int Team::size() {
    if (current == nullptr) return 1;
    int& size = current->team->size_;
    if (size == 0)
        size = omp_in_parallel() != 0 ? 1
                                      : std::min(most_threads, limit() > 0 ? limit() : omp_get_max_threads());
    return size;
}

bool Team::on_calling_thread() { return current == nullptr || working_for != current->team; }

void Team::in_parallel(void (*start)(void*) noexcept, void* closure) noexcept {
    if (awake_) {
#pragma omp taskgroup
        start(closure);
        return;
    }
    // At the barrier, all threads take any task, those of inner forks too.
    awake_ = true;
#pragma omp parallel num_threads(threads_to_be_had(size_))
    {
        const DefaultFloatEnvironment environment;
        std::optional<Pool> pool;
        const Team* const before = working_for;
        if (omp_get_thread_num() == 0) {
            start(closure);
        } else {
            pool.emplace();
            working_for = this;
        }
#pragma omp barrier
        working_for = before;
    }
    awake_ = false;
}

/// The tasks of one fork, and what they leave for the join.
class Team::Fork {
public:
    Fork(const Strand& parent, Index count, Task task, const void* closure, bool in_turns)
        : parent_(parent),
          task_(task),
          closure_(closure),
          outcomes_(count),
          takers_(in_turns ? std::min<Index>(count, Team::size()) : count),
          next_(takers_) {}

    Index takers() const { return takers_; }

    /// The forking thread takes the first task, and then any of the others that are left. It is not
    /// inlined, so that tests/thread.supp can name it.
    [[gnu::noinline]] void start() noexcept {
        for (Index i = takers_ - 1; i > 0; --i) {
#pragma omp task firstprivate(i)
            take_from(i);
        }
        take_from(0);
    }

    Trace::Moment end() const noexcept {
        Trace::Moment all = Trace::start;
        for (const Outcome& outcome : outcomes_) all = parent_.team->both(all, outcome.end);
        return all;
    }

    void pass_on_failure() const {
        for (const Outcome& outcome : outcomes_)
            if (outcome.failure) std::rethrow_exception(outcome.failure);
    }

private:
    struct Outcome {
        Trace::Moment end = Trace::start;
        std::exception_ptr failure;
    };

    void take_from(Index first) noexcept {
        for (Index i = first; i < length(outcomes_); i = next_++) {
            Strand strand{parent_.team, parent_.moment};
            outcomes_[i].failure = strand.run(task_, closure_, i);
            outcomes_[i].end = strand.moment;
            if (outcomes_[i].failure || takers_ == length(outcomes_)) return;
        }
    }

    const Strand& parent_;
    Task task_;
    const void* closure_;
    List<Outcome> outcomes_;
    Index takers_;
    std::atomic<Index> next_;
};

void Team::fork_join(Index count, Task task, const void* closure, bool in_turns) {
    Strand& strand = *current;
    Fork fork(strand, count, task, closure, in_turns);
    require_room_for_tasks(fork.takers());
    strand.pause();
    strand.team->in_parallel([](void* tasks) noexcept { static_cast<Fork*>(tasks)->start(); }, &fork);
    strand.moment = fork.end();
    strand.resume();
    fork.pass_on_failure();
}

void Background::post() {
    Team::Strand& strand = *Team::current;
    Team* const team = strand.team;
    require_room_for_tasks(1);
    strand.pause();
    posted_at_[posted_ % capacity] = strand.moment;
    ++posted_;
    if (!has_task_.exchange(true)) {
#pragma omp task firstprivate(team)
        {
            work_off(*team);
            has_task_ = false;  // A job that was posted just now waits for the next.
        }
    }
    strand.resume();
}

void Background::work_off(Team& team) noexcept {
    const std::lock_guard lock(working_);
    for (; finished_ < posted_ && !failed_; ++finished_) {
        Team::Strand strand{&team, team.both(finished_at_, posted_at_[finished_ % capacity])};
        failure_ = strand.run(job_, closure_, finished_);
        failed_ = failure_ != nullptr;
        finished_at_ = strand.moment;
    }
}

Index Background::finished() const {
    const Index count = finished_;
    if (failed_) std::rethrow_exception(failure_);
    return count;
}

void Background::wait() {
    Team::Strand& strand = *Team::current;
    strand.pause();
    work_off(*strand.team);
    strand.moment = strand.team->both(strand.moment, finished_at_);
    strand.resume();
    finished();
}

}  // namespace h2
