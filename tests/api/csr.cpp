// Matrices from compressed rows, and the calls that every matrix handle has, against dense truth.
#include "tests/support/sparse.hpp"

using namespace test;

namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
constexpr double infinity = std::numeric_limits<double>::infinity();

template <class T>
void assert_equals(const h2_matrix_t* a, const Dense<T>& truth) {
    assert_true(to_dense<T>(a).values == truth.values);
}

/// The same matrix in shuffled rows, with each entry in two halves, and with stored zeros.
template <class T>
Csr<T> jumbled(const Dense<T>& a, Generator& generator) {
    Csr<T> csr;
    for (Index i = 0; i < a.rows; ++i, csr.end_row()) {
        std::vector<std::pair<Index, T>> row;
        for (Index j = 0; j < a.cols; ++j)
            if (a(i, j) != T(0) || generator() % 50 == 0) row.insert(row.end(), 2, {j, a(i, j) / 2.0});
        std::shuffle(row.begin(), row.end(), generator);
        for (const auto& [j, value] : row) csr.add(j, value);
    }
    return csr;
}

template <class T>
void any_pattern_is_copied_exactly(void** /*state*/) {
    Generator generator(1);
    const Options settings = options(1e-2);
    for (const Index n : {0, 1, 2, 3, 10, 11, 579}) {
        Dense<T> a = random_sparse<T>(n, 3, generator);
        for (Index j = 0; j < n; ++j) a(n / 2, j) = 1, a(j, n / 3) = 2;
        const Csr<T> plain = Csr<T>::of(a), awkward = jumbled(a, generator);
        const Tree unrelated = Points::uneven(n, 2, generator).tree(settings);
        assert_equals(plain.matrix(nullptr, H2_GENERAL, nullptr), a);
        assert_equals(awkward.matrix(nullptr, H2_GENERAL, settings), a);
        assert_equals(awkward.matrix(unrelated, H2_GENERAL, settings), a);
    }
}

void indices_may_count_from_one(void** /*state*/) {
    Generator generator(2);
    const Dense<double> a = random_sparse<double>(200, 4, generator);
    Csr<double> csr = Csr<double>::of(a);
    for (Index& start : csr.row_start) ++start;
    for (Index& column : csr.columns) ++column;
    const Options settings = options(1e-6);
    Matrix made;
    assert_fails(csr.make(nullptr, H2_GENERAL, settings, made), H2_ERR_ARGUMENT,
                 "row_start[0] is 1, but the index base is 0");
    assert_ok(h2_options_set_index_base(settings, 1));
    assert_equals(csr.matrix(nullptr, H2_GENERAL, settings), a);
    const Points points = Points::uneven(200, 3, generator);
    Tree tree;
    assert_ok(h2_tree_from_graph(200, csr.row_start.data(), csr.columns.data(), 3, points.x.data(), settings,
                                 tree.out()));
    assert_equals(csr.matrix(tree, H2_GENERAL, settings), a);
    csr.columns[5] = 0;
    assert_fails(csr.make(tree, H2_GENERAL, settings, made), H2_ERR_ARGUMENT, "columns[5] is 0");
}

