// Products, solves and iterations that are large enough to be cut into tasks.
#include "tests/support/factors.hpp"

using namespace test;

namespace {

Options on_threads(std::int32_t threads, double tolerance) {
    Options made = options(tolerance, 24);
    assert_ok(h2_options_set_threads(made, threads));
    return made;
}

/// The Frobenius norm of A − B over that of B.
template <class T>
double relative_distance(const Dense<T>& a, const Dense<T>& b) {
    double difference = 0, size = 0;
    for (std::size_t i = 0; i < b.values.size(); ++i) {
        difference += std::norm(a.values[i] - b.values[i]);
        size += std::norm(b.values[i]);
    }
    return std::sqrt(difference / size);
}

/// A 5-point stencil, too large for a dense copy. `drift` makes it unsymmetric.
template <class T>
struct Stencil {
    Points points;
    std::vector<Index> row_start{0}, columns;
    std::vector<T> values;

    Stencil(Index side, double drift) : points(grid(side, side)) {
        for (Index i = 0; i < points.n; ++i) {
            for (const Index j : {i - side, i - 1, i, i + 1, i + side}) {
                if (j < 0 || j >= points.n || points.distance(i, points, j) > 1) continue;
                const double ahead = i < j ? 1 : -1;
                columns.push_back(j);
                values.push_back(i == j ? T(5) : scalar<T>(-1, 0.2 * ahead) + drift * ahead);
            }
            row_start.push_back(std::ssize(columns));
        }
    }

    Matrix matrix(const h2_options_t* settings) const {
        Tree tree;
        assert_ok(h2_tree_from_graph(points.n, row_start.data(), columns.data(), 2, points.x.data(), settings,
                                     tree.out()));
        Matrix made;
        assert_ok(TWIN(h2_matrix_from_csr)(tree, points.n, row_start.data(), columns.data(), parts(values[0]),
                                           H2_GENERAL, settings, made.out()));
        return made;
    }

    Dense<T> operator*(const Dense<T>& x) const {
        return {x.rows, x.cols, [&](Index i, Index j) {
                    T sum = 0;
                    for (Index p = row_start[i]; p < row_start[i + 1]; ++p)
                        sum += values[p] * x(columns[p], j);
                    return sum;
                }};
    }
};

/// Checks A X and A⁻¹ (A X) against the truth, twice for the same bits.
template <class T>
void check_product_and_solve(const h2_matrix_t* a, const h2_factor_t* f, std::int32_t op, const Dense<T>& x,
                             const Dense<T>& b, double bound) {
    std::vector<Dense<T>> products(2, b * T(0)), solutions(2, b);
    for (Dense<T>& y : products) assert_ok(apply<T>(a, op, 1, x, 0, y));
    for (Dense<T>& y : solutions) assert_ok(TWIN(h2_solve)(f, op, y.cols, y.data(), y.rows));
    assert_at_most(relative_distance(products[0], b), bound, "product with ", x.cols, " vectors");
    assert_at_most(relative_distance(solutions[0], x), bound, "solve with ", x.cols, " vectors");
    assert_true(products[0].values == products[1].values && solutions[0].values == solutions[1].values);
}

template <class T>
void sparse_systems_are_solved_by_subtrees(void** /*state*/) {
    Generator generator(1);
    const double drift = is_complex<T> ? 0.1 : 0;
    const Stencil<T> stencil(is_complex<T> ? 130 : 260, drift);
    const Options settings = on_threads(3, 1e-6);
    const Matrix a = stencil.matrix(settings);
    Factor f;
    assert_ok((drift != 0 ? h2_lu : h2_cholesky)(a, settings, f.out()));
    for (const Index k : {1, 9}) {
        const Dense<T> x = Dense<T>::random(stencil.points.n, k, generator);
        check_product_and_solve(a, f, H2_NO_TRANSPOSE, x, stencil * x, 1e-5);
    }

    const Dense<T> b = Dense<T>::random(stencil.points.n, 1, generator);
    std::vector<Dense<T>> solutions(2, b * T(0));
    const auto iterate = drift != 0 ? TWIN(h2_gmres) : TWIN(h2_cg);
    for (Dense<T>& x : solutions) assert_ok(iterate(a, f, b.data(), x.data(), 1e-12, 3, nullptr, nullptr));
    assert_at_most(relative_distance(stencil * solutions[0], b), 1.01e-12, "residual");
    assert_true(solutions[0].values == solutions[1].values);
}

template <class T>
void kernel_systems_are_solved_by_panels(void** /*state*/) {
    Generator generator(2);
    const Points points = Points::uneven(is_complex<T> ? 700 : 2100, 1, generator);
    const Options settings = on_threads(3, 1e-9);
    const Tree tree = points.tree(settings);
    for (const bool general : {false, true}) {
        const Dense<T> dense = covariance<T>(points, points, 20, general ? 0.5 : 0);
        const Matrix a = from_dense(dense, tree, tree, general ? H2_GENERAL : H2_HERMITIAN, settings);
        Factor f;
        assert_ok((general ? h2_lu : h2_cholesky)(a, settings, f.out()));
        for (const auto& [k, op] :
             {std::pair(1, H2_NO_TRANSPOSE), {27, H2_TRANSPOSE}, {67, H2_NO_TRANSPOSE}}) {
            const Dense<T> x = Dense<T>::random(points.n, k, generator);
            check_product_and_solve(a, f, op, x, op == H2_TRANSPOSE ? dense.op(op) * x : dense * x, 1e-8);
        }

        Dense<T> b = Dense<T>::random(points.n, 67, generator);
        b(5, 66) = INFINITY;
        const Dense<T> before = b;
        assert_fails(TWIN(h2_solve)(f, H2_NO_TRANSPOSE, b.cols, b.data(), b.rows), H2_ERR_NOT_FINITE,
                     ("b[" + std::to_string(66 * points.n + 5) + "]").c_str());
        assert_true(b.values == before.values);
    }
}

/// On such a small grid, the ranks hardly depend on the tolerance.
void a_loose_tolerance_saves_bits(void** /*state*/) {
    const Matrix a = Stencil<double>(40, 0).matrix(on_threads(1, 1e-6));
    const auto factor_bytes = [&](double tolerance) {
        Factor f;
        Index count = 0;
        assert_ok(h2_cholesky(a, on_threads(1, tolerance), f.out()));
        assert_ok(h2_factor_bytes(f, &count));
        return static_cast<double>(count);
    };
    assert_at_most(factor_bytes(1e-7), 0.7 * factor_bytes(1e-10), "bytes");
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {
        for_both_scalars(sparse_systems_are_solved_by_subtrees),
        for_both_scalars(kernel_systems_are_solved_by_panels),
        cmocka_unit_test(a_loose_tolerance_saves_bits),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
