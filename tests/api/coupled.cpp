// Coupled systems: sums at some indices, the solver with an exact operator, and complex symmetric storage.
#include <numeric>

#include "tests/support/factors.hpp"
#include "tests/support/files.hpp"
#include "tests/support/solver.hpp"
#include "tests/support/sparse.hpp"

using namespace test;

namespace {

using Indices = std::vector<Index>;

Points part_of(const Points& all, const Indices& list) {
    Points part{std::ssize(list), all.dim, {}};
    for (const Index i : list) std::copy_n(&all.x[i * all.dim], all.dim, std::back_inserter(part.x));
    return part;
}

Indices some_of(Index n, Index count, Generator& generator) {
    Indices list(n);
    std::iota(list.begin(), list.end(), 0);
    std::ranges::shuffle(list, generator);
    list.resize(count);
    return list;
}

/// It is symmetric on one set of points, and not Hermitian if it is complex.
template <class T>
Dense<T> waves(const Points& x, const Points& y) {
    return Dense<T>(x.n, y.n, [&](Index i, Index j) {
        const double r = x.distance(i, y, j);
        return scalar<T>(std::cos(3 * r), std::sin(3 * r)) / (r + 0.01);
    });
}

/// Adds alpha op(B) to both the handle and the dense matrix.
template <class T>
void add_at(Matrix& a, Dense<T>& truth, const Indices& rows, const Indices& cols, T alpha, std::int32_t op,
            const Matrix& b, const Options& settings) {
    if constexpr (is_complex<T>)
        assert_ok(h2_matrix_add_at_z(a, rows.data(), cols.data(), parts(alpha), op, b, settings));
    else
        assert_ok(h2_matrix_add_at(a, rows.data(), cols.data(), alpha, op, b, settings));
    const Dense<T> term = to_dense<T>(b).op(op);
    for (Index j = 0; j < term.cols; ++j)
        for (Index i = 0; i < term.rows; ++i) truth(rows[i], cols[j]) += alpha * term(i, j);
}

template <class T>
double relative_error(const Dense<T>& a, const Dense<T>& truth) {
    return (a - truth).norm() / truth.norm();
}

template <class T>
void adds_into_a_rectangular_matrix(void** /*state*/) {
    Generator generator(1);
    const Points x = Points::uneven(700, 2, generator), y = Points::uneven(600, 2, generator);
    const Indices rows = some_of(x.n, 400, generator), cols = some_of(y.n, 250, generator);
    const Points left = part_of(x, rows), right = part_of(y, cols);
    for (const auto& [tolerance, op] :
         {std::pair{1e-11, H2_NO_TRANSPOSE}, {1e-7, H2_TRANSPOSE}, {1e-3, H2_ADJOINT}}) {
        const Options settings = options(tolerance), other = options(tolerance, 23);
        const Points &p = op == H2_NO_TRANSPOSE ? left : right, &q = op == H2_NO_TRANSPOSE ? right : left;
        const Matrix b = from_dense(waves<T>(p, q), p.tree(other), q.tree(other), H2_GENERAL, other);
        const Matrix sparse =
            Csr<T>::of(random_sparse<T>(250, 4, generator)).matrix(nullptr, H2_GENERAL, other);
        Matrix a;
        assert_ok(h2_matrix_zero(x.tree(settings), y.tree(settings), settings, a.out()));
        Dense<T> truth(x.n, y.n);
        add_at<T>(a, truth, rows, cols, scalar<T>(2, -1), op, b, settings);
        add_at<T>(a, truth, some_of(x.n, 250, generator), cols, 3, op, sparse, settings);
        assert_at_most(relative_error(to_dense<T>(a), truth), 10 * tolerance, "op ", op);
    }
}

/// The largest entries of B are then scattered over the far blocks of A.
void adds_where_the_trees_say_nothing(void** /*state*/) {
    Generator generator(2);
    const Points x = Points::uneven(1200, 1, generator);
    const Indices rows = some_of(x.n, x.n, generator);
    const Options settings = options(1e-6, 32);
    const Tree tree = x.tree(settings);
    Matrix a, b;
    assert_ok(h2_matrix_from_kernel(tree, tree, H2_KERNEL_GAUSSIAN, 1e3, 1, settings, b.out()));
    assert_ok(h2_matrix_zero(tree, tree, settings, a.out()));
    Indices cols = rows;
    std::swap(cols[5], cols[900]);
    Dense<double> truth(x.n, x.n);
    add_at<double>(a, truth, rows, cols, 1, H2_NO_TRANSPOSE, b, settings);
    assert_at_most(relative_error(to_dense<double>(a), truth), 1e-5);
}

/// The Laplacian on a grid, with a boundary operator on its rim.
void couples_finite_and_boundary_elements(void** /*state*/) {
    const Index m = 36, n = m * m;
    const Points points = grid(m, m);
    Dense<double> truth(n, n, [&](Index i, Index j) {
        return i == j ? 4 : points.distance(i, points, j) == 1 ? -1 : 0;
    });
    const Csr<double> csr = Csr<double>::of(truth);
    Indices rim;
    for (Index i = 0; i < n; ++i)
        if (csr.row_start[i + 1] - csr.row_start[i] < 5) rim.push_back(i);
    const Options settings = options(1e-8);
    const Tree own = part_of(points, rim).tree(settings);
    Matrix b;
    assert_ok(h2_matrix_from_kernel(own, own, H2_KERNEL_EXPONENTIAL, 20, 0, settings, b.out()));
    const Dense<double> interior = truth;
    for (const std::int32_t dim : {2, 0}) {
        Tree tree;
        assert_ok(h2_tree_from_graph(n, csr.row_start.data(), csr.columns.data(), dim,
                                     dim > 0 ? points.x.data() : nullptr, settings, tree.out()));
        Matrix a = csr.matrix(tree, H2_SYMMETRIC, settings);
        truth = interior;
        add_at<double>(a, truth, rim, rim, 1, H2_NO_TRANSPOSE, b, settings);
        std::int32_t symmetry = H2_GENERAL;
        assert_ok(h2_matrix_symmetry(a, &symmetry));
        assert_int_equal(symmetry, H2_SYMMETRIC);

        Generator generator(3);
        const Dense<double> f = Dense<double>::random(n, 2, generator), x = Solver(a, settings).solve(f);
        assert_at_most((truth * x - f).norm(), 1e-7 * truth.norm() * x.norm());
        Factor l;
        assert_ok(h2_cholesky(a, settings, l.out()));
        Dense<double> y = f;
        assert_ok(h2_solve(l, H2_NO_TRANSPOSE, 2, y.data(), n));
        assert_at_most((truth * y - f).norm(), 2e-7 * truth.norm() * y.norm());
    }
}

template <class T>
struct DenseOperator {
    Dense<T> a;
    Index narrowest = 1000, adjoints = 0;

