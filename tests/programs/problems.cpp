// The benchmark's matrices against their definitions, worked out another way.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "problems/catalog.hpp"
#include "tests/programs/fixture.hpp"

namespace {

using namespace h2::bench;
using std::numbers::pi;
using test::Fixture;
using Real = long double;

void assert_close(double value, Real truth, double relative) {
    assert_at_most(static_cast<double>(std::abs(value / truth - 1)), relative, value, " against ", truth);
}

double entry(const Problem& problem, Index i, Index j) {
    double value = 0;
    problem.entries({&i, 1}, {&j, 1}, &value, 1);
    return value;
}

/// ∫₀^length f by the tanh-sinh rule, which takes singularities at the ends.
template <class Function>
Real integral(Real length, Function f) {
    constexpr Real step = 1.0L / 16, half_pi = std::numbers::pi_v<Real> / 2;
    Real sum = 0;
    for (int k = -54; k <= 54; ++k) {
        const Real u = half_pi * std::sinh(k * step);
        sum += half_pi * std::cosh(k * step) / (2 * std::pow(std::cosh(u), 2)) *
               f(length / (1 + std::exp(-2 * u)));
    }
    return sum * step * length;
}

/// The double integral over two arcs that are d apart, with the singularity at an end of each inner integral.
Real galerkin_entry(Index n, Index d) {
    const Real radius = 1.0L / 3, two_pi = 2 * std::numbers::pi_v<Real>, delta = two_pi / n;
    const auto kernel = [&](Real angle) { return -std::log(2 * radius * std::sin(angle / 2)) / two_pi; };
    return radius * radius * integral(delta, [&](Real s) {
               if (d == 0) return 2 * integral(s, kernel);
               return integral(delta, [&](Real t) { return kernel((d - 1) * delta + s + t); });
           });
}

void bem2d_entries_are_exact_to_rounding(void**) {
    for (const Index n : {3, 4, 7, 64, 262144}) {
        const Problem problem = bem2d(n);
        for (const Index d : {Index{0}, Index{1}, Index{2}, Index{3}, n / 3, n / 2}) {
            if (d > n / 2) continue;
            const Real truth = galerkin_entry(n, d);
            assert_close(entry(problem, 1, 1 + d), truth, 4e-15);
            assert_close(entry(problem, (n - 1 + d) % n, n - 1), truth, 4e-15);
        }
    }
}

/// The single layer maps cos(kφ) to R/2k times itself, and a constant to −R log R times itself.
void bem2d_has_the_operators_eigenvalues(void**) {
    const Index n = 1000;
    const Problem problem = bem2d(n);
    const double radius = 1.0 / 3, h = 2 * pi * radius / n;
    const std::vector<Index> row{123};
    assert_close(true_product(problem, row, Vector(n, 1.0))[0], -h * radius * std::log(radius), 1e-14);
    Vector x(n);
    for (Index i = 0; i < n; ++i) x[i] = problem.points[2 * i];
    assert_close(true_product(problem, row, x)[0], h * radius / 2 * x[row[0]], 1e-5);  // O(h²)
}

/// The product of sin(π x_d) is an eigenvector of the stencil.
void stencils_have_the_laplacians_eigenvector(void**) {
    const Index side = 6;
    for (const Problem& problem : {fem2d(side), fem3d(side)}) {
        Vector x(problem.n, 1.0);
        for (Index k = 0; k < problem.n * problem.dim; ++k)
            x[k / problem.dim] *= std::sin(pi * problem.points[k]);
        const Vector y = true_product(problem, sample_rows(problem.n, problem.n), x);
        for (Index i = 0; i < problem.n; ++i)
            assert_close(y[i], 2 * problem.dim * (1 - std::cos(pi / (side + 1))) * x[i], 1e-13);
    }
}

/// Upwind differences are exact for a linear function, and their matrix is an M-matrix.
void convection_differentiates_along_the_wind(void**) {
    const Index side = 9;
    const Problem problem = convection(side);
    Vector u(problem.n);
    for (Index i = 0; i < problem.n; ++i) u[i] = problem.points[2 * i] + 3 * problem.points[2 * i + 1];
    const Csr& a = *problem.sparse;
    for (Index i = 0; i < problem.n; ++i) {
        for (Index k = a.row_start[i]; k < a.row_start[i + 1]; ++k)
            assert_true((a.values[k] > 0) == (a.columns[k] == i));
        if (a.row_start[i + 1] - a.row_start[i] < 5) continue;
        const double x = 2 * problem.points[2 * i] - 1, y = 2 * problem.points[2 * i + 1] - 1;
        const double slope = 2 * y * (1 - x * x) - 6 * x * (1 - y * y);
        assert_at_most(std::abs(true_product(problem, {&i, 1}, u)[0] - slope / 100), 1e-15, "row ", i);
    }
}

/// Checks a tall and a wide block, with a gap below each column.
template <class Function>
void assert_radial(const Problem& problem, double diagonal, Function f) {
    const std::vector<Index> many = sample_rows(problem.n, 150), few{many[70], 3, many[0]};
    for (const auto& [rows, columns] : {std::pair{many, few}, std::pair{few, many}}) {
        const Index ld = std::ssize(rows) + 1;
        Vector block(ld * columns.size(), -1.0);
        problem.entries(rows, columns, block.data(), ld);
        for (Index j = 0; j < std::ssize(columns); ++j) {
            for (Index i = 0; i < std::ssize(rows); ++i) {
                double r = 0;
                for (Index d = 0; d < problem.dim; ++d)
                    r = std::hypot(r, problem.points[rows[i] * problem.dim + d] -
                                          problem.points[columns[j] * problem.dim + d]);
                assert_close(block[i + j * ld], rows[i] == columns[j] ? diagonal : f(r), 1e-14);
            }
            assert_true(block[ld - 1 + j * ld] == -1);
        }
    }
}

void kernel_entries_follow_their_formulas(void**) {
    assert_radial(circle(400), (1 - std::log(pi / 1200)) / (2 * pi),
                  [](double r) { return -std::log(r) / (2 * pi); });
    assert_radial(sphere(400), 5 / pi, [](double r) { return 1 / (4 * pi * r); });
    assert_radial(cloud(400), 1.01, [](double r) { return std::exp(-r / 0.1); });
}

/// A unit charge spread over the unit sphere has the potential 1/4π on it.
void sphere_points_are_evenly_spread(void**) {
    const Index n = 4000;
    for (const double potential : true_product(sphere(n), sample_rows(n, 20), Vector(n, 1.0 / n)))
        assert_close(potential, 1 / (4 * pi), 1e-2);
}

void files_give_their_matrices(void**) {
    const Fixture obj("v 0 0 0\nv 2 0 0\nv 0 3 0\nv -1 -1 5\nv 3 0 5\nv 0 4 5\nf 1 2 3\nf 4 5 6\n", ".OBJ");
    const Problem surface = make_problem(obj.path(), 0);  // areas 3 and 9.5, centroids 5 apart
    assert_close(entry(surface, 0, 1), 3 * 9.5 / (4 * pi * 5), 1e-15);
    assert_close(entry(surface, 0, 0), 3 * std::sqrt(3 / pi) / 2, 1e-15);

    const Problem waves = make_problem(obj.path(), 0, 1.25);  // so k = π/2
    const Vector column = true_product(waves, sample_rows(2, 2), {1, 0, 0, 0});
    const Real radius = std::sqrt(3 / pi);
    assert_close(column[0], 3 * integral(radius, [](Real r) { return std::cos(pi / 2 * r) / 2; }), 1e-14);
    assert_close(column[1], 3 * integral(radius, [](Real r) { return std::sin(pi / 2 * r) / 2; }), 1e-14);
    assert_at_most(std::abs(column[2]), 1e-15, "a quarter of a wave turns the entry by i");
    assert_close(column[3], entry(surface, 0, 1), 1e-15);

    const Problem towns = make_problem(Fixture("lat,lon\n1,1\n4,5\n1,1\n", ".csv").path(), 0);
    assert_close(entry(towns, 0, 1), std::exp(-1.0), 1e-15);
    assert_true(entry(towns, 0, 2) == 1 && entry(towns, 2, 2) == 1.01);

    const Fixture mtx("%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 2\n2 1 1\n2 2 3\n",
                      ".mtx");
    assert_close(true_residual(make_problem(mtx.path(), 0), {3, 4}, {1, 0}), std::sqrt(10.0) / 5, 1e-15);

    const Fixture complex(
        "%%MatrixMarket matrix coordinate complex hermitian\n2 2 3\n1 1 2 0\n2 1 1 4\n2 2 3 0\n", ".mtx");
    assert_true(true_product(make_problem(complex.path(), 0), sample_rows(2, 2), {0, 0, 0, 1}) ==
                Vector({4, 1, 0, 3}));
}

void the_probe_knows_the_square(void**) {
    for (const Problem& problem : {circle(1500), convection(10)}) {
        const SquareProbe probe(problem);
        const std::vector<Index> all = sample_rows(problem.n, problem.n);
        Vector y = true_product(problem, all, true_product(problem, all, probe.x));
        for (double& value : y) value *= 1.001;
        assert_close(probe.error(y), 0.001, 1e-9);
    }
}

void refuses_matrices_that_give_no_system(void**) {
    const std::string banner = "%%MatrixMarket matrix coordinate ";
    test::assert_refused(matrix_market, banner + "real general\n2 3 0\n", 0, "2 by 3");
    test::assert_refused(matrix_market, banner + "real general\n1000000000000 1000000000000 1\n1 1 1\n", 0,
                         "row 2 has no entries");
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {
        cmocka_unit_test(bem2d_entries_are_exact_to_rounding),
        cmocka_unit_test(bem2d_has_the_operators_eigenvalues),
        cmocka_unit_test(stencils_have_the_laplacians_eigenvector),
        cmocka_unit_test(convection_differentiates_along_the_wind),
        cmocka_unit_test(the_probe_knows_the_square),
        cmocka_unit_test(kernel_entries_follow_their_formulas),
        cmocka_unit_test(sphere_points_are_evenly_spread),
        cmocka_unit_test(files_give_their_matrices),
        cmocka_unit_test(refuses_matrices_that_give_no_system),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
