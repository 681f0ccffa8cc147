#include "support/trace.hpp"

#include <algorithm>
#include <functional>
#include <new>
#include <queue>
#include <utility>

namespace h2 {
namespace {

constexpr double seconds_per_fork = 1e-6;

template <class X>
using LeastFirst = std::priority_queue<X, std::vector<X>, std::greater<>>;

}  // namespace

Trace::Moment Trace::add(const Piece& piece) noexcept {
    const std::lock_guard lock(mutex_);
    try {
        pieces_.push_back(piece);
    } catch (const std::bad_alloc&) {
        is_whole_ = false;
    }
    return length(pieces_) - 1;
}

Trace::Moment Trace::both(Moment a, Moment b) noexcept {
    return a == start || b == start || a == b ? std::max(a, b) : add({0, {a, b}});
}

double Trace::finishing_time(Index cores, double seconds_per_piece) const {
    // The waits for one piece form a linked list. Wait number 2 i + j is waits_for[j] of piece i.
    constexpr Index none = -1;
    std::vector<Index> first_wait(pieces_.size(), none), next_wait(2 * pieces_.size());
    std::vector<int> open_waits(pieces_.size());
    LeastFirst<std::pair<double, Index>> ready;
    for (Index i = 0; i < length(pieces_); ++i) {
        for (const Index j : {0, 1}) {
            const Moment awaited = pieces_[i].waits_for[j];
            if (awaited == start) continue;
            next_wait[2 * i + j] = std::exchange(first_wait[awaited], 2 * i + j);
            ++open_waits[i];
        }
        if (open_waits[i] == 0) ready.emplace(0, i);
    }

    LeastFirst<double> free_at(std::greater<>(), std::vector<double>(cores, 0));
    std::vector<double> ready_at(pieces_.size());
    double last = 0;
    while (!ready.empty()) {
        auto [time, i] = ready.top();
        ready.pop();
        if (pieces_[i].seconds > 0) {
            time = std::max(time, free_at.top()) + seconds_per_piece + pieces_[i].seconds;
            free_at.pop();
            free_at.push(time);
        }
        last = std::max(last, time);
        for (Index wait = first_wait[i]; wait != none; wait = next_wait[wait]) {
            const Index waiting = wait / 2;
            ready_at[waiting] = std::max(ready_at[waiting], time);
            if (--open_waits[waiting] == 0) ready.emplace(ready_at[waiting], waiting);
        }
    }
    return last;
}

Profile Trace::profile(int cores) const noexcept {
    constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
    if (!is_whole_) return {unknown, unknown, unknown};
    try {
        Profile profile;
        std::vector<double> ends(pieces_.size());
        for (Index i = 0; i < length(pieces_); ++i) {
            for (const Moment awaited : pieces_[i].waits_for)
                if (awaited != start) ends[i] = std::max(ends[i], ends[awaited]);
            ends[i] += pieces_[i].seconds;
            profile.work += pieces_[i].seconds;
            profile.span = std::max(profile.span, ends[i]);
        }
        profile.simulated = cores == 1 ? profile.work : finishing_time(cores, seconds_per_fork);
        return profile;
    } catch (const std::bad_alloc&) {
        return {unknown, unknown, unknown};
    }
}

}  // namespace h2
