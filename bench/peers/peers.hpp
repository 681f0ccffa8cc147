// The libraries that we race against. They are optional, and linked into the benchmark program alone.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "run.hpp"

namespace h2::bench {

struct Peer {
    std::string name;
    std::string description;                                         // with its version and settings
    std::function<Run(const Problem&, const Vector& x, Clock)> run;  // gives A⁻¹ x directly, or A² x
};

/// What the command line asks of the peers.
struct PeerChoices {
    std::optional<std::string> name, compression, clustering, ordering;
    std::optional<double> epsilon, eta;
    std::optional<int> leaf_size, svd_below;
    bool alone = false;
};

/// The peers for a problem, with the best settings known where none is chosen.
/// Throws if one was not built in.
std::vector<Peer> choose_peers(const Problem& problem, Operation operation, const PeerChoices& choices);

struct HmatSettings {
    Operation operation;
    bool hodlr;  // or else an H-matrix with strong admissibility
    double epsilon, eta;
    int leaf_size;
    int svd_below;  // smaller blocks are compressed by the SVD
    std::string compression, clustering;
};

Peer hmat_peer(const HmatSettings& settings);
Peer cholmod_peer(const std::string& ordering);

}  // namespace h2::bench
