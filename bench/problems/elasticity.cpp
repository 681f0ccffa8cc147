// Linear elasticity by trilinear elements on a cube.
#include <algorithm>
#include <array>
#include <cmath>

#include "problems/catalog.hpp"

namespace h2::bench {
namespace {

using GridPoint = std::array<Index, 3>;

/// The integral along one axis of the hat functions i and j, of which either may be differentiated. They lie
/// on the nodes 0 … last at distance 1. GridPoint 0 has no element before it unless `is_held`.
double hat_integral(Index i, bool i_derived, Index j, bool j_derived, Index last, bool is_held) {
    double sum = 0;
    for (const Index element : {i - 1, i}) {  // from that node to the next
        if (element < (is_held ? -1 : 0) || element >= last || (j != element && j != element + 1)) continue;
        const double i_slope = i == element ? -1 : 1, j_slope = j == element ? -1 : 1;
        if (i_derived && j_derived)
            sum += i_slope * j_slope;
        else if (i_derived || j_derived)
            sum += (i_derived ? i_slope : j_slope) / 2;
        else
            sum += i == j ? 1.0 / 3 : 1.0 / 6;
    }
    return sum;
}

/// The entry for displacement a of node p and displacement b of node q.
double stiffness(const GridPoint& p, int a, const GridPoint& q, int b, Index side) {
    constexpr double poisson = 0.3, mu = 1, lambda = 2 * mu * poisson / (1 - 2 * poisson);
    const auto gradients = [&](int of_p, int of_q) {
        double product = 1;
        for (int d = 0; d < 3; ++d)
            product *= hat_integral(p[d], d == of_p, q[d], d == of_q, side - 1, d == 0);
        return product;
    };
    if (a != b) return lambda * gradients(a, b) + mu * gradients(b, a);
    return (lambda + mu) * gradients(a, a) + mu * (gradients(0, 0) + gradients(1, 1) + gradients(2, 2));
}

}  // namespace

Problem elasticity(Index side) {
    Problem problem{"elasticity", 3 * side * side * side, 3};
    Csr& matrix = problem.sparse.emplace();
    for (Index row = 0; row < problem.n; ++row) {
        const GridPoint p{row / 3 % side, row / 3 / side % side, row / 3 / side / side};
        for (const Index coordinate : p) problem.points.push_back(static_cast<double>(coordinate));
        for (int neighbour = 0; neighbour < 27; ++neighbour) {
            const GridPoint q{p[0] + neighbour % 3 - 1, p[1] + neighbour / 3 % 3 - 1,
                              p[2] + neighbour / 9 - 1};
            if (std::ranges::min(q) < 0 || std::ranges::max(q) >= side) continue;
            for (int b = 0; b < 3; ++b)
                matrix.add(3 * (q[0] + side * (q[1] + side * q[2])) + b,
                           stiffness(p, static_cast<int>(row % 3), q, b, side));
        }
        matrix.end_row();
    }
    return problem;
}

}  // namespace h2::bench