template <class T>
void indices_may_have_32_bits(void** /*state*/) {
    Generator generator(7);
    const Index n = 200;
    const Dense<T> a = random_sparse<T>(n, 4, generator);
    const Csr<T> csr = jumbled(a, generator);
    const Points points = Points::uneven(n, 2, generator);
    const Options settings = options(1e-6);
    const auto order = [&](const h2_tree_t* tree) {
        std::vector<Index> indices(n);
        assert_ok(h2_tree_order(tree, indices.data(), nullptr));
        return indices;
    };
    Tree wide, tree;
    Matrix made;
    assert_ok(h2_tree_from_graph(n, csr.row_start.data(), csr.columns.data(), 2, points.x.data(), settings,
                                 wide.out()));
    for (const std::int32_t base : {0, 1}) {
        std::vector<std::int32_t> starts, columns;
        for (const Index start : csr.row_start) starts.push_back(start + base);
        for (const Index column : csr.columns) columns.push_back(column + base);
        assert_ok(h2_options_set_index_base(settings, base));
        const auto cluster = [&] {
            return h2_tree_from_graph_i32(n, starts.data(), columns.data(), 2, points.x.data(), settings,
                                          tree.out());
        };
        const auto make = [&](const h2_tree_t* on) {
            return TWIN(h2_matrix_from_csr_i32)(on, n, starts.data(), columns.data(), parts(csr.values[0]),
                                                H2_GENERAL, settings, made.out());
        };
        assert_ok(cluster());
        assert_true(order(tree) == order(wide));
        for (const h2_tree_t* on : std::vector<h2_tree_t*>{tree, nullptr}) {
            assert_ok(make(on));
            assert_equals(made, a);
        }
        columns[5] = INT32_MIN;
        assert_fails(make(tree), H2_ERR_ARGUMENT, "columns[5] is -2147483648");
        starts[n] = INT32_MIN;  // as when the caller's count of entries has wrapped
        assert_fails(cluster(), H2_ERR_ARGUMENT, "row_start[200] is -2147483648");
    }
}

template <class T>
void symmetric_matrices_come_as_either_triangle_or_both(void** /*state*/) {
    Generator generator(3);
    const Index n = 150;
    for (const std::int32_t symmetry : {H2_SYMMETRIC, H2_HERMITIAN}) {
        const std::int32_t mirror = symmetry == H2_SYMMETRIC ? H2_TRANSPOSE : H2_ADJOINT;
        const Dense<T> half = random_sparse<T>(n, 3, generator), a = half + half.op(mirror);
        for (const int omitted : {-1, 0, 1}) {
            const Dense<T> given(n, n,
                                 [&](Index i, Index j) { return (j - i) * omitted > 0 ? T(0) : a(i, j); });
            assert_equals(Csr<T>::of(given).matrix(nullptr, symmetry, options(1e-6)), a);
            assert_equals(jumbled(given, generator).matrix(nullptr, symmetry, options(1e-6)), a);
        }
    }
}

template <class T>
void rounding_is_averaged_away(void** /*state*/) {
    Generator generator(4);
    const Index n = 100;
    const Dense<T> half = random_sparse<T>(n, 3, generator) + Dense<T>::identity(n);
    for (const double unit : {1.0, 1e150, 1e-150})
        for (const bool same_pattern : {true, false}) {
            Dense<T> a = half + half.adjoint();
            const Dense<T> noise = Dense<T>::random(n, n, generator) * 1e-15;
            for (Index p = 0; p < n * n; ++p)
                if (a.values[p] != T(0) || (!same_pattern && p % 7 == 0)) a.values[p] += noise.values[p];
            a = a * unit;
            assert_equals(Csr<T>::of(a).matrix(nullptr, H2_HERMITIAN, nullptr), (a + a.adjoint()) * 0.5);
        }
}

template <class T>
void an_unsymmetric_matrix_is_refused(void** /*state*/) {
    Dense<T> a = Dense<T>::identity(50);
    a(0, 0) = 1e30;  // A penalty elsewhere must not hide the difference.
    a(0, 7) = a(7, 0) = a(3, 4) = a(4, 3) = 1;
    Matrix made;
    for (const double other : {0.25, 0.0, 0.5 + 1e-9}) {
        a(7, 41) = 0.5, a(41, 7) = other;
        assert_fails(Csr<T>::of(a).make(nullptr, H2_SYMMETRIC, nullptr, made), H2_ERR_NOT_SYMMETRIC,
                     "A(7, 41) is");
        assert_non_null(std::strstr(h2_last_error(), "A(41, 7) is"));
        assert_null(static_cast<h2_matrix_t*>(made));
    }
    if constexpr (is_complex<T>) {
        a = Dense<T>::identity(5);
        a(2, 2) = {1, 1};
        assert_fails(Csr<T>::of(a).make(nullptr, H2_HERMITIAN, nullptr, made), H2_ERR_NOT_SYMMETRIC,
                     "A(2, 2)");
    }
}

