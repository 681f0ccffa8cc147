// The curve of the problems bem2d and circle.
#pragma once

#include <cmath>
#include <numbers>

#include "problems/problem.hpp"

namespace h2::bench {

/// The single layer is positive definite on circles of radius below 1, and singular on the unit circle.
constexpr double ring_radius = 1.0 / 3;

/// The midpoints of n equal arcs.
inline Vector ring_points(Index n) {
    Vector points;
    for (Index i = 0; i < n; ++i) {
        const double angle = std::numbers::pi * static_cast<double>(2 * i + 1) / static_cast<double>(n);
        points.insert(points.end(), {ring_radius * std::cos(angle), ring_radius * std::sin(angle)});
    }
    return points;
}

}  // namespace h2::bench
