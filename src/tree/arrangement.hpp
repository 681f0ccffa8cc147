// Points that are reordered in place, together with their indices.
#pragma once

#include <algorithm>
#include <bit>

#include "tree/cluster_tree.hpp"

namespace h2 {

/// The positions begin … end − 1.
struct Positions {
    Index begin, end;
    Index size() const { return end - begin; }
};

/// Along `axis`, the positions before `middle` lie at or below `plane`, and the others at or above it.
struct Halves {
    int axis;
    double plane;
    Index middle;
};

/// Calls f with the dimension, as a constant if it is a usual one, so that loops over it are unrolled.
template <class F>
decltype(auto) with_dimension(int dim, const F& f) {
    if (dim == 2) return f(std::integral_constant<int, 2>{});
    if (dim == 3) return f(std::integral_constant<int, 3>{});
    return f(dim);
}

/// Works on `order` and `points` of a tree under construction.
class Arrangement {
public:
    explicit Arrangement(ClusterTree& tree)
        : dim_(tree.dim), order_(tree.order.data()), points_(tree.points.data()), box_(Index{2} * dim_) {}

    int dim() const { return dim_; }
    std::int32_t index(Index at) const { return order_[at]; }
    std::span<const std::int32_t> indices(Positions range) const {
        return {order_ + range.begin, order_ + range.end};
    }
    /// Those along one axis, which lie `dim` apart.
    const double* coordinates(int axis) const { return points_ + axis; }
    double coordinate(Index at, int axis) const { return points_[at * dim_ + axis]; }

    void swap(Index a, Index b) {
        std::swap(order_[a], order_[b]);
        for (Index d = 0; d < dim_; ++d) std::swap(points_[a * dim_ + d], points_[b * dim_ + d]);
    }

    /// Moves the point at range.begin + from[i] to range.begin + i.
    void permute(Positions range, const std::int32_t* from);

    /// Cuts two or more points across the longest side of their box, measured in `units` if given, and leaves
    /// neither half empty. The cut is at the midpoint, or at the median if the larger half could otherwise
    /// not be halved down to single points within `levels` more cuts. Cost: O(size).
    Halves halve(Positions range, int levels, const double* units = nullptr);

    /// Goes on halving, so that points that are near in space get near positions.
    void sort(Positions range, int levels);

private:
    int longest_axis(Positions range, const double* units);
    Index partition(Positions range, int axis, double plane);
    Halves halve_at_median(Positions range, int axis);

    int dim_;
    std::int32_t* order_;
    double* points_;
    std::vector<double> box_;  ///< of the range last given to longest_axis()
    std::vector<double> spare_points_;
    std::vector<std::int32_t> spare_order_;
};

/// How often `size` must be halved to reach 1.
inline int halvings(Index size) {
    return size <= 1 ? 0 : static_cast<int>(std::bit_width(static_cast<std::uint64_t>(size - 1)));
}

}  // namespace h2
