// The command line.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "library.hpp"
#include "peers/peers.hpp"
#include "run.hpp"

namespace h2::bench {

struct Request {
    std::string mode;     // one of modes/modes.hpp, or "help"
    std::string problem;  // empty if none is given
    Index size = 0;       // 0 if none is given
    Settings settings;
    PeerChoices peer;
    std::optional<int> repeats;
    Clock clock = Clock::wall;
};

/// Throws std::invalid_argument with the argument and what it should be.
Request parse_request(std::span<char* const> arguments);

extern const char* const usage;

}  // namespace h2::bench
