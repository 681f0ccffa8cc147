// Random samples of the indices that meet a cluster in far blocks.
#pragma once

#include "support/pool.hpp"
#include "support/random.hpp"
#include "tree/cluster_tree.hpp"

namespace h2 {

/// By cluster id, the clusters of the other tree with which it forms far blocks.
using Partners = std::vector<List<const Cluster*>>;

/// Σ (weight f(position))² is an unbiased estimate of Σ f² over the far field.
struct Sample {
    List<std::int32_t> positions;
    List<double> weights;
};

/// The partners of a cluster t and of its ancestors.
class FarField {
public:
    /// t is of `tree`, and its partners are of `others`. Cost: O(1) for each partner.
    FarField(const ClusterTree& tree, const Cluster& t, const ClusterTree& others, const Partners& partners);

    /// The number of positions.
    Index size() const { return size_; }

    /// About `count` positions, or all if there are no more than that. Most lie near t, where the entries
    /// vary fastest; the rest are shared equally among the partners.
    Sample draw(Index count, Random& random) const;

private:
    struct Stratum {
        const Cluster* cluster;
        double share;
    };
    struct Draw {
        Random& random;
        double due;  ///< The next position is taken when the quotas have added up to this.
        Sample sample;
    };

    double squared_distance(const Cluster& s) const;
    void draw_from(const Cluster& s, double quota, Draw& draw) const;

    const ClusterTree& others_;
    List<double> centre_;
    List<Stratum> strata_;
    Index size_ = 0;
};

}  // namespace h2
