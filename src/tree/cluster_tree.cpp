#include "tree/cluster_tree.hpp"

#include <algorithm>

#include "support/bytes.hpp"

namespace h2 {

Index ClusterTree::bytes() const {
    return Index{sizeof(*this)} + bytes_of(clusters) + bytes_of(order) + bytes_of(position) +
           bytes_of(points) + bytes_of(boxes);
}

bool same_clusters(const ClusterTree& a, const ClusterTree& b) {
    const auto alike = [](const Cluster& t, const Cluster& s) {
        return t.begin == s.begin && t.size == s.size && t.son_count == s.son_count;
    };
    return &a == &b || (a.order == b.order && std::equal(a.clusters.begin(), a.clusters.end(),
                                                         b.clusters.begin(), b.clusters.end(), alike));
}

}  // namespace h2
