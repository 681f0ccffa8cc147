// Awkward sparse matrices, through all the arithmetic.
#include <functional>

#include "tests/support/awkward.hpp"
#include "tests/support/sparse.hpp"

using namespace test;

namespace {

const Points mesh = grid(19, 16);

/// Diffusion on the edges of a grid, plus `shift` on the diagonal.
Dense<double> diffusion(const Points& p, const std::function<double(Index i, Index j)>& coefficient,
                        double shift) {
    Dense<double> a(p.n, p.n,
                    [&](Index i, Index j) { return p.distance(i, p, j) == 1 ? -coefficient(i, j) : 0; });
    for (Index j = 0; j < p.n; ++j) {
        double sum = 0;
        for (Index i = 0; i < p.n; ++i) sum += a(i, j);
        a(j, j) = shift - sum;
    }
    return a;
}

double one(Index /*i*/, Index /*j*/) { return 1; }

/// With the coordinates and without.
void check(const Awkward& a, const Csr<double>& csr, std::int32_t symmetry, bool positive = true,
           const Points& p = mesh) {
    const Options settings = options(a.tolerance, 6);
    Tree tree;
    assert_ok(h2_tree_from_graph(p.n, csr.row_start.data(), csr.columns.data(), p.dim, p.x.data(), settings,
                                 tree.out()));
    a.check(csr.matrix(tree, symmetry, settings), positive);
    a.check(csr.matrix(nullptr, symmetry, settings), positive);
}
void check(const Awkward& a, std::int32_t symmetry = H2_SYMMETRIC) {
    check(a, Csr<double>::of(a.dense()), symmetry, symmetry == H2_SYMMETRIC);
}

void any_size(void** /*state*/) {
    for (const auto& [width, height] :
         {std::pair{0, 0}, {1, 1}, {2, 1}, {3, 1}, {5, 1}, {3, 2}, {7, 1}, {193, 3}}) {
        const Points p = grid(width, height);
        const Awkward a{std::to_string(p.n), diffusion(p, one, 0.1)};
        check(a, Csr<double>::of(a.plain), H2_SYMMETRIC, true, p);
    }
}

void any_pattern(void** /*state*/) {
    check({"diagonal", diffusion(
                           mesh, [](Index, Index) { return 0; }, 3)});
    check({"disconnected",
           diffusion(
               mesh, [](Index i, Index j) { return i / 50 == j / 50 && i * j % 11 != 0; }, 0.1)});
    Dense<double> arrow = diffusion(mesh, one, 0.1);
    for (const Index i : {5, 200}) {
        for (Index j = 0; j < mesh.n; ++j) arrow(i, j) = arrow(j, i) += 0.01;
        arrow(i, i) += 10;
    }
    check({"dense rows and columns", arrow});
    for (Index i = 0; i < mesh.n; ++i) arrow(77, i) -= 0.3;
    check({"a dense row alone", arrow}, H2_GENERAL);
}

void any_way_to_store_it(void** /*state*/) {
    const Awkward a{"stored awkwardly", diffusion(mesh, one, 0.1)};
    const auto stored = [&](const std::function<void(Csr<double>&, Index i, Index j)>& store) {
        Csr<double> csr;
        for (Index i = 0; i < mesh.n; ++i, csr.end_row())
            for (Index j = mesh.n - 1; j >= 0; --j) store(csr, i, j);
        return csr;
    };
    const Csr<double> with_zeros = stored([&](Csr<double>& csr, Index i, Index j) {
        if (a.plain(i, j) != 0 || (i + 3 * j) % 101 == 0) csr.add(j, a.plain(i, j));
    });
    check(a, with_zeros, H2_SYMMETRIC);
    for (const bool lower : {false, true})
        check(a, stored([&](Csr<double>& csr, Index i, Index j) {
                  if (a.plain(i, j) != 0 && (lower ? j <= i : j >= i)) csr.add(j, a.plain(i, j));
              }),
              H2_SYMMETRIC);
    const Csr<double> rounded = stored([&](Csr<double>& csr, Index i, Index j) {
        if (a.plain(i, j) != 0) csr.add(j, a.plain(i, j) * (i < j ? 1 + 4e-16 : 1));
    });
    for (const std::int32_t symmetry : {H2_SYMMETRIC, H2_GENERAL}) check(a, rounded, symmetry);
}

void coordinates_need_not_match_the_graph(void** /*state*/) {
    const Awkward a{"wrong coordinates", diffusion(mesh, one, 0.1)};
    Generator generator(1);
    for (const Points& p :
         {Points::uneven(mesh.n, 2, generator), Points{mesh.n, 1, std::vector<double>(mesh.n)}})
        check(a, Csr<double>::of(a.plain), H2_SYMMETRIC, true, p);
}

void any_units(void** /*state*/) {
    const Dense<double> a = diffusion(mesh, one, 0.1);
    const std::vector<double> ones(mesh.n, 1);
    check({"times 1e150", a, 1e-9, std::vector(mesh.n, 1e75)});
    check({"times 1e-150", a, 1e-9, std::vector(mesh.n, 1e-75)});
    check({"mixed units", a, 1e-9, mixed_units(mesh.n, 1e20)});
    check({"rows in mixed units", a, 1e-9, mixed_units(mesh.n, 1e8), ones}, H2_GENERAL);
    check({"columns in mixed units", a, 1e-9, ones, mixed_units(mesh.n, 1e8)}, H2_GENERAL);
}

void coefficients_may_jump(void** /*state*/) {
    const auto inside = [](Index i) { return i % 19 % 8 > 2 && i / 19 % 8 > 2; };
    const Dense<double> a = diffusion(
        mesh, [&](Index i, Index j) { return inside(i) && inside(j) ? 1e6 : 1; }, 0.1);
    check({"islands", a, 1e-12});

    const Matrix matrix = sparse(a, &mesh, H2_SYMMETRIC, options(1e-6, 6)).matrix;
    const Dense<double> b(mesh.n, 1, [](Index i, Index) { return std::sin(i); }), truth = a.solve(b);
    for (const double tolerance : {1e-2, 1e-6}) {
        Factor f;
        Dense<double> x(mesh.n, 1);
        assert_ok(h2_cholesky(matrix, options(tolerance), f.out()));
        assert_ok(h2_cg(matrix, f, b.data(), x.data(), 1e-8, 100, nullptr, nullptr));
        assert_at_most((x - truth).norm(), 1e-6 * truth.norm(), "at tolerance ", tolerance);
    }
}

void pure_neumann_conditions_are_refused(void** /*state*/) {
    const Points p = grid(37, 31);
    const Dense<double> whole = diffusion(
        p, [](Index i, Index j) { return 1 + 0.5 * std::sin(i + j); }, 0);
    Dense<double> half = diffusion(
        p, [](Index i, Index j) { return (i < 600) == (j < 600); }, 0);
    half(0, 0) += 1;
    const Dense<double> in_units = Awkward{"", whole, 0, mixed_units(p.n, 10)}.dense();
    for (const Dense<double>& a : {whole, half, in_units})
        for (const Points* coordinates : {&p, static_cast<const Points*>(nullptr)}) {
            const Matrix matrix = sparse(a, coordinates, H2_SYMMETRIC, options(1e-6, 6)).matrix;
            for (const double tolerance : tolerances) {
                Factor f;
                Matrix inverse;
                assert_fails(h2_cholesky(matrix, options(tolerance), f.out()), H2_ERR_NOT_POSITIVE, "row");
                assert_fails(h2_lu(matrix, options(tolerance), f.out()), H2_ERR_SINGULAR, "row");
                assert_fails(h2_inverse(matrix, options(tolerance), inverse.out()), H2_ERR_SINGULAR, "row");
            }
        }
}

/// So loose a factor of so large a matrix shows nothing of the null space.
void a_large_floating_mesh_is_refused(void** /*state*/) {
    constexpr Index side = 300;
    for (const double drift : {0.0, 0.3}) {
        Csr<double> csr;  // Its columns sum to zero.
        for (Index i = 0; i < side * side; ++i, csr.end_row())
            for (const Index j : {i - side, i - 1, i + 1, i + side})
                if (j >= 0 && j < side * side && (j / side == i / side || j % side == i % side)) {
                    csr.add(j, -1 - (i < j ? drift : 0));
                    csr.add(i, 1 + (j < i ? drift : 0));
                }
        const Matrix a = csr.matrix(nullptr, drift == 0 ? H2_SYMMETRIC : H2_GENERAL, nullptr);
        for (const double tolerance : {1e-2, 1e-4, 1e-6}) {
            Factor f;
            assert_fails(h2_lu(a, options(tolerance), f.out()), H2_ERR_SINGULAR, "singular");
            if (drift == 0)
                assert_fails(h2_cholesky(a, options(tolerance), f.out()), H2_ERR_NOT_POSITIVE, "row");
        }
    }
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {cmocka_unit_test(any_size),
                                cmocka_unit_test(any_pattern),
                                cmocka_unit_test(any_way_to_store_it),
                                cmocka_unit_test(coordinates_need_not_match_the_graph),
                                cmocka_unit_test(any_units),
                                cmocka_unit_test(coefficients_may_jump),
                                cmocka_unit_test(pure_neumann_conditions_are_refused),
                                cmocka_unit_test(a_large_floating_mesh_is_refused)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
