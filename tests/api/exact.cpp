// Matrices of solid bodies, which are factored exactly where compression would not pay, against their true
// entries.
#include "tests/support/indefinite.hpp"
#include "tests/support/solid.hpp"
#include "tests/support/solver.hpp"

using namespace test;

namespace {

using Factorize = h2_status_t (*)(const h2_matrix_t*, const h2_options_t*, h2_factor_t**);

Index low_rank_blocks(const h2_factor_t* f) {
    Index count = 0, low_rank = 0;
    assert_ok(h2_factor_blocks(f, H2_LOWER, 0, nullptr, &count));
    std::vector<Index> blocks(count * H2_BLOCK_FIELDS);
    assert_ok(h2_factor_blocks(f, H2_LOWER, count, blocks.data(), &count));
    for (Index k = 0; k < count; ++k)
        low_rank += blocks[k * H2_BLOCK_FIELDS + 4] == H2_BLOCK_LOW_RANK ? 1 : 0;
    return low_rank;
}

/// ‖(A − LOWER · UPPER) X‖ / ‖A X‖ for a few random vectors, for the factor as it comes back from a file.
template <class T>
double sampled_error(const Solid<T>& a, const h2_factor_t* f) {
    const Folder folder;
    Factor loaded;
    assert_ok(h2_factor_save(f, (folder / "f").c_str()));
    assert_ok(h2_factor_load((folder / "f").c_str(), loaded.out()));
    Generator generator(1);
    Dense<T> x = Dense<T>::random(a.csr.n, 3, generator);
    const Dense<T> exact = a * x;
    for (const std::int32_t part : {H2_UPPER, H2_LOWER})
        assert_ok(TWIN(h2_apply_part)(loaded, part, H2_NO_TRANSPOSE, 3, x.data(), x.rows));
    return largest(x - exact) / largest(exact);
}

template <class T>
void check_promise(const Solid<T>& a, Factorize factorize, const char* name) {
    const Matrix matrix = a.matrix();
    for (const auto& [tolerance, threads] : {std::pair{1e-3, 1}, {1e-5, 2}, {1e-6, 7}, {1e-12, 2}}) {
        const Options settings = options(tolerance);
        assert_ok(h2_options_set_threads(settings, threads));
        Factor f;
        assert_ok(factorize(matrix, settings, f.out()));
        assert_int_equal(low_rank_blocks(f), 0);
        assert_at_most(sampled_error(a, f), 10 * tolerance, name, " at tolerance ", tolerance);
    }
}

template <class T>
void every_method_keeps_the_promise(void** /*state*/) {
    const Index side = sanitized ? 11 : 15;
    check_promise(Solid<T>(side, 1, stencil_entries<T>(6)), h2_cholesky, "definite");
    check_promise(Solid<T>(side, 1, stencil_entries<T>(4.3)), h2_ldl, "shifted");
    check_promise(Solid<T>(side, 1, stencil_entries<T>(6, 3)), h2_lu, "convection");
    check_promise(Solid<T>(side, 1, stencil_entries<T>(1.3, 0.1)), h2_lu, "shifted convection");
    check_promise(Solid<T>(side, 1, [](Index i, Index j) { return i == j ? scalar<T>(1.3, 0.2) : T(-1); }),
                  h2_ldl, "symmetric");

    // The second unknown of each point is a multiplier for the first, so 2 × 2 pivots are needed.
    const auto constrained = [](Index i, Index j) {
        if (i / 2 == j / 2) return T(i == j ? 0 : 7);
        return i % 2 == j % 2 ? T(0) : scalar<T>(-1, i < j ? 0.1 : -0.1);
    };
    check_promise(Solid<T>(9, 2, constrained), h2_ldl, "pairs");
}

/// The eigenvalues of the stencil are sums of three cosines.
void the_inertia_is_that_of_the_formula(void** /*state*/) {
    const Index side = 12;
    const auto line = [&](Index k) {
        return -2 * std::cos(std::numbers::pi * static_cast<double>(k % side + 1) / (side + 1));
    };
    for (const double diagonal : {5.5, 3.1, 0.3, 0.001}) {
        Index expected = 0, negative = -1;
        for (Index k = 0; k < side * side * side; ++k)
            expected += diagonal + line(k) + line(k / side) + line(k / side / side) < 0 ? 1 : 0;
        Factor f;
        assert_ok(
            h2_ldl(Solid<double>(side, 1, stencil_entries<double>(diagonal)).matrix(), nullptr, f.out()));
        assert_ok(h2_factor_inertia(f, &negative, nullptr, nullptr));
        assert_int_equal(negative, expected);
    }
}

void the_same_thread_count_gives_the_same_bits(void** /*state*/) {
    const Solid<double> a(sanitized ? 16 : 24, 1, stencil_entries<double>(5));
    const Options settings = options(1e-6);
    assert_ok(h2_options_set_threads(settings, 5));
    Generator generator(2);
    const Dense<double> b = Dense<double>::random(a.csr.n, 1, generator);
    const Dense<double> first = Solver(a.matrix(settings), settings).solve(b);
    assert_true(first.values == Solver(a.matrix(settings), settings).solve(b).values);
    assert_at_most(largest(a * first - b), 1e-13 * largest(first), "residual");
}

/// A pattern that the tree does not dissect goes to the accumulated schedule.
void a_tree_of_another_pattern_still_serves(void** /*state*/) {
    Solid<double> a(11, 1, stencil_entries<double>(7));
    Tree tree;
    assert_ok(h2_matrix_trees(a.matrix(), tree.out(), nullptr));
    for (Index i = 0; i < 100; ++i) a.csr.columns[a.csr.row_start[i] + 1] = a.csr.n - 1 - 3 * i;
    Factor f;
    assert_ok(h2_lu(a.csr.matrix(tree, H2_GENERAL, nullptr), nullptr, f.out()));
    assert_at_most(sampled_error(a, f), 1e-5, "error");
}

/// The coefficient jumps by 1e9, which single precision cannot resolve.
void the_solver_goes_on_to_double_precision(void** /*state*/) {
    const Index side = 12;
    const auto stiffness = [&](Index i, Index j) {
        return std::min(i, j) % side > 3 && std::max(i % side, j % side) < 9 ? 1e9 : 1.0;
    };
    Solid<double> a(side, 1, [&](Index i, Index j) { return i == j ? 1.0 : -stiffness(i, j); });
    for (Index i = 0; i < a.csr.n; ++i) {
        double& diagonal = a.csr.values[a.csr.row_start[i]];
        diagonal = i % side == 0 ? 1 : 0;
        for (Index p = a.csr.row_start[i] + 1; p < a.csr.row_start[i + 1]; ++p) diagonal -= a.csr.values[p];
    }
    const Dense<double> ones(a.csr.n, 1, [](Index /*i*/, Index /*j*/) { return 1.0; });
    assert_at_most(largest(Solver(a.matrix()).solve(a * ones) - ones), 1e-4, "error");
}

template <class T>
void many_announced_solves_take_one_step_each(void** /*state*/) {
    const Solid<T> a(12, 1, stencil_entries<T>(6));
    Options settings;
    assert_ok(h2_options_create(settings.out()));
    assert_ok(h2_options_set_residual(settings, 1e-10));
    Generator generator(3);
    const Dense<T> b = Dense<T>::random(a.csr.n, 5, generator);
    for (const Index solves : {1, 100}) {
        assert_ok(h2_options_set_solves(settings, solves));
        const Solver solver(a.matrix(), settings);
        assert_at_most((a * solver.solve(b) - b).norm(), 1e-10 * b.norm(), solves, " solves");
        assert_int_equal(solver.report(H2_REPORT_STEPS), solves == 1 ? 2 : 1);
    }
}

/// Here an exact factor would be too dear.
void a_large_definite_matrix_gets_a_loose_factor(void** /*state*/) {
    const Solid<double> a(sanitized ? 16 : 44, 1, stencil_entries<double>(6));
    Generator generator(4);
    Dense<double> truth = Dense<double>::random(a.csr.n, 3, generator);
    for (Index i = 0; i < a.csr.n; ++i) truth(i, 1) = 0;
    const Solver solver(a.matrix(), sanitized ? options(3e-3) : Options());
    assert_at_most(largest(solver.solve(a * truth) - truth), 1e-12, "error");
    assert_true(solver.report(H2_REPORT_TOLERANCE) > 1e-3 && solver.report(H2_REPORT_ATTEMPTS) == 1);
    assert_at_most(solver.report(H2_REPORT_STEPS), 60, "steps");
}

/// A truss: each edge of the grid, and each diagonal of its faces, is a spring. It is clamped at x = 0.
void rigid_motions_keep_the_steps_of_an_elastic_body_few(void** /*state*/) {
    const Index side = 20, nodes = side * side * side;
    Solid<double> a(side, 3, [](Index /*i*/, Index /*j*/) { return 0.0; });
    const auto at = [&](Index node, Index d) { return a.points.x[9 * node + d]; };
    a.csr = {};
    for (Index i = 0; i < 3 * nodes; ++i, a.csr.end_row()) {
        const Index node = i / 3;
        if (at(node, 0) == 0) a.csr.add(i, 10);
        for (Index k = 0; k < 27; ++k) {
            const std::array<Index, 3> step{k % 3 - 1, k / 3 % 3 - 1, k / 9 - 1};
            const auto square =
                static_cast<double>(step[0] * step[0] + step[1] * step[1] + step[2] * step[2]);
            bool is_spring = square == 1 || square == 2;
            for (Index d = 0; d < 3; ++d)
                is_spring = is_spring && at(node, d) + step[d] >= 0 && at(node, d) + step[d] < side;
            for (Index d = 0; is_spring && d < 3; ++d) {
                a.csr.add(3 * node + d, step[i % 3] * step[d] / square);
                a.csr.add(3 * (node + step[0] + side * (step[1] + side * step[2])) + d,
                          -step[i % 3] * step[d] / square);
            }
        }
    }
    Generator generator(5);
    const Dense<double> b = Dense<double>::random(a.csr.n, 1, generator);
    const Options settings = options(0.1, 32);
    assert_ok(h2_options_set_residual(settings, 1e-8));
    const Solver with_points(a.matrix(), settings),
        without(a.csr.matrix(nullptr, H2_GENERAL, nullptr), settings);
    for (const Solver* solver : {&with_points, &without})
        assert_at_most((a * solver->solve(b) - b).norm(), 1e-8 * b.norm(), "residual");
    assert_int_equal(with_points.report(H2_REPORT_ATTEMPTS), 1);
    assert_at_most(with_points.report(H2_REPORT_STEPS), 0.8 * without.report(H2_REPORT_STEPS), "steps");

    // With the signs of some unknowns turned, not even the translations are known.
    const auto sign = [](Index i) { return i % 7 < 3 ? -1 : 1; };
    for (Index i = 0; i < a.csr.n; ++i)
        for (Index p = a.csr.row_start[i]; p < a.csr.row_start[i + 1]; ++p)
            a.csr.values[p] *= sign(i) * sign(a.csr.columns[p]);
    const Solver turned(a.csr.matrix(nullptr, H2_GENERAL, nullptr), settings);
    assert_at_most((a * turned.solve(b) - b).norm(), 1e-8 * b.norm(), "residual");
    assert_at_most(without.report(H2_REPORT_STEPS), 0.8 * turned.report(H2_REPORT_STEPS), "steps");
}

/// The lines along one axis are coupled a thousand times as weakly as their points.
void weak_couplings_stay_out_of_a_loose_factor(void** /*state*/) {
    if (sanitized) skip();  // A smaller body is factored exactly.
    const auto entries = [](Index i, Index j) {
        return i == j ? 2.004 : (std::abs(i - j) == 1 ? -1 : -0.001);
    };
    const Solid<double> a(44, 1, entries), isotropic(44, 1, stencil_entries<double>(6));
    Generator generator(6);
    const Dense<double> truth = Dense<double>::random(a.csr.n, 1, generator);
    const Solver solver(a.matrix());
    assert_at_most(largest(solver.solve(a * truth) - truth), 1e-11, "error");
    assert_int_equal(solver.report(H2_REPORT_ATTEMPTS), 1);
    Factor f;
    assert_ok(h2_solver_factor(solver, f.out()));
    assert_int_equal(low_rank_blocks(f), 0);

    assert_ok(h2_solver_update(solver, isotropic.matrix()));
    assert_at_most(largest(solver.solve(isotropic * truth) - truth), 1e-11, "error after new values");
}

/// Each new vertex joins the ends of three random edges, so there are no small separators.
template <class T>
void a_network_keeps_the_promise(void** /*state*/) {
    const Index n = sanitized ? 2500 : 4000;
    std::vector<std::vector<Index>> neighbours(n);
    std::vector<Index> ends{0};
    std::mt19937_64 generator(7);
    for (Index v = 1; v < n; ++v)
        for (int edge = 0; edge < 3; ++edge) {
            const Index u = ends[generator() % ends.size()];
            if (u == v) continue;
            neighbours[u].push_back(v);
            neighbours[v].push_back(u);
            ends.insert(ends.end(), {u, v});
        }
    for (const auto& [factorize, shift, drift] :
         {std::tuple{&h2_cholesky, 1.0, 0.0}, {h2_ldl, -2.5, 0.0}, {h2_lu, 1.0, 0.5}}) {
        Solid<T> a(0, 1, {});
        for (Index i = 0; i < n; ++i, a.csr.end_row()) {
            const auto entry = stencil_entries<T>(static_cast<double>(neighbours[i].size()) + shift, drift);
            a.csr.add(i, entry(i, i));
            for (const Index j : neighbours[i]) a.csr.add(j, entry(i, j));
        }
        const Options settings = options(1e-8);
        assert_ok(h2_options_set_threads(settings, 3));
        Factor f;
        assert_ok(factorize(a.csr.matrix(nullptr, H2_GENERAL, nullptr), settings, f.out()));
        assert_at_most(sampled_error(a, f), 1e-7, "shift ", shift, " and drift ", drift);
    }
}

/// As when a matrix or factor was saved by a release that dissected the graph in another way.
template <class T>
void a_sparse_matrix_follows_the_tree_of_its_partner(void** /*state*/) {
    const Points points = grid(12, 9);
    const Dense<T> s = stencil<T>(points, 4, 0.5), k = covariance<T>(points, points, 1);
    const Tree tree = points.tree(options(1e-6));
    const auto blocks = [&] { return compressed(k, tree, tree, H2_HERMITIAN).matrix; };
    const auto rows = [&](std::int32_t leaf_size) {
        return sparse(s, nullptr, H2_GENERAL, options(1e-6, leaf_size)).matrix;
    };
    const auto check = [](const Matrix& a, const Dense<T>& truth) {
        assert_at_most((to_dense<T>(a) - truth).norm(), 1e-9 * truth.norm(), "error");
    };
    const auto add = [](Matrix a, const Matrix& b) {
        const T one = 1;
        if constexpr (is_complex<T>)
            assert_ok(h2_matrix_add_z(a, parts(one), H2_NO_TRANSPOSE, b, options(1e-10)));
        else
            assert_ok(h2_matrix_add(a, one, H2_NO_TRANSPOSE, b, options(1e-10)));
        return a;
    };
    const auto multiply = [](const Matrix& x, const Matrix& y, Matrix z) {
        const T one = 1;
        if constexpr (is_complex<T>)
            assert_ok(h2_multiply_z(parts(one), H2_NO_TRANSPOSE, x, H2_NO_TRANSPOSE, y, z, options(1e-10)));
        else
            assert_ok(h2_multiply(one, H2_NO_TRANSPOSE, x, H2_NO_TRANSPOSE, y, z, options(1e-10)));
        return z;
    };
    check(add(blocks(), rows(5)), k + s);
    check(add(rows(5), blocks()), k + s);
    check(add(rows(5), rows(20)), s + s);
    check(multiply(blocks(), rows(5), rows(20)), s + k * s);
    check(multiply(rows(5), blocks(), blocks()), k + s * k);
    check(multiply(rows(5), rows(20), blocks()), k + s * s);
    check(multiply(rows(5), rows(20), rows(9)), s + s * s);

    Factor f;
    assert_ok(h2_cholesky(blocks(), options(1e-10), f.out()));
    const Matrix y = rows(5);
    assert_ok(h2_solve_matrix(f, H2_LEFT, H2_LOWER, H2_NO_TRANSPOSE, y, options(1e-10)));
    check(y, part_of<T>(f, points.n, H2_LOWER).solve(s));
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {
        for_both_scalars(every_method_keeps_the_promise),
        cmocka_unit_test(the_inertia_is_that_of_the_formula),
        cmocka_unit_test(the_same_thread_count_gives_the_same_bits),
        cmocka_unit_test(a_tree_of_another_pattern_still_serves),
        cmocka_unit_test(the_solver_goes_on_to_double_precision),
        for_both_scalars(many_announced_solves_take_one_step_each),
        cmocka_unit_test(rigid_motions_keep_the_steps_of_an_elastic_body_few),
        cmocka_unit_test(weak_couplings_stay_out_of_a_loose_factor),
        for_both_scalars(a_network_keeps_the_promise),
        cmocka_unit_test(a_large_definite_matrix_gets_a_loose_factor),
        for_both_scalars(a_sparse_matrix_follows_the_tree_of_its_partner),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
