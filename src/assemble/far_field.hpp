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

    struct Stratum {
        const Cluster* cluster;
        double share;  ///< of the samples
    };
    const List<Stratum>& strata() const { return strata_; }

    /// The number of positions.
    Index size() const { return size_; }
    Index partners_per_level() const { return length(strata_) / levels_; }

    /// About `count` positions, or all if there are no more than that. Most lie near t, where the entries
    /// vary fastest; of the rest, half are uniform and half are shared equally among the partners.
    Sample draw(Index count, Random& random) const;

    /// Appends the closest position of each partner that is nearly as close as the closest.
    void append_closest(Sample& sample) const;

private:
    struct Draw {
        Random& random;
        double due;  ///< The next position is taken when the quotas have added up to this.
        Sample sample;
    };

    double squared_distance(const double* low, const double* high) const;
    double squared_distance(const Cluster& s) const {
        return squared_distance(others_.lower(s), others_.upper(s));
    }
    void draw_from(const Cluster& s, double quota, Draw& draw) const;

    const ClusterTree& others_;
    List<std::pair<double, double>> core_;  ///< by dimension, the inner part of the box of t
    List<Stratum> strata_;
    Index size_ = 0, levels_ = 0;
    double nearest_ = std::numeric_limits<double>::max();  ///< the least squared distance of a partner
};

}  // namespace h2