    static std::int32_t apply(void* user, std::int32_t op, Index k, const double* x, Index ldx, double* y,
                              Index ldy) {
        DenseOperator& self = *static_cast<DenseOperator*>(user);
        const Dense<T> given(self.a.cols, k,
                             [&](Index i, Index j) { return reinterpret_cast<const T*>(x)[i + j * ldx]; });
        const Dense<T> image = op == H2_NO_TRANSPOSE ? self.a * given : self.a.op(op) * given;
        for (Index j = 0; j < k; ++j)
            std::copy_n(&image.values[j * image.rows], image.rows, reinterpret_cast<T*>(y) + j * ldy);
        self.narrowest = std::min(self.narrowest, k);
        self.adjoints += op != H2_NO_TRANSPOSE ? 1 : 0;
        return 0;
    }
};

template <class T>
void solves_for_the_exact_operator(void** /*state*/) {
    Generator generator(4);
    const Points x = Points::uneven(500, 2, generator);
    const Options coarse = options(1e-2);
    const Tree tree = x.tree(coarse);
    Dense<T> symmetric = waves<T>(x, x) + Dense<T>::identity(x.n) * T(30);
    const Matrix a = from_dense(symmetric, tree, tree, H2_SYMMETRIC, coarse);
    DenseOperator<T> exact{symmetric + Dense<T>::random(x.n, x.n, generator) * T(0.05)};
    const Dense<T> b = Dense<T>::random(x.n, 20, generator);

    const Solver s(a);
    assert_ok(TWIN(h2_solver_set_operator)(s, DenseOperator<T>::apply, &exact));
    for (const std::int32_t op : {H2_NO_TRANSPOSE, H2_TRANSPOSE, H2_ADJOINT}) {
        assert_at_most(relative_error(s.solve(b, op), exact.a.op(op).solve(b)), 1e-10, "op ", op);
        assert_int_equal(exact.adjoints == 0, op == H2_NO_TRANSPOSE);
    }
    assert_int_equal(exact.narrowest, b.cols);
    assert_ok(h2_solver_update(s, a));
    assert_at_most(relative_error(s.solve(b), exact.a.solve(b)), 1e-10);

    Dense<T> y = b;
    std::fill_n(exact.a.values.begin(), x.n, T(0));
    assert_fails(s.try_solve(b, y), H2_ERR_NO_CONVERGENCE, "the operator is singular");
    exact.a(7, 0) = NAN;
    assert_fails(s.try_solve(b, y), H2_ERR_CALLBACK, "in row 7");
    assert_ok(TWIN(h2_solver_set_operator)(s, nullptr, nullptr));
    assert_at_most(relative_error(s.solve(b), to_dense<T>(a).solve(b)), 1e-10);
}

/// Its rows have different units, so that it is levelled.
struct Symmetric {
    static constexpr double tolerance = 1e-8;
    Generator generator{5};
    Points x = Points::uneven(600, 2, generator);
    Options settings = options(tolerance, 16);
    Tree tree = x.tree(settings);
    Dense<Complex> truth = waves<Complex>(x, x) + Dense<Complex>::identity(x.n) * Complex(50, 20);
    Matrix a;

