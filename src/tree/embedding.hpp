// A geometry for a graph that has no coordinates.
#pragma once

#include "tree/graph.hpp"

namespace h2 {

/// Points whose distances resemble those in the graph, so that an edge is about 1 long. For a mesh they are
/// close to an affine image of its nodes. Different components lie apart.
struct Embedding {
    static constexpr int dim = 3;
    std::vector<double> points;       ///< by vertex
    std::vector<std::int32_t> order;  ///< the vertices by component, the largest first
    std::vector<Index> ends;          ///< where each component ends in `order`
    bool is_solid = false;            ///< whether the largest extends along all three axes
};

/// By multidimensional scaling of the distances to a few landmarks (Brandes and Pich, 2007). It leaves the
/// hubs out. Cost: about a dozen passes over the edges.
Embedding embed(const Graph& graph, const Flags& hubs);

}  // namespace h2
