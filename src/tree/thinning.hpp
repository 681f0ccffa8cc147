// Replaces a separator by the smallest one near it.
#pragma once

#include "tree/graph.hpp"

namespace h2 {

/// Where a vertex of a domain goes.
enum Place : std::uint8_t { in_left, in_right, in_separator };

/// A plane that misses the faces of a mesh cuts up to twice as many vertices as need be. The smallest
/// separator within a band around it is a minimum vertex cut, found by as many disjoint paths as can cross
/// the band.
class Thinning {
public:
    explicit Thinning(const Graph& graph) : graph_(graph), index_(graph.size(), outside) {}

    /// `places` belong to the vertices of a domain, and are changed. The band reaches up to `layers` edges to
    /// either side. Of several smallest separators, it takes that nearest to the larger side. Cost: the size
    /// of the domain, and some ten times the edges of the band. Tasks may thin different domains at the same
    /// time.
    void thin(std::span<const std::int32_t> vertices, std::vector<Place>& places, int layers);

private:
    static constexpr std::int32_t outside = -1;

    const Graph& graph_;
    std::vector<std::int32_t> index_;  ///< by vertex, where it stands in the present domain
};

}  // namespace h2
