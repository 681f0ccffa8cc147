// The command line.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "library.hpp"
#include "peers/peers.hpp"
#include "run.hpp"

namespace h2::bench {

struct Case {
    std::string name;
    Index size;
};

struct Request {
    std::string mode;     // one of modes/modes.hpp, or "help"
    std::string problem;  // empty if none is given
    Index size = 0;       // 0 if none is given
    Settings settings;
    PeerChoices peer;
    double wavelengths = 0;
    std::optional<Index> most_steps;  // of CG in a race
    std::string plot;                 // the file for it, if one is wanted
    Repeats repeats;
    Clock clock = Clock::wall;

    /// What a mode runs: the one that the command line names, or else the mode's usual ones.
    std::vector<Case> cases(std::vector<Case> usual) const;
    std::vector<Operation> operations(std::vector<Operation> usual) const;
};

/// Throws std::invalid_argument with the argument and what it should be.
Request parse_request(std::span<char* const> arguments);

extern const char* const usage;

}  // namespace h2::bench
