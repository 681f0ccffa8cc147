// The dense problems whose entries depend on the distance between two points.
#include <h2arith.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <memory>
#include <numbers>
#include <stdexcept>
#include <utility>

#include "problems/catalog.hpp"
#include "problems/csv.hpp"
#include "problems/obj.hpp"
#include "problems/ring.hpp"

namespace h2::bench {
namespace {

using std::numbers::pi;

/// A(i, j) = w_i w_j f(|x_i − x_j|²) for i ≠ j, and A(i, i) = diagonal_i.
template <int dim, class T, class Function>
class RadialEntries {
public:
    RadialEntries(const Vector& points, const Vector& weights, std::vector<T> diagonal, Function f)
        : sites_(diagonal.size()), diagonal_(std::move(diagonal)), f_(f) {
        for (std::size_t i = 0; i < sites_.size(); ++i) {
            std::copy_n(&points[i * dim], dim, sites_[i].begin());
            sites_[i][dim] = weights[i];
        }
    }

    void operator()(Indices rows, Indices columns, double* reals, Index ld) const {
        T* const block = reinterpret_cast<T*>(reals);
        if (rows.size() >= columns.size())
            fill(rows, columns, block, 1, ld);
        else
            fill(columns, rows, block, ld, 1);
    }

private:
    using Site = std::array<double, dim + 1>;  // coordinates and weight

    /// The matrix is symmetric, so the longer list can run in the inner loop, a gathered strip at a time.
    void fill(Indices inner, Indices outer, T* block, Index inner_step, Index outer_step) const {
        constexpr Index strip = 64;
        std::array<std::array<double, strip>, dim + 1> x;
        std::array<T, strip> value;
        for (Index first = 0; first < std::ssize(inner); first += strip) {
            const Index m = std::min(strip, std::ssize(inner) - first);
            for (Index i = 0; i < m; ++i)
                for (int d = 0; d <= dim; ++d) x[d][i] = sites_[inner[first + i]][d];
            for (Index j = 0; j < std::ssize(outer); ++j) {
                const Site y = sites_[outer[j]];
                for (Index i = 0; i < m; ++i) {
                    double r2 = 0;
                    for (int d = 0; d < dim; ++d) r2 += (x[d][i] - y[d]) * (x[d][i] - y[d]);
                    value[i] = x[dim][i] * y[dim] * f_(r2);
                }
                T* out = block + first * inner_step + j * outer_step;
                for (Index i = 0; i < m; ++i)
                    out[i * inner_step] = inner[first + i] == outer[j] ? diagonal_[outer[j]] : value[i];
            }
        }
    }

    std::vector<Site> sites_;
    std::vector<T> diagonal_;
    Function f_;
};

template <int dim, class T, class Function>
Problem radial(std::string name, Vector points, const Vector& weights, std::vector<T> diagonal, Function f) {
    Problem problem{std::move(name), std::ssize(diagonal), dim, std::move(points)};
    problem.entries = RadialEntries<dim, T, Function>(problem.points, weights, std::move(diagonal), f);
    return problem;
}

/// A built-in kernel, which is f of the squared distance and `at_zero` at distance 0, plus its shift.
template <int dim, class Function>
Problem built_in(std::string name, Vector points, Kernel kernel, double at_zero, Function f) {
    const std::size_t n = points.size() / dim;
    Problem problem =
        radial<dim>(std::move(name), std::move(points), Vector(n, 1.0), Vector(n, at_zero + kernel.shift), f);
    problem.kernel = kernel;
    return problem;
}

Problem exponential(std::string name, Vector points, double length) {
    return built_in<2>(std::move(name), std::move(points), {H2_KERNEL_EXPONENTIAL, length, 0.01}, 1,
                       [rate = -1 / length](double r2) { return std::exp(rate * std::sqrt(r2)); });
}

constexpr auto laplace3d = [](double r2) { return 1 / (4 * pi) / std::sqrt(r2); };

std::string file_name(const std::string& path) { return std::filesystem::path(path).filename().string(); }

/// The triangles of an OBJ file, for the centroid rule.
struct Surface {
    explicit Surface(const std::string& path) {
        for (const Triangle& t : read_obj(path)) {
            for (int d = 0; d < 3; ++d) centroids.push_back((t[0][d] + t[1][d] + t[2][d]) / 3);
            areas.push_back(area(t));
        }
    }

    /// The longest side of the box around the centroids.
    double width() const {
        double longest = 0;
        for (std::size_t d = 0; d < 3; ++d) {
            double low = centroids[d], high = low;
            for (std::size_t k = d; k < centroids.size(); k += 3) {
                low = std::min(low, centroids[k]);
                high = std::max(high, centroids[k]);
            }
            longest = std::max(longest, high - low);
        }
        return longest;
    }

    Vector centroids, areas;
};

}  // namespace

Problem circle(Index n) {
    const double h = 2 * pi * ring_radius / static_cast<double>(n);
    return built_in<2>("circle", ring_points(n), {H2_KERNEL_LAPLACE2D, 1, (1 - std::log(h / 2)) / (2 * pi)},
                       0, [](double r2) { return -1 / (4 * pi) * std::log(r2); });
}

Problem sphere(Index n) {
    const double golden_angle = pi * (3 - std::sqrt(5.0)), count = static_cast<double>(n);
    Vector points;
    for (Index i = 0; i < n; ++i) {
        const double z = 1 - static_cast<double>(2 * i + 1) / count, rho = std::sqrt(1 - z * z);
        const double angle = golden_angle * static_cast<double>(i);
        points.insert(points.end(), {rho * std::cos(angle), rho * std::sin(angle), z});
    }
    const Kernel kernel{H2_KERNEL_LAPLACE3D, 1, 1 / (2 * pi * std::sqrt(4 / count))};
    return built_in<3>("sphere", std::move(points), kernel, 0, laplace3d);
}

Problem cloud(Index n) {
    Vector points = random_vector(2 * n, 2014);
    for (double& x : points) x = (x + 1) / 2;
    return exponential("cloud", std::move(points), 0.1);
}

Problem places(const std::string& path) { return exponential(file_name(path), read_places(path), 5); }

Problem mesh(const std::string& path) {
    const Surface surface(path);
    Vector diagonal;
    for (const double a : surface.areas) diagonal.push_back(a * std::sqrt(a / pi) / 2);
    return radial<3>(file_name(path), surface.centroids, surface.areas, std::move(diagonal), laplace3d);
}

Problem scattering(const std::string& path, double wavelengths) {
    const Surface surface(path);
    const double k = 2 * pi * wavelengths / surface.width();
    if (!std::isfinite(k)) throw std::invalid_argument("the centroids of " + path + " span no wavelength");
    std::vector<Complex> diagonal;
    Vector source;
    for (std::size_t i = 0; i < surface.areas.size(); ++i) {
        const double a = surface.areas[i], half_phase = k * std::sqrt(a / pi) / 2;
        diagonal.push_back(a * std::sin(half_phase) / k * std::polar(1.0, half_phase));
        const Complex incident = std::polar(a, k * surface.centroids[3 * i]);
        source.insert(source.end(), {-incident.real(), -incident.imag()});
    }
    Problem problem = radial<3>(file_name(path), surface.centroids, surface.areas, std::move(diagonal),
                                [k](double r2) { return std::polar(laplace3d(r2), k * std::sqrt(r2)); });
    problem.symmetry = H2_SYMMETRIC;
    problem.complex = true;
    problem.source = std::move(source);
    return problem;
}

}  // namespace h2::bench