    Symmetric() {
        for (Index j = 0; j < x.n; ++j)
            for (Index i = 0; i < x.n; ++i) truth(i, j) *= (i % 2 == 0 ? 1 : 4) * (j % 2 == 0 ? 1 : 4);
        a = from_dense(truth, tree, tree, H2_SYMMETRIC, settings);
    }
    void check(const char* step, double bound = 10 * tolerance) const {
        assert_at_most(relative_error(to_dense<Complex>(a), truth), bound, step);
    }
    /// A loaded matrix has the form of the saved one.
    void check_file() const {
        const Folder folder;
        Matrix loaded;
        assert_ok(h2_matrix_save(a, (folder / "a.h2").c_str()));
        assert_ok(h2_matrix_load((folder / "a.h2").c_str(), loaded.out()));
        assert_true(to_dense<Complex>(loaded).values == to_dense<Complex>(a).values);
    }
};

/// From below: a block of rank k has at least k² entries.
Index bytes_above_diagonal(const Matrix& a) {
    Index count = 0, entries = 0;
    assert_ok(h2_matrix_blocks(a, 0, nullptr, &count));
    std::vector<std::array<Index, H2_BLOCK_FIELDS>> blocks(count);
    assert_ok(h2_matrix_blocks(a, count, blocks.front().data(), &count));
    for (const auto& [row, rows, column, columns, kind, rank] : blocks)
        if (row < column) entries += kind == H2_BLOCK_DENSE ? rows * columns : rank * rank;
    return entries * Index{sizeof(Complex)};
}

void stores_a_complex_symmetric_matrix_once(void** /*state*/) {
    Symmetric s;
    const Index n = s.x.n;
    const auto check_folded = [&](const char* step, double bound) {
        s.check(step, bound);
        s.check_file();
        Matrix both;
        assert_ok(h2_matrix_copy(s.a, both.out()));
        assert_ok(h2_matrix_scale_sides(both, s.x.x.data(), nullptr));
        assert_at_most(bytes(s.a) + bytes_above_diagonal(s.a), bytes(both), step);
    };
    check_folded("construction", 1e-7);
    std::int32_t symmetry = H2_SYMMETRIC;
    assert_ok(h2_matrix_symmetry(s.a, &symmetry));
    assert_int_equal(symmetry, H2_GENERAL);

    const Complex alpha(0.6, 0.8);
    const Dense<Complex> v = Dense<Complex>::random(n, 3, s.generator);
    for (const std::int32_t op : {H2_TRANSPOSE, H2_ADJOINT}) {
        Dense<Complex> y = v;
        assert_ok(apply<Complex>(s.a, op, alpha, v, 1, y));
        assert_at_most(relative_error(y, s.truth.op(op) * v * alpha + v), 1e-7);
    }
    Dense<Complex> entries(n, n);
    assert_ok(h2_matrix_entries_z(s.a, n, nullptr, n, nullptr, entries.data(), n, nullptr));
    assert_at_most(relative_error(entries, s.truth), 1e-7);

    std::vector<double> d(n);
    for (Index i = 0; i < n; ++i) d[i] = 1 + s.x.x[2 * i];
    assert_ok(h2_matrix_scale_sides(s.a, d.data(), d.data()));
    assert_ok(h2_matrix_scale_z(s.a, parts(alpha)));
    assert_ok(h2_matrix_add_diagonal_z(s.a, parts(alpha), nullptr));
    s.truth = Dense<Complex>(
        n, n, [&](Index i, Index j) { return alpha * (d[i] * d[j] * s.truth(i, j) + (i == j ? 1.0 : 0.0)); });
    check_folded("exact changes", 1e-7);
    assert_ok(h2_recompress(s.a, options(1e-5)));
    check_folded("recompression", 1e-4);
}

void computes_with_a_complex_symmetric_matrix(void** /*state*/) {
    Symmetric s;
    const Index n = s.x.n;
    const Dense<Complex> b = Dense<Complex>::random(n, 1, s.generator);
    for (const auto factorize : {h2_ldl, h2_lu})
        for (const double tolerance : {1e-4, 1e-8}) {  // The first truncates the bases anew.
            Factor f;
            Dense<Complex> x = b;
            assert_ok(factorize(s.a, options(tolerance), f.out()));
            assert_ok(h2_solve_z(f, H2_NO_TRANSPOSE, 1, x.data(), n));
            assert_at_most((s.truth * x - b).norm(), 20 * tolerance * s.truth.norm() * x.norm());
        }
    assert_int_equal(Solver(s.a).report(H2_REPORT_METHOD), H2_METHOD_LDLT);

    Complex inner = 0;
    assert_ok(h2_matrix_inner_z(s.a, from_dense(s.truth, s.tree, s.tree, H2_GENERAL, s.settings),
                                reinterpret_cast<double*>(&inner)));
    double squares = 0;
    for (const Complex entry : s.truth.values) squares += std::norm(entry);
    assert_at_most(std::abs(inner - squares), 1e-7 * squares);

    const Complex one = 1;
    const auto from_the_start = [&](const char* step, const Dense<Complex>& result, const auto& change) {
        Symmetric t;
        assert_ok(change(t.a));
        t.truth = result;
        t.check(step, 1e-6);
        t.check_file();
    };
    from_the_start("sum", s.truth + s.truth.adjoint(),
                   [&](Matrix& a) { return h2_matrix_add_z(a, parts(one), H2_ADJOINT, s.a, s.settings); });
    from_the_start("product", s.truth + s.truth * s.truth, [&](Matrix& a) {
        return h2_multiply_z(parts(one), H2_NO_TRANSPOSE, s.a, H2_TRANSPOSE, s.a, a, s.settings);
    });
    from_the_start("update", s.truth + b * b.adjoint(), [&](Matrix& a) {
        return h2_update_z(a, n, nullptr, n, nullptr, 1, b.data(), n, b.data(), n, s.settings);
    });
    const Dense<double> d = Dense<double>::random(n, 1, s.generator);
    from_the_start("one side",
                   Dense<Complex>(n, n, [&](Index i, Index j) { return d(i, 0) * s.truth(i, j); }),
                   [&](Matrix& a) { return h2_matrix_scale_sides(a, d.data(), nullptr); });
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {for_both_scalars(adds_into_a_rectangular_matrix),
                                cmocka_unit_test(adds_where_the_trees_say_nothing),
                                cmocka_unit_test(couples_finite_and_boundary_elements),
                                for_both_scalars(solves_for_the_exact_operator),
                                cmocka_unit_test(stores_a_complex_symmetric_matrix_once),
                                cmocka_unit_test(computes_with_a_complex_symmetric_matrix)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
