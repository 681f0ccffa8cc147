// The layered schedule, against dense LAPACK.
#include "tests/support/files.hpp"
#include "tests/support/solver.hpp"

#include "tests/support/layered.hpp"

using namespace test;

namespace {

/// Half of them lie in a few tight clumps, so that leaves of very different depths are neighbours.
Points clumped(Index n, std::int32_t dim, Generator& generator) {
    Points points = Points::uneven(n, dim, generator);
    for (Index i = 0; i < n / 2; ++i)
        for (Index d = 0; d < dim; ++d) {
            double& x = points.x[i * dim + d];
            x = 0.21 * static_cast<double>(1 + (i + d) % 3) + x * std::pow(0.1, 1 + i % 3);
        }
    return points;
}

template <class T>
Factor layers_of(const System<T>& system, const h2_matrix_t* a, double tolerance) {
    Factor f;
    std::int32_t method = -1;
    assert_ok(system.factorize(a, layered(tolerance), f.out()));
    assert_ok(h2_factor_method(f, &method));
    assert_int_equal(method, system.method);
    assert_true(has_layers(f));
    return f;
}

template <class T>
void check_promise(const Points& points, double spread, const std::vector<double>& sweep) {
    const Tree tree = points.tree(options(1e-6, 8));
    for (const System<T>& system : systems_on<T>(points, spread)) {
        const Example<T> a = compressed(system.dense, tree, tree, system.symmetry);
        for (const double tolerance : sweep)
            assert_at_most(backward_error(a.dense, layers_of(system, a.matrix, tolerance)), 10 * tolerance,
                           system.name, " at ", tolerance, ", n = ", points.n);
    }
}

template <class T>
void the_error_follows_the_tolerance(void** /*state*/) {
    Generator generator(1);
    const Index n = sanitized || is_complex<T> ? 400 : 700;
    check_promise<T>(Points::uneven(n, 2, generator), 1, tolerances);
    check_promise<T>(clumped(n, 2, generator), 3, tolerances);
    check_promise<T>(clumped(300, 1, generator), 1, {1e-3, 1e-11});
    check_promise<T>(Points::uneven(300, 3, generator), 3, {1e-2, 1e-7});
}

/// The promise is relative to the norm, which is no larger than the entries here.
void a_matrix_near_the_identity_keeps_the_promise(void** /*state*/) {
    Generator generator(7);
    const Points points = Points::uneven(sanitized ? 400 : 1000, 2, generator);
    const Tree tree = points.tree(options(1e-6, 8));
    const Dense<double> dense(points.n, points.n, [&](Index i, Index j) {
        return i == j ? 1 : 2e-6 / (1e-3 + points.distance(i, points, j));
    });
    const Example<double> a = compressed(dense, tree, tree, H2_SYMMETRIC);
    for (const double tolerance : {1e-4, 1e-5, 1e-6, 1e-8}) {
        Factor f;
        assert_ok(h2_cholesky(a.matrix, layered(tolerance), f.out()));
        assert_at_most(backward_error(a.dense, f), 10 * tolerance, "at ", tolerance);
    }
}

template <class T>
void small_matrices_are_all_top(void** /*state*/) {
    Generator generator(2);
    for (const Index n : {1, 2, 9, 70, 130}) check_promise<T>(Points::uneven(n, 2, generator), 2, {1e-10});
}

/// Each part and op is checked against the dense form of the part, and their product against A.
template <class T>
void parts_solves_and_determinants_agree_with_lapack(void** /*state*/) {
    Generator generator(3);
    const Points points = clumped(300, 2, generator);
    const Index n = points.n;
    const Tree tree = points.tree(options(1e-6, 8));
    for (const System<T>& system : systems_on<T>(points, 3)) {
        const Example<T> a = compressed(system.dense, tree, tree, system.symmetry);
        const Factor loose = layers_of(system, a.matrix, 1e-3);
        const std::array parts{part_of<T>(loose, n, H2_LOWER), part_of<T>(loose, n, H2_UPPER)};
        const Dense<T> whole = parts[0] * parts[1];
        if (system.method == H2_METHOD_CHOLESKY)
            assert_at_most((parts[0].adjoint() - parts[1]).norm(), 1e-13 * parts[0].norm(), "UPPER");

        for (const std::int32_t op : {H2_NO_TRANSPOSE, H2_TRANSPOSE, H2_ADJOINT})
            for (const Index k : {1, 5}) {
                const Dense<T> x = Dense<T>::random(n, k, generator);
                for (const std::int32_t part : {H2_LOWER, H2_UPPER}) {
                    const Dense<T> expected = parts[part].op(op) * x;
                    Dense<T> y = x;
                    assert_ok(TWIN(h2_apply_part)(loose, part, op, k, y.data(), n));
                    assert_at_most((y - expected).norm(), 1e-12 * expected.norm(), system.name, " times");
                    assert_ok(TWIN(h2_solve_part)(loose, part, op, k, y.data(), n));
                    assert_at_most((y - x).norm(), 1e-10 * x.norm(), system.name, " by a part");
                }
                Dense<T> b = whole.op(op) * x;
                assert_ok(TWIN(h2_solve)(loose, op, k, b.data(), n));
                assert_at_most((b - x).norm(), 1e-9 * x.norm(), system.name, " by both");
            }

        double log_abs = 0;
        T sign = 0;
        assert_ok(TWIN(h2_logdet)(loose, &log_abs, reinterpret_cast<double*>(&sign)));
        const auto [true_log_abs, true_sign] = whole.logdet();
        assert_at_most(std::abs(log_abs - true_log_abs) + std::abs(sign - true_sign), 1e-9, system.name);

        if (system.method != H2_METHOD_LDLH) continue;
        Index negative = 0;
        assert_ok(h2_factor_inertia(layers_of(system, a.matrix, 1e-8), &negative, nullptr, nullptr));
        assert_int_equal(negative,
                         std::ranges::count_if(a.dense.eigenvalues(), [](double x) { return x < 0; }));
        assert_in_range(negative, 10, n - 10);
    }
}

template <class T>
void a_saved_factor_gives_the_same_bits(void** /*state*/) {
    Generator generator(4);
    const Points points = clumped(300, 2, generator);
    const Tree tree = points.tree(options(1e-6, 8));
    const Folder folder;
    const std::string path = folder / "f.h2";
    for (const System<T>& system : systems_on<T>(points, 2)) {
        const Matrix a = from_dense(system.dense, tree, tree, system.symmetry, options(1e-10));
        for (const double tolerance : {1e-3, 1e-10}) {
            const Factor f = layers_of(system, a, tolerance);
            Factor loaded;
            assert_ok(h2_factor_save(f, path.c_str()));
            assert_int_equal(read_file(path)[8], 2);
            assert_ok(h2_factor_load(path.c_str(), loaded.out()));
            Dense<T> x = Dense<T>::random(points.n, 1, generator), y = x;
            assert_ok(TWIN(h2_solve)(f, H2_NO_TRANSPOSE, 1, x.data(), x.rows));
            assert_ok(TWIN(h2_solve)(loaded, H2_NO_TRANSPOSE, 1, y.data(), y.rows));
            assert_true(x.values == y.values && has_layers(loaded));
        }
    }
}

void calls_that_need_blocks_refuse_it(void** /*state*/) {
    Generator generator(5);
    const Points points = Points::uneven(200, 2, generator);
    const Tree tree = points.tree(options(1e-6));
    const Example<double> a = compressed(covariance<double>(points, points, 1), tree, tree, H2_SYMMETRIC);
    const Options settings = layered(1e-8);
    Factor f;
    Matrix x;
    Index count = 0;
    std::vector<double> diagonal(points.n);
    assert_ok(h2_cholesky(a.matrix, settings, f.out()));
    assert_fails(h2_factor_blocks(f, H2_UPPER, 0, nullptr, &count), H2_ERR_ARGUMENT, "H2_LAYERED");
    assert_fails(h2_factor_inverse(f, settings, x.out()), H2_ERR_ARGUMENT, "H2_LAYERED");
    assert_fails(h2_factor_inverse_diagonal(f, nullptr, diagonal.data(), settings), H2_ERR_ARGUMENT,
                 "H2_LAYERED");
    assert_fails(h2_solve_matrix(f, H2_LEFT, H2_LOWER, H2_NO_TRANSPOSE, a.matrix, settings), H2_ERR_ARGUMENT,
                 "H2_LAYERED");
    assert_true(to_dense<double>(a.matrix).values == a.dense.values);

    assert_ok(h2_inverse(a.matrix, settings, x.out()));  // It makes its own factor.
    assert_at_most((to_dense<double>(x) * a.dense - Dense<double>::identity(points.n)).norm(), 1e-4,
                   "inverse");
}

void triangles_serve_where_layers_cannot(void** /*state*/) {
    const Points points = grid(16, 16);
    const Tree tree = points.tree(options(1e-6, 8));
    const Options settings = layered(1e-8);
    Factor f;

    const Example<double> mesh = sparse(stencil<double>(points), &points, H2_SYMMETRIC, settings);
    assert_ok(h2_cholesky(mesh.matrix, settings, f.out()));
    assert_false(has_layers(f));

    // Each unknown is coupled with the next row of the grid alone, so leaves have no pivots.
    const Dense<double> shift(256, 256, [](Index i, Index j) { return j == (i + 16) % 256 ? 1.0 : 0.0; });
    assert_ok(h2_lu(compressed(shift, tree, tree, H2_GENERAL).matrix, settings, f.out()));
    assert_false(has_layers(f));
    assert_at_most(backward_error(shift, f), 1e-7, "a shift");

    Dense<double> indefinite = stencil<double>(points);
    indefinite(100, 100) = 0.01;
    const Matrix a = compressed(indefinite, tree, tree, H2_SYMMETRIC).matrix;
    assert_int_equal(h2_cholesky(a, options(1e-8), f.out()), H2_ERR_NOT_POSITIVE);
    const std::string cause = h2_last_error();
    assert_fails(h2_cholesky(a, settings, f.out()), H2_ERR_NOT_POSITIVE, cause.c_str());
}

/// Most blocks of these are absent, and the second has near blocks whose mirror images are not.
void matrices_with_zero_blocks_get_layers(void** /*state*/) {
    const Points points = grid(20, 20);
    const Tree tree = points.tree(options(1e-6, 8));
    const Dense<double> both_ways = stencil<double>(points, 4.5, 0.3);
    const Dense<double> one_way(points.n, points.n,
                                [&](Index i, Index j) { return i < j ? 0 : both_ways(i, j); });
    for (const Dense<double>& a : {both_ways, one_way, Dense<double>::identity(points.n)}) {
        Factor f;
        assert_ok(h2_lu(compressed(a, tree, tree, H2_GENERAL).matrix, layered(1e-9), f.out()));
        assert_true(has_layers(f));
        assert_at_most(backward_error(a, f), 1e-8, "zero blocks");
    }
}

void the_solver_takes_layers_if_it_has_the_threads(void** /*state*/) {
    Generator generator(6);
    const Points points = Points::uneven(5000, 1, generator);
    const Tree tree = points.tree(options(1e-6, 32));
    Matrix a;
    assert_ok(h2_matrix_from_kernel(tree, tree, H2_KERNEL_MATERN32, 0.1, 0.5, options(1e-8), a.out()));
    const Dense<double> x = Dense<double>::random(points.n, 1, generator);
    Dense<double> b = x;
    assert_ok(apply<double>(a, H2_NO_TRANSPOSE, 1, x, 0, b));

    const auto solver_has_layers = [&](const Options& settings) {
        const Solver solver(a, settings);
        assert_at_most((solver.solve(b) - x).norm(), 1e-9 * x.norm(), "the solver");
        Factor f;
        assert_ok(h2_solver_factor(solver, f.out()));
        return has_layers(f);
    };
    for (const std::int32_t threads : {1, 8}) {
        const Options unchosen = options(1e-6);
        assert_ok(h2_options_set_threads(unchosen, threads));
        assert_int_equal(solver_has_layers(unchosen), threads == 8);
        Factor f;
        assert_ok(h2_cholesky(a, unchosen, f.out()));
        assert_false(has_layers(f));
        assert_ok(h2_cholesky(a, layered(1e-6, threads, H2_FASTEST), f.out()));
        assert_int_equal(has_layers(f), threads == 8);
    }
    assert_true(solver_has_layers(layered(1e-6, 1)));
    assert_false(solver_has_layers(layered(1e-6, 8, H2_ACCUMULATED)));
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {
        for_both_scalars(the_error_follows_the_tolerance),
        cmocka_unit_test(a_matrix_near_the_identity_keeps_the_promise),
        for_both_scalars(small_matrices_are_all_top),
        for_both_scalars(parts_solves_and_determinants_agree_with_lapack),
        for_both_scalars(a_saved_factor_gives_the_same_bits),
        cmocka_unit_test(calls_that_need_blocks_refuse_it),
        cmocka_unit_test(triangles_serve_where_layers_cannot),
        cmocka_unit_test(matrices_with_zero_blocks_get_layers),
        cmocka_unit_test(the_solver_takes_layers_if_it_has_the_threads),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
