// The nodes of the layered schedule, and their levels. They depend on the cluster tree alone.
#pragma once

#include <vector>

#include "tree/cluster_tree.hpp"

namespace h2::layered {

/// The tree is cut at a depth. Each cluster from there on is a node, with the same number, and those at the
/// cut have level 1. Level 0 is the top: it has the leaves above the cut, and a father of its own for each
/// node of level 1.
struct Hierarchy {
    static constexpr std::int32_t none = -1;

    struct Place {
        const Cluster* cluster = nullptr;
        std::int32_t level = none;  ///< none for the clusters above the cut that have sons
        std::int32_t father = none, first_son = none, son_count = 0;
    };

    Index cut;
    std::vector<Place> places;                      ///< by node
    std::vector<std::vector<std::int32_t>> levels;  ///< their nodes, in the tree's order
    std::vector<std::int32_t> preorder;             ///< all places, fathers first

    Hierarchy(const ClusterTree& tree, Index cut_depth);

private:
    void add(const Cluster& t, Index depth);
};

/// The first depth at which the tree has too many clusters and leaves above them for the top. It is one more
/// than the depth of the tree if there is none.
Index cut_of(const ClusterTree& tree);

}  // namespace h2::layered
