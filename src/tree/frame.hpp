// The directions across which a mesh has the thinnest separators.
#pragma once

#include "support/random.hpp"
#include "tree/graph.hpp"

namespace h2 {

using Direction = std::array<double, 3>;

/// The edges at each of some vertices.
using Stars = std::vector<std::vector<Direction>>;

/// From among vertex(0) … vertex(count − 1), whose points have up to three coordinates.
template <class P, class Vertex>
Stars sample_stars(const P& pattern, const Flags& hubs, Index count, Index dim, const double* points,
                   const Vertex& vertex) {
    Random random;
    Stars stars(defaults::sampled_stars);
    for (std::vector<Direction>& star : stars) {
        const Index u = vertex(std::min(static_cast<Index>(random.uniform() * count), count - 1));
        pattern.for_row(u, [&](Index v) {
            if (u == v || touches_hub(hubs, u, v)) return;
            star.emplace_back();
            for (Index d = 0; d < dim; ++d) star.back()[d] = points[v * dim + d] - points[u * dim + d];
        });
    }
    return stars;
}

/// New coordinates, in which the mesh is 1 wide along each axis.
struct Frame {
    int dim;
    std::array<Direction, 3> axes{};
    /// The volume of a mesh cell in the old coordinates, over that in these. Separators shrink with its root.
    double gain = 0;

    /// Changes the first `dim` coordinates of a point.
    void apply(double* point) const;
};

/// A plane cuts as many vertices as their edges reach across it. In a grid with five points to a stencil,
/// that is least for the diagonals. The search covers the first `dim` axes, which are two or three.
Frame thinnest_frame(Stars stars, int dim);

}  // namespace h2
