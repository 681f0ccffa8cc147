// Boxes with sides along the axes, of any size that doubles can hold.
#pragma once

#include <algorithm>

#include "tree/cluster_tree.hpp"

namespace h2 {

/// It does not own its corners.
struct BoxView {
    const double *lower, *upper;
    int dim;

    static BoxView of(const ClusterTree& tree, const Cluster& t) {
        return {tree.lower(t), tree.upper(t), tree.dim};
    }

    double diameter() const {
        double sum = 0;
        for (int d = 0; d < dim; ++d) sum = std::hypot(sum, upper[d] - lower[d]);
        return sum;
    }

    /// It gives the same bits both ways, on which two processes rely.
    double distance(const BoxView& other) const {
        double sum = 0;
        for (int d = 0; d < dim; ++d)
            sum = std::hypot(sum, std::max({lower[d] - other.upper[d], other.lower[d] - upper[d], 0.0}));
        return sum;
    }

    /// Whether it looks small from the other box.
    bool is_far_from(const BoxView& other, double eta) const {
        const double gap = distance(other);
        return gap > 0 && diameter() <= eta * gap;
    }
};

}  // namespace h2
