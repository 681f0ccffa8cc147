// The only call into METIS, with its side effects contained.
#pragma once

#include "tree/graph.hpp"

namespace h2 {

/// Finds vertex separators in subgraphs of one graph. Results repeat from run to run, and threads may share
/// it for subgraphs that no edge joins.
class MetisSeparators {
public:
    explicit MetisSeparators(const Graph& graph) : graph_(graph), local_(graph.size(), -1) {}

    /// For each of the vertices 0 or 1 for its half, or 2 for the separator. Returns an empty vector if their
    /// subgraph has no edges, or more than METIS can count.
    std::vector<std::int32_t> parts(std::span<const std::int32_t> vertices);

private:
    const Graph& graph_;
    std::vector<std::int32_t> local_;  ///< a vertex's number in the subgraph, and −1 between calls
};

}  // namespace h2
