// Factorizations on several threads, at sizes where each kind of task occurs.
#include "tests/support/factors.hpp"
#include "tests/support/sparse.hpp"

using namespace test;

namespace {

using Factorize = decltype(&h2_cholesky);

/// The 7-point stencil on a cube, with a phase and `drift` on its edges.
template <class T>
Csr<T> cube(Index side, double drift) {
    Csr<T> a;
    for (Index i = 0; i < side * side * side; ++i, a.end_row()) {
        a.add(i, 6);
        for (const Index step : {Index{1}, side, side * side})
            for (const int ahead : {-1, 1})
                if (const Index place = i / step % side + ahead; place >= 0 && place < side)
                    a.add(i + ahead * step,
                          scalar<T>(is_complex<T> ? -0.96 : -1, 0.28 * ahead) + drift * ahead);
    }
    return a;
}

/// LOWER · UPPER · X.
template <class T>
Dense<T> factors_times(Factorize factorize, const h2_matrix_t* a, double tolerance, int threads, Dense<T> x) {
    const Options settings = options(tolerance);
    assert_ok(h2_options_set_threads(settings, threads));
    Factor f;
    assert_ok(factorize(a, settings, f.out()));
    for (const std::int32_t part : {H2_UPPER, H2_LOWER})
        assert_ok(TWIN(h2_apply_part)(f, part, H2_NO_TRANSPOSE, x.cols, x.data(), x.rows));
    return x;
}

/// `exact` is A X. Threads must keep the error of one thread, and give the same bits each time.
template <class T>
void check(Factorize factorize, const h2_matrix_t* a, const Dense<T>& x, const Dense<T>& exact) {
    for (const double tolerance : {1e-3, 1e-10}) {
        if (sanitized && tolerance < 1e-3) continue;  // Its ranks take minutes there.
        const double alone = (factors_times(factorize, a, tolerance, 1, x) - exact).norm() / exact.norm();
        assert_at_most(alone, 10 * tolerance, "one thread");
        for (const int threads : {2, 5}) {
            if (sanitized && threads == 2) continue;
            const Dense<T> y = factors_times(factorize, a, tolerance, threads, x);
            assert_at_most((y - exact).norm() / exact.norm(), 1.5 * alone, threads, " threads at ",
                           tolerance);
            assert_true(y.values == factors_times(factorize, a, tolerance, threads, x).values);
        }
    }
}

template <class T>
void check_sparse(Factorize factorize, const Csr<T>& csr, const h2_tree_t* tree = nullptr) {
    Generator generator(1);
    const Dense<T> x = Dense<T>::random(csr.n, 2, generator);
    const Dense<T> exact(csr.n, 2, [&](Index i, Index j) {
        T sum = 0;
        for (Index p = csr.row_start[i]; p < csr.row_start[i + 1]; ++p)
            sum += csr.values[p] * x(csr.columns[p], j);
        return sum;
    });
    check(factorize, csr.matrix(tree, H2_GENERAL, options(1e-6)), x, exact);
}

template <class T>
void domains_merge_their_bases(void** /*state*/) {
    const Index side = is_complex<T> ? 14 : 19;
    check_sparse(h2_cholesky, cube<T>(side, 0));
    check_sparse(h2_lu, cube<T>(side, 0.4));
}

void domains_that_the_matrix_couples_do_not_fork(void** /*state*/) {
    Csr<double> a = cube<double>(14, 0.2);
    Tree tree;
    assert_ok(
        h2_tree_from_graph(a.n, a.row_start.data(), a.columns.data(), 0, nullptr, options(1e-6), tree.out()));
    for (Index i = 0; i < a.n; i += 500) a.columns[a.row_start[i] + 1] = a.n - 1 - i;
    check_sparse(h2_lu, a, tree);
}

void columns_of_a_kernel_matrix_are_shared_out(void** /*state*/) {
    Generator generator(2);
    const Points points = Points::uneven(1500, 2, generator);
    const Tree tree = points.tree(options(1e-6, 16));
    const Dense<double> x = Dense<double>::random(points.n, 2, generator);
    for (const double drift : {0.0, 0.5}) {
        const Dense<double> a = covariance<double>(points, points, 1, drift);
        const Matrix matrix =
            from_dense(a, tree, tree, drift == 0 ? H2_SYMMETRIC : H2_GENERAL, options(1e-13));
        check(drift == 0 ? h2_cholesky : h2_lu, matrix, x, a * x);
    }
}

void a_breakdown_in_another_task_is_reported(void** /*state*/) {
    Csr<double> a = cube<double>(14, 0);
    const Options settings = options(1e-6);
    assert_ok(h2_options_set_threads(settings, 4));
    for (const Index row : {Index{211}, a.n - 212}) {
        a.values[a.row_start[row]] = 1e-3;
        Factor f;
        assert_fails(h2_cholesky(a.matrix(nullptr, H2_SYMMETRIC, settings), settings, f.out()),
                     H2_ERR_NOT_POSITIVE, "the pivot of row");
        a.values[a.row_start[row]] = 6;
    }
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {
        for_both_scalars(domains_merge_their_bases),
        cmocka_unit_test(domains_that_the_matrix_couples_do_not_fork),
        cmocka_unit_test(columns_of_a_kernel_matrix_are_shared_out),
        cmocka_unit_test(a_breakdown_in_another_task_is_reported),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
