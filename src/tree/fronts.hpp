// The pattern of an exact factor on a dissection tree.
#pragma once

#include <algorithm>
#include <optional>

#include "tree/cluster_tree.hpp"
#include "tree/pattern.hpp"

namespace h2 {

/// The dense matrix in which the last unknowns of a domain are eliminated: its separator or, if it is a leaf,
/// all of them.
struct Front {
    const Cluster* domain;
    std::vector<Front> sons;           ///< of its subdomains, or of theirs where one has no separator
    std::int32_t first;                ///< Its pivots are the positions from here to the end of the domain.
    std::vector<std::int32_t> border;  ///< the later positions that they are coupled with, ascending
    double operations = 0;  ///< of a real Cholesky factorization, with those of all fronts below it
    double entries = 0;     ///< of its triangle, likewise

    Index pivots() const { return domain->end() - first; }
    /// The clusters that hold its pivots.
    std::span<const Cluster> pivot_clusters() const {
        if (domain->is_leaf()) return {domain, 1};
        return domain->sons().subspan(std::ranges::count(domain->sons(), true, &Cluster::domain));
    }
};

using SortedRows = Pattern<Index, std::int32_t>;

/// The front of the root, for the matrix whose lower triangle has the pattern of these upper triangles,
/// transposed. Their rows are sorted, and in the tree's order. There is none if the tree does not dissect the
/// pattern, or as soon as the operations exceed the limit. Cost: O(entries + sum of the borders).
std::optional<Front> find_fronts(const ClusterTree& tree, std::span<const SortedRows> patterns,
                                 double most_operations);

}  // namespace h2
