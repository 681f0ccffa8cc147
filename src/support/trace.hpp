// The timed pieces of a call's tasks, and which of them waited for which.
#pragma once

#include <array>
#include <mutex>
#include <vector>

#include "support/types.hpp"

namespace h2 {

/// Processor time in seconds.
struct Profile {
    double work = 0;       ///< of all tasks together
    double span = 0;       ///< of the longest chain of tasks that wait for each other
    double simulated = 0;  ///< until all have ended, if each thread had a core
};

/// Any thread may add to it. If memory runs out, the profile is NaN and the call goes on.
class Trace {
public:
    /// The end of a piece.
    using Moment = Index;
    static constexpr Moment start = -1;

    /// A piece that began at `moment` and took so long.
    Moment after(Moment moment, double seconds) noexcept { return add({seconds, {moment, start}}); }
    /// When both have passed.
    Moment both(Moment a, Moment b) noexcept;

    /// The simulation gives the pieces, as they become ready, to the core that is free first. It charges a
    /// fork for each, and nothing for memory traffic.
    Profile profile(int cores) const noexcept;

private:
    struct Piece {
        double seconds;
        std::array<Moment, 2> waits_for;
    };

    Moment add(const Piece& piece) noexcept;
    double finishing_time(Index cores, double seconds_per_piece) const;

    std::mutex mutex_;
    std::vector<Piece> pieces_;
    bool is_whole_ = true;
};

}  // namespace h2
