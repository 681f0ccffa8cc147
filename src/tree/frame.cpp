#include "tree/frame.hpp"

#include <numbers>

namespace h2 {
namespace {

double dot(const Direction& a, const Direction& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

/// The mean over the stars of how far their edges reach along u.
double reach_along(const Stars& stars, const Direction& u) {
    double sum = 0;
    for (const std::vector<Direction>& star : stars) {
        double longest = 0;
        for (const Direction& edge : star) longest = std::max(longest, std::abs(dot(edge, u)));
        sum += longest;
    }
    return sum / static_cast<double>(stars.size());
}

/// Unit vectors over half a circle or half a sphere, about five degrees apart.
std::vector<Direction> trial_directions(int dim) {
    constexpr int steps = 36;
    constexpr double step = std::numbers::pi / steps;
    std::vector<Direction> directions;
    for (int latitude = 0; latitude <= (dim == 3 ? steps / 2 : 0); ++latitude) {
        const double z = std::sin(latitude * step), radius = std::cos(latitude * step);
        const int count = latitude == 0 ? steps : 1 + static_cast<int>(2 * steps * radius);
        for (int k = 0; k < count; ++k) {
            const double angle = latitude == 0 ? k * step : 2 * std::numbers::pi * k / count;
            directions.push_back({radius * std::cos(angle), radius * std::sin(angle), z});
        }
    }
    return directions;
}

}  // namespace

void Frame::apply(double* point) const {
    Direction old{};
    std::copy_n(point, dim, old.begin());
    for (int d = 0; d < dim; ++d) point[d] = dot(axes[d], old);
}

Frame thinnest_frame(Stars stars, int dim) {
    Frame frame{dim, {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}};
    Direction width{1, 1, 1};
    for (int d = 0; d < dim; ++d) width[d] = reach_along(stars, frame.axes[d]);
    if (!std::ranges::all_of(width, [](double w) { return std::isnormal(w); })) return frame;
    for (std::vector<Direction>& star : stars)
        for (Direction& edge : star)
            for (int d = 0; d < dim; ++d) edge[d] /= width[d];

    // Each axis in turn is that with the most mesh widths in its part orthogonal to those before.
    std::vector<Direction> trials = trial_directions(dim);
    for (Direction& u : trials) {
        const double reach = std::max(reach_along(stars, u), epsilon);
        for (double& x : u) x /= reach;
    }
    std::vector<Direction> parts = trials;
    frame.gain = 1;
    for (int axis = 0; axis < dim; ++axis) {
        const auto longest =
            std::ranges::max_element(parts, {}, [](const Direction& u) { return dot(u, u); });
        for (int d = 0; d < dim; ++d) frame.axes[axis][d] = trials[longest - parts.begin()][d] / width[d];
        const Direction taken = *longest;
        frame.gain *= std::sqrt(dot(taken, taken));
        for (Direction& u : parts) {
            const double share = dot(u, taken) / dot(taken, taken);
            for (int d = 0; d < dim; ++d) u[d] -= share * taken[d];
        }
    }
    return frame;
}

}  // namespace h2