/// X and Y have two spare rows, which must be neither read nor written.
template <class T>
void check_apply(const h2_matrix_t* a, const Dense<T>& truth, std::int32_t op, Index k, T beta,
                 Generator& generator) {
    const Index n = truth.rows;
    const T alpha = scalar<T>(-1.5, 0.5);
    const Dense<T> x = Dense<T>::random(n, k, generator), y = Dense<T>::random(n, k, generator);
    const Dense<T> wide_x(n + 2, k, [&](Index i, Index j) { return i < n ? x(i, j) : not_a_number; });
    Dense<T> wide_y(n + 2, k, [&](Index i, Index j) {
        return i >= n ? 7 : beta == T(0) ? not_a_number : y(i, j);
    });
    assert_ok(apply(a, op, alpha, wide_x, beta, wide_y));
    const Dense<T> exact = truth.op(op) * x * alpha + y * beta;
    const Dense<T> error(n + 2, k,
                         [&](Index i, Index j) { return wide_y(i, j) - (i < n ? exact(i, j) : 7); });
    assert_at_most(error.norm(), 1e-14 * exact.norm(), "op ", op, ", k ", k);
}

template <class T>
void apply_agrees_with_the_dense_product(void** /*state*/) {
    Generator generator(5);
    const Dense<T> b = random_sparse<T>(123, 5, generator);
    for (const auto& [symmetry, truth] : {std::pair{H2_GENERAL, b},
                                          {H2_SYMMETRIC, b + b.op(H2_TRANSPOSE)},
                                          {H2_HERMITIAN, b + b.adjoint()}}) {
        const Matrix a = Csr<T>::of(truth).matrix(nullptr, symmetry, options(1e-6));
        for (const std::int32_t op : {H2_NO_TRANSPOSE, H2_TRANSPOSE, H2_ADJOINT})
            for (const Index k : {0, 1, 2, 33})
                for (const T beta : {T(0), T(1), scalar<T>(0.3, -2)})
                    check_apply(a, truth, op, k, beta, generator);
    }
}

void misused_rows_are_refused(void** /*state*/) {
    const Csr<double> good{3, {0, 1, 3, 4}, {0, 1, 2, 2}, {1, 2, 3, 4}};
    const auto fails = [&](auto spoil, h2_status_t status, const char* words) {
        Csr<double> bad = good;
        spoil(bad);
        Matrix made;
        assert_fails(bad.make(nullptr, H2_GENERAL, nullptr, made), status, words);
        Tree tree;
        if (status == H2_ERR_ARGUMENT)
            assert_fails(h2_tree_from_graph(bad.n, bad.row_start.data(), bad.columns.data(), 0, nullptr,
                                            nullptr, tree.out()),
                         status, words);
    };
    fails([](auto& a) { a.n = -1; }, H2_ERR_ARGUMENT, "n is -1");
    fails([](auto& a) { a.n = Index{1} << 31; }, H2_ERR_ARGUMENT, "n is 2147483648");
    fails([](auto& a) { a.row_start[2] = 0; }, H2_ERR_ARGUMENT, "row_start[2] is 0");
    fails([](auto& a) { a.row_start[3] = INT64_MAX; }, H2_ERR_ARGUMENT, "row_start[3]");
    fails([](auto& a) { a.columns[1] = -1; }, H2_ERR_ARGUMENT, "columns[1] is -1");
    fails([](auto& a) { a.columns[3] = 3; }, H2_ERR_ARGUMENT, "columns[3] is 3");
    fails([](auto& a) { a.columns[2] = Index{1} << 32; }, H2_ERR_ARGUMENT, "columns[2] is 4294967296");
    fails([](auto& a) { a.values[2] = not_a_number; }, H2_ERR_NOT_FINITE, "values[2], in row 1 and column 2");
    fails([](auto& a) { a.values[0] = -infinity; }, H2_ERR_NOT_FINITE, "values[0]");
    fails([](auto& a) { a.columns[1] = 2, a.values[1] = a.values[2] = 1e308; }, H2_ERR_NOT_FINITE,
          "row 1 and column 2");

    const Index *starts = good.row_start.data(), *columns = good.columns.data();
    const double* values = good.values.data();
    Matrix a;
    assert_fails(h2_matrix_from_csr(nullptr, 3, nullptr, columns, values, 0, nullptr, a.out()),
                 H2_ERR_ARGUMENT, "row_start is NULL");
    assert_fails(h2_matrix_from_csr(nullptr, 3, starts, nullptr, values, 0, nullptr, a.out()),
                 H2_ERR_ARGUMENT, "columns is NULL");
    assert_fails(h2_matrix_from_csr(nullptr, 3, starts, columns, nullptr, 0, nullptr, a.out()),
                 H2_ERR_ARGUMENT, "values is NULL");
    assert_fails(h2_matrix_from_csr(nullptr, 3, starts, columns, values, 0, nullptr, nullptr),
                 H2_ERR_ARGUMENT, "out is NULL");
    assert_fails(good.make(nullptr, 3, nullptr, a), H2_ERR_ARGUMENT, "symmetry is 3");
    assert_fails(good.make(Points{2, 1, {0, 1}}.tree(nullptr), H2_GENERAL, nullptr, a), H2_ERR_ARGUMENT,
                 "tree has 2");
}

