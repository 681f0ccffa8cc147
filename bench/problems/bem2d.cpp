// Galerkin entries of the single layer on a circle of radius R. For arcs of angle δ that are d apart,
//
//     A(d) = −(Rδ)²/2π · ∫₋₁¹ (1 − |s|) log(2R |sin((d + s) δ/2)|) ds.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>
#include <utility>

#include "problems/catalog.hpp"
#include "problems/ring.hpp"

namespace h2::bench {
namespace {

using std::numbers::pi;

struct Node {
    double s, weight;
};

/// The Legendre polynomial of degree m at x, and its derivative.
std::pair<double, double> legendre(int m, double x) {
    double p = 1, below = 0;
    for (int k = 1; k <= m; ++k) below = std::exchange(p, ((2 * k - 1) * x * p - (k - 1) * below) / k);
    return {p, m * (x * p - below) / (x * x - 1)};
}

/// The Gauss rule with m nodes on [0, 1], by Newton's method.
std::vector<Node> gauss_rule(int m) {
    std::vector<Node> rule;
    for (int k = 0; k < m; ++k) {
        double x = std::cos(pi * (k + 0.75) / (m + 0.5));
        for (int step = 0; step < 6; ++step) {
            const auto [p, slope] = legendre(m, x);
            x -= p / slope;
        }
        const double slope = legendre(m, x).second;
        rule.push_back({(x + 1) / 2, 1 / ((1 - x * x) * slope * slope)});
    }
    return rule;
}

/// ∫₋₁¹ (1 − |s|) f(d + s) ds. Twelve nodes on each half reach rounding if f is analytic within 1
/// of the interval.
template <class Function>
double hat_integral(double d, Function f) {
    static const std::vector<Node> rule = gauss_rule(12);
    double sum = 0;
    for (const auto& [s, weight] : rule) sum += weight * (1 - s) * (f(d - s) + f(d + s));
    return sum;
}

/// The integral in A(d). For the same or a neighbouring arc,
/// the singular part log(Rδ|d + s|) has a closed form.
double mean_log_distance(Index d, double delta) {
    const auto apart = static_cast<double>(d);
    if (d > 1)
        return hat_integral(apart,
                            [&](double t) { return std::log(2 * ring_radius * std::sin(t * delta / 2)); });
    const double singular = std::log(ring_radius * delta) + (d == 0 ? 0 : 2 * std::numbers::ln2) - 1.5;
    return singular +
           hat_integral(apart, [&](double t) { return std::log(std::sin(t * delta / 2) / (t * delta / 2)); });
}

}  // namespace

Problem bem2d(Index n) {
    if (n < 3) throw std::invalid_argument("bem2d needs at least 3 unknowns");
    const double delta = 2 * pi / static_cast<double>(n), h = ring_radius * delta;
    Vector values(n / 2 + 1);
    for (Index d = 0; d <= n / 2; ++d) values[d] = -h * h / (2 * pi) * mean_log_distance(d, delta);

    Problem problem{"bem2d", n, 2, ring_points(n)};
    problem.entries = [n, values = std::move(values)](Indices rows, Indices columns, double* block,
                                                      Index ld) {
        for (Index j = 0; j < std::ssize(columns); ++j)
            for (Index i = 0; i < std::ssize(rows); ++i) {
                const Index d = std::abs(rows[i] - columns[j]);
                block[i + j * ld] = values[std::min(d, n - d)];
            }
    };
    return problem;
}

}  // namespace h2::bench
