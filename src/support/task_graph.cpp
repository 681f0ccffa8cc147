#include "support/task_graph.hpp"

#include <cassert>
#include <span>

#include "support/error.hpp"
#include "support/grains.hpp"
#include "support/openmp_limits.hpp"

namespace h2 {
namespace {

/// For each task, those that wait for it, in no particular order.
class Dependents {
public:
    /// Also counts the prerequisites of each task.
    Dependents(const Prerequisites& prerequisites, std::vector<std::int32_t>& waits)
        : first_(waits.size() + 1) {
        const auto for_each_wait = [&](const auto& visit) {
            parallel_ranges(length(waits), grain::graph_tasks, [&](Index first, Index end) {
                List<Index> awaited;
                for (Index task = first; task < end; ++task) {
                    awaited.clear();
                    prerequisites(task, awaited);
                    waits[task] = narrow(length(awaited));
                    for (const Index earlier : awaited) visit(first_[earlier], task);
                }
            });
        };
        // Each list is counted, and then filled from its end.
        for_each_wait([](std::atomic<Index>& size, Index /*task*/) { ++size; });
        Index total = 0;
        for (std::atomic<Index>& size : first_) {
            total += size;
            size.store(total, std::memory_order_relaxed);
        }
        tasks_.resize(total);
        for_each_wait([&](std::atomic<Index>& end, Index task) { tasks_[--end] = narrow(task); });
    }

    std::span<const std::int32_t> of(Index task) const {
        return {tasks_.data() + first_[task], tasks_.data() + first_[task + 1]};
    }

private:
    std::vector<std::atomic<Index>> first_;
    std::vector<std::int32_t> tasks_;
};

}  // namespace

/// A runner is one of OpenMP's tasks. It takes ready tasks until there are none, and starts more runners when
/// there are several. So a thread without work is OpenMP's again, and can help with the forks of others.
class Team::Graph {
public:
    Graph(Index count, const Prerequisites& prerequisites, const std::function<void(Index)>& task)
        : team_(*current->team), task_(task), waits_(count), dependents_(prerequisites, waits_) {
        ready_.reserve(count);
        for (Index i = 0; i < count; ++i)
            if (waits_[i] == 0) ready_.push_back(narrow(i));  // In rising order, they are a heap.
        if (team_.trace_) ready_at_.resize(count);
    }

    void run() {
        Strand& strand = *current;
        require_room_for_tasks(0);
        strand.pause();
        std::ranges::fill(ready_at_, strand.moment);
        end_ = strand.moment;
        if (threads_ == 1)
            work();
        else
            team_.in_parallel([](void* graph) noexcept { static_cast<Graph*>(graph)->work(); }, this);
        strand.moment = end_;
        strand.resume();
        if (failure_) std::rethrow_exception(failure_);
        assert(std::ranges::count(waits_, 0) == length(waits_));
    }

private:
    void work() noexcept {
        std::unique_lock lock(mutex_);
        while (!ready_.empty() && !failure_) {
            std::ranges::pop_heap(ready_, std::greater<>());
            const Index i = ready_.back();
            ready_.pop_back();
            const Index helpers = std::min(length(ready_), threads_ - runners_);
            runners_ += helpers;
            lock.unlock();

            const bool has_started = start_runners(helpers);
            Strand strand{&team_, team_.trace_ ? ready_at_[i] : Trace::start};
            std::exception_ptr failure = strand.run(
                [](const void* graph, Index task) { static_cast<const Graph*>(graph)->task_(task); }, this,
                i);

            lock.lock();
            if (!has_started) runners_ -= helpers;
            if (failure) failure_ = std::move(failure);
            release_dependents(i, strand.moment);
        }
        --runners_;
    }

    /// Without memory for them, the present runners go on alone. It is not inlined, so that
    /// tests/thread.supp can name it.
    [[gnu::noinline]] bool start_runners(Index count) noexcept {
        try {
            if (count > 0) require_room_for_tasks(count);
        } catch (const std::bad_alloc&) {
            return false;
        }
        for (Index i = 0; i < count; ++i) {
#pragma omp task
            work();
        }
        return true;
    }

    void release_dependents(Index task, Trace::Moment moment) noexcept {
        const std::span<const std::int32_t> dependents = dependents_.of(task);
        if (dependents.empty()) end_ = team_.both(end_, moment);
        for (const std::int32_t later : dependents) {
            if (team_.trace_) ready_at_[later] = team_.both(ready_at_[later], moment);
            if (--waits_[later] > 0) continue;
            ready_.push_back(later);
            std::ranges::push_heap(ready_, std::greater<>());
        }
    }

    Team& team_;
    const Index threads_ = Team::size();
    const std::function<void(Index)>& task_;
    std::vector<std::int32_t> waits_;  ///< by task: its prerequisites that have not ended
    Dependents dependents_;

    std::mutex mutex_;
    std::vector<std::int32_t> ready_;
    Index runners_ = 1;
    std::exception_ptr failure_;
    std::vector<Trace::Moment> ready_at_;  ///< only for a profile
    Trace::Moment end_ = Trace::start;
};

void run_graph(Index count, const Prerequisites& prerequisites, const std::function<void(Index)>& task) {
    std::optional<Team> alone;
    if (!Team::exists()) {
        alone.emplace();
        Team::choose(1);
    }
    Team::Graph(count, prerequisites, task).run();
}

}  // namespace h2
