// What one process knows of the cluster trees of all others, and the blocks that it has with them.
#pragma once

#include "distributed/network.hpp"
#include "tree/cluster_tree.hpp"

namespace h2 {

/// The clustered subdomain of this process.
struct Home {
    TreePtr tree;
    std::vector<Index> rows;  ///< by position, as the entries callback numbers them
};

/// The other trees, each down to the clusters that look small from this subdomain. Those have a sample of
/// their points, and the nearer leaves have all of theirs.
struct Ghosts {
    /// Its root only stands for the whole. The roots of the other trees have no father.
    TreePtr forest;
    std::vector<Index> rows;     ///< by position
    std::vector<double> masses;  ///< by position: how many rows it stands for

    struct Origin {
        std::int32_t id;  ///< in its own tree
        bool unfit;
    };
    std::vector<Origin> origins;  ///< by cluster id

    struct Peer {
        const Cluster* root;  ///< NULL for this process, and if either has no rows
        double eta;           ///< of the blocks between the two
    };
    std::vector<Peer> peers;  ///< by process
};

/// `unfit` tells by id which clusters of this process have no basis. Its ancestors then have none either.
/// `samples` is the most that stand for one cluster.
Ghosts exchange_ghosts(const Network& network, const Home& home, const std::vector<bool>& unfit,
                       Index samples);

/// A cluster as one side of a block: by its basis if it is far, and otherwise, as a leaf, by all its rows.
struct Piece {
    const Cluster* cluster;
    bool far;
};

struct Pair {
    Piece own, ghost;
};

/// The blocks that tile the rows of this process and the columns of one peer. The peer finds their mirror
/// images, so that each knows without asking what the other needs.
std::vector<Pair> pairs_with(const ClusterTree& tree, const std::vector<bool>& unfit, const Ghosts& ghosts,
                             const Ghosts::Peer& peer);

}  // namespace h2