void misused_points_are_refused(void** /*state*/) {
    const std::vector<double> x{0, 1, 2, not_a_number};
    const std::vector<Index> starts{0, 0, 0};
    Tree tree;
    assert_fails(h2_tree_from_points(-2, 1, x.data(), nullptr, tree.out()), H2_ERR_ARGUMENT, "n is -2");
    assert_fails(h2_tree_from_points(2, 0, x.data(), nullptr, tree.out()), H2_ERR_ARGUMENT, "dim is 0");
    assert_fails(h2_tree_from_points(2, 1, nullptr, nullptr, tree.out()), H2_ERR_ARGUMENT, "points is NULL");
    assert_fails(h2_tree_from_points(2, 2, x.data(), nullptr, tree.out()), H2_ERR_NOT_FINITE, "points[3]");
    const auto graph = [&](std::int32_t dim, const double* points) {
        return h2_tree_from_graph(2, starts.data(), nullptr, dim, points, nullptr, tree.out());
    };
    assert_fails(graph(2, nullptr), H2_ERR_ARGUMENT, "points is NULL");
    assert_fails(graph(0, x.data()), H2_ERR_ARGUMENT, "dim is 0");
    assert_fails(graph(2, x.data()), H2_ERR_NOT_FINITE, "points[3]");
    assert_ok(graph(0, nullptr));
}

void setters_check_their_values(void** /*state*/) {
    const Options settings = options(1e-6);
    for (const double bad : {0.0, -1.0, infinity, not_a_number}) {
        assert_fails(h2_options_set_tolerance(settings, bad), H2_ERR_ARGUMENT, "tolerance is");
        assert_fails(h2_options_set_eta(settings, bad), H2_ERR_ARGUMENT, "eta is");
    }
    assert_fails(h2_options_set_leaf_size(settings, 0), H2_ERR_ARGUMENT, "size is 0");
    assert_fails(h2_options_set_threads(settings, -1), H2_ERR_ARGUMENT, "threads is -1");
    assert_fails(h2_options_set_index_base(settings, 2), H2_ERR_ARGUMENT, "base is 2");
    assert_fails(h2_options_set_eta(nullptr, 1), H2_ERR_ARGUMENT, "options is NULL");
    assert_fails(h2_options_create(nullptr), H2_ERR_ARGUMENT, "out is NULL");
    assert_ok(h2_options_set_progress(
        settings, [](void*, const char*, double done) { return done > 0.5 ? 1 : 0; }, nullptr));
    Matrix a;
    assert_fails(Csr<double>::of(Dense<double>::identity(99)).make(nullptr, H2_GENERAL, settings, a),
                 H2_ERR_CANCELLED, "clustering");
}

