// Domain-decomposition clusters, by nested dissection.
#pragma once

#include "support/options.hpp"
#include "tree/cluster_tree.hpp"
#include "tree/pattern.hpp"

namespace h2 {

/// A domain has as sons two subdomains and then their separator, as far as they are not empty. Separators are
/// bisected. The graph is that of A + Aᵀ for a checked pattern, and `points` is NULL or has dim ≥ 1 finite
/// coordinates per vertex. Cost: O((n + entries) log n).
template <class Int>
TreePtr tree_from_graph(const Pattern<Int>& pattern, int dim, const double* points, const Options& options);

}  // namespace h2
