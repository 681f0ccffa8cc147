// Domains from a minimum-degree ordering, for graphs without small separators, such as networks.
#pragma once

#include "support/options.hpp"
#include "tree/cluster_tree.hpp"
#include "tree/graph.hpp"

namespace h2 {

/// The tree from SuiteSparse's AMD if an exact factorization takes fewer operations on it, and otherwise
/// `dissected`. That is also the result of a build without AMD. Each vertex stands for `node_size` unknowns.
TreePtr or_minimum_degree(const TreePtr& dissected, const Graph& graph, Index node_size,
                          const Options& options);

/// False for such a tree. It has no geometry: all its clusters have one and the same box.
bool has_far_blocks(const ClusterTree& tree);

}  // namespace h2
