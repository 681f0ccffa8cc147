// Threads that stand in for the processes of a distributed matrix.
#pragma once

#include <algorithm>
#include <array>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <numeric>
#include <thread>

#include "tests/support/handles.hpp"

namespace test {

using ShareHandle = Handle<h2_share_t, h2_share_destroy>;
using Messages = std::vector<std::vector<double>>;

/// A callback's `network` is a Port.
class Network {
public:
    struct Port {
        Network* network;
        std::int32_t process;
        Messages log{};  ///< what it has received in each exchange
        std::string error{};
        const Index* counts = nullptr;
        const double* send = nullptr;
    };

    explicit Network(std::int32_t processes) {
        for (std::int32_t process = 0; process < processes; ++process) ports.push_back({this, process});
    }

    /// Runs work(port) for each process, and returns the statuses. After a failure, all exchanges fail.
    std::vector<h2_status_t> run(const std::function<h2_status_t(Port&)>& work) {
        std::vector<h2_status_t> statuses(ports.size());
        std::vector<std::thread> threads;
        threads.reserve(ports.size());
        broken_ = false;
        waiting_ = 0;
        for (Port& port : ports)
            threads.emplace_back([&] {
                statuses[port.process] = work(port);
                if (statuses[port.process] == H2_OK) return;
                port.error = h2_last_error();
                const std::scoped_lock lock(mutex_);
                broken_ = true;
                changed_.notify_all();
            });
        for (std::thread& thread : threads) thread.join();
        return statuses;
    }

    static std::int32_t exchange(void* user, std::int32_t /*route*/, Index width, const Index* send_counts,
                                 const double* send, const Index* /*receive_counts*/, double* receive) {
        Port& own = *static_cast<Port*>(user);
        own.counts = send_counts;
        own.send = send;
        if (!own.network->meet()) return 1;
        double* end = receive;
        for (const Port& other : own.network->ports) {
            const Index before = std::accumulate(other.counts, other.counts + own.process, Index{0});
            end = std::copy_n(other.send + before * width, other.counts[own.process] * width, end);
        }
        own.log.emplace_back(receive, end);
        return own.network->meet() ? 0 : 1;
    }

    std::vector<Port> ports;

private:
    /// Waits for all, unless one has failed.
    bool meet() {
        std::unique_lock lock(mutex_);
        const Index round = round_;
        if (++waiting_ == std::ssize(ports)) {
            waiting_ = 0;
            ++round_;
            changed_.notify_all();
        }
        changed_.wait(lock, [&] { return round_ != round || broken_; });
        return round_ != round;
    }

    std::mutex mutex_;
    std::condition_variable changed_;
    Index waiting_ = 0, round_ = 0;
    bool broken_ = false;
};

/// Lets one process go through a run again alone, from the log of its Port.
struct Replay {
    const Messages& log;
    Index next = 0;

    static std::int32_t exchange(void* user, std::int32_t /*route*/, Index /*width*/, const Index* /*sent*/,
                                 const double* /*send*/, const Index* /*received*/, double* receive) {
        Replay& replay = *static_cast<Replay*>(user);
        std::ranges::copy(replay.log[replay.next++], receive);
        return 0;
    }
};

}  // namespace test