void handles_can_be_zero_copied_and_measured(void** /*state*/) {
    Generator generator(6);
    const Tree rows = Points::uneven(70, 2, generator).tree(nullptr),
               columns = Points::uneven(45, 2, generator).tree(nullptr);
    Matrix a, twin;
    assert_ok(h2_matrix_zero(rows, columns, nullptr, a.out()));
    assert_ok(h2_matrix_copy(a, twin.out()));
    assert_equals(twin, Dense<double>(70, 45));
    assert_equals(twin, Dense<Complex>(70, 45));

    const Dense<double> full = Dense<double>::random(70, 70, generator);
    a = jumbled(full, generator).matrix(rows, H2_GENERAL, nullptr);
    assert_in_range(bytes(a), 12 * 70 * 70, 14 * 70 * 70);
    assert_ok(h2_matrix_copy(a, twin.out()));
    a = Matrix();
    assert_equals(twin, full);

    assert_fails(h2_matrix_zero(rows, nullptr, nullptr, a.out()), H2_ERR_ARGUMENT, "columns is NULL");
    assert_fails(h2_matrix_copy(nullptr, a.out()), H2_ERR_ARGUMENT, "a is NULL");
    assert_fails(h2_matrix_size(nullptr, nullptr, nullptr), H2_ERR_ARGUMENT, "a is NULL");
    assert_fails(h2_matrix_bytes(twin, nullptr), H2_ERR_ARGUMENT, "bytes is NULL");
}

void misused_vectors_are_refused(void** /*state*/) {
    const Matrix a = Csr<double>::of(Dense<double>::identity(4)).matrix(nullptr, H2_GENERAL, nullptr);
    std::vector<double> x(8, 1), y(8, 2);
    assert_fails(h2_apply(a, 3, 1, 1, x.data(), 4, 0, y.data(), 4), H2_ERR_ARGUMENT, "op is 3");
    assert_fails(h2_apply(a, 0, -1, 1, x.data(), 4, 0, y.data(), 4), H2_ERR_ARGUMENT, "k is -1");
    assert_fails(h2_apply(a, 0, 2, 1, x.data(), 3, 0, y.data(), 4), H2_ERR_ARGUMENT, "ldx is 3");
    assert_fails(h2_apply(a, 0, 2, 1, x.data(), 4, 0, nullptr, 4), H2_ERR_ARGUMENT, "y is NULL");
    assert_fails(h2_apply(a, 0, 2, infinity, x.data(), 4, 0, y.data(), 4), H2_ERR_NOT_FINITE, "alpha");
    assert_fails(h2_apply_z(a, 0, 1, x.data(), x.data(), 4, x.data(), y.data(), 4), H2_ERR_ARGUMENT,
                 "a is real");
    x[6] = not_a_number;
    assert_fails(h2_apply(a, 0, 2, 1, x.data(), 4, 0, y.data(), 4), H2_ERR_NOT_FINITE, "x[6]");
    assert_true(y == std::vector<double>(8, 2));
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {
        for_both_scalars(any_pattern_is_copied_exactly),
        cmocka_unit_test(indices_may_count_from_one),
        for_both_scalars(indices_may_have_32_bits),
        for_both_scalars(symmetric_matrices_come_as_either_triangle_or_both),
        for_both_scalars(rounding_is_averaged_away),
        for_both_scalars(an_unsymmetric_matrix_is_refused),
        for_both_scalars(apply_agrees_with_the_dense_product),
        cmocka_unit_test(misused_rows_are_refused),
        cmocka_unit_test(misused_points_are_refused),
        cmocka_unit_test(setters_check_their_values),
        cmocka_unit_test(handles_can_be_zero_copied_and_measured),
        cmocka_unit_test(misused_vectors_are_refused),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
