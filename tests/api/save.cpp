// What is loaded is what was saved, bit for bit.
#include "tests/support/files.hpp"

#include "tests/support/factors.hpp"
#include "tests/support/sparse.hpp"

using namespace test;

namespace {

template <class T>
void assert_same_bits(const Dense<T>& a, const Dense<T>& b) {
    assert_int_equal(a.rows, b.rows);
    assert_int_equal(a.cols, b.cols);
    if (!a.values.empty()) assert_memory_equal(a.data(), b.data(), a.values.size() * sizeof(T));
}

/// Saves and loads a handle, and checks that saving the result gives the same file.
template <class Loaded, class Raw>
Loaded reloaded(const Raw* original, h2_status_t (*save)(const Raw*, const char*),
                h2_status_t (*load)(const char*, Raw**)) {
    const Folder folder;
    const std::string first = folder / "first", second = folder / "second";
    Loaded loaded;
    assert_ok(save(original, first.c_str()));
    assert_ok(load(first.c_str(), loaded.out()));
    assert_ok(save(loaded, second.c_str()));
    assert_true(read_file(first) == read_file(second));
    assert_int_equal(folder.file_count(), 2);
    return loaded;
}

template <class T>
Matrix check_matrix(const h2_matrix_t* a) {
    auto loaded = reloaded<Matrix>(a, h2_matrix_save, h2_matrix_load);
    assert_same_bits(to_dense<T>(loaded), to_dense<T>(a));
    for (const auto ask : {h2_matrix_symmetry, h2_matrix_scalar}) {
        std::int32_t before = -1, after = -2;
        assert_ok(ask(a, &before));
        assert_ok(ask(loaded, &after));
        assert_int_equal(before, after);
    }
    return loaded;
}

template <class T>
void block_matrices_come_back(void** /*state*/) {
    Generator generator(1);
    for (const Index n : {0, 1, 2, 11, 301}) {
        const Points rows = Points::uneven(n, 2, generator), cols = Points::uneven(n / 2 + 3, 2, generator);
        const Options settings = options(1e-5);
        const Tree t = rows.tree(settings), twin = rows.tree(settings), s = cols.tree(settings);
        check_matrix<T>(from_dense(covariance<T>(rows, rows, 1), t, t, H2_HERMITIAN, settings));
        check_matrix<T>(from_dense(covariance<T>(rows, rows, 1), t, twin, H2_HERMITIAN, settings));
        check_matrix<T>(from_dense(covariance<T>(rows, rows, 1, 0.5), t, t, H2_GENERAL, settings));
        check_matrix<T>(from_dense(covariance<T>(rows, cols, 0), t, s, H2_GENERAL, settings));
    }
}

template <class T>
void sparse_matrices_come_back(void** /*state*/) {
    Generator generator(2);
    const Options settings = options(1e-6);
    const Points points = grid(17, 13);
    check_matrix<T>(sparse(stencil<T>(points), &points, H2_HERMITIAN, settings).matrix);
    check_matrix<T>(sparse(stencil<T>(points, 4, 0.3), nullptr, H2_GENERAL, settings).matrix);
    for (const Index n : {0, 1, 3, 150})
        for (const Index per_row : {0, 1, 5, 150})
            check_matrix<T>(
                sparse(random_sparse<T>(n, per_row, generator), nullptr, H2_GENERAL, settings).matrix);
    const Dense<T> arrow(400, 400, [](Index i, Index j) { return i == j || i == 7 || j == 7 ? 1 : 0; });
    check_matrix<T>(sparse(arrow, nullptr, H2_HERMITIAN, settings).matrix);
}

/// Each operation leaves a matrix that can be saved, and treats a loaded one like the original.
template <class T>
void loaded_matrices_work_alike(void** /*state*/) {
    Generator generator(3);
    const Points points = grid(12, 11);
    const Options settings = options(1e-5);
    const Dense<T> x = Dense<T>::random(points.n, 2, generator);
    const Index n = points.n;
    const T alpha = scalar<T>(0.01, 0.02);
    const Matrix first = sparse(stencil<T>(points), &points, H2_HERMITIAN, settings).matrix;
    Matrix a;
    assert_ok(h2_matrix_copy(first, a.out()));
    const auto step = [&](const auto& change) {
        Matrix loaded = check_matrix<T>(a);
        change(a);
        change(loaded);
        assert_same_bits(to_dense<T>(loaded), to_dense<T>(a));
    };
    step([&](Matrix& m) {
        assert_ok(TWIN(h2_update)(m, n, nullptr, n, nullptr, 2, x.data(), n, x.data(), n, settings));
    });
    for (const Way& way : ways) {
        step([&](Matrix& m) {
            const Matrix old = std::exchange(m, Matrix());
            assert_ok(h2_inverse(old, way.at(1e-5), m.out()));
        });
        step([&](Matrix& m) {
            if constexpr (is_complex<T>)
                assert_ok(h2_multiply_z(parts(alpha), H2_TRANSPOSE, m, H2_ADJOINT, first, m, way.at(1e-5)));
            else
                assert_ok(h2_multiply(alpha, H2_TRANSPOSE, m, H2_ADJOINT, first, m, way.at(1e-5)));
        });
    }
    step([&](Matrix& m) { assert_ok(h2_recompress(m, options(1e-2))); });
    check_matrix<T>(a);
}

template <class T>
void a_zero_matrix_stays_of_either_type(void** /*state*/) {
    const Tree tree = grid(9, 5).tree(options(1e-6));
    Matrix zero;
    assert_ok(h2_matrix_zero(tree, tree, nullptr, zero.out()));
    assert_true(to_dense<T>(check_matrix<T>(zero)).values == Dense<T>(45, 45).values);
}

void loaded_trees_have_their_points(void** /*state*/) {
    const Options settings = options(1e-6);
    const Tree tree = grid(12, 9).tree(settings);
    Matrix a, b;
    Tree loaded;
    assert_ok(h2_matrix_from_kernel(tree, tree, H2_KERNEL_MATERN32, 5, 0.1, settings, a.out()));
    assert_ok(h2_matrix_trees(check_matrix<double>(a), loaded.out(), nullptr));
    assert_ok(h2_matrix_from_kernel(loaded, loaded, H2_KERNEL_MATERN32, 5, 0.1, settings, b.out()));
    assert_same_bits(to_dense<double>(b), to_dense<double>(a));
}

void the_deepest_trees_come_back(void** /*state*/) {
    Points points{400, 1, {}};
    for (Index i = 0; i < points.n; ++i) points.x.push_back(i % 5 == 0 ? 0 : std::pow(3.0, i - 200));
    const Tree tree = points.tree(options(1e-6, 1));
    Matrix a;
    assert_ok(h2_matrix_from_kernel(tree, tree, H2_KERNEL_EXPONENTIAL, 1, 1, nullptr, a.out()));
    check_matrix<double>(a);
}

template <class T>
Factor check_factor(const h2_factor_t* f, Index n) {
    auto loaded = reloaded<Factor>(f, h2_factor_save, h2_factor_load);
    Generator generator(4);
    for (const Index k : {1, 5})
        for (const std::int32_t op : {H2_NO_TRANSPOSE, H2_TRANSPOSE, H2_ADJOINT}) {
            const Dense<T> b = Dense<T>::random(n, k, generator);
            const auto results = [&](const h2_factor_t* g) {
                Dense<T> x = b, y = b, determinant(3, 1);
                assert_ok(TWIN(h2_solve)(g, op, k, x.data(), n));
                assert_ok(TWIN(h2_apply_part)(g, H2_UPPER, op, k, y.data(), n));
                assert_ok(TWIN(h2_logdet)(g, determinant.data(), determinant.data() + 1));
                return std::array{x, y, determinant};
            };
            const auto before = results(f), after = results(loaded);
            for (std::size_t i = 0; i < before.size(); ++i) assert_same_bits(after[i], before[i]);
        }
    return loaded;
}

template <class T>
void factors_solve_bit_for_bit_alike(void** /*state*/) {
    Generator generator(5);
    const Points mesh = grid(19, 15), cloud = Points::uneven(150, 2, generator);
    const Tree tree = cloud.tree(options(1e-6));
    for (const auto& [way, tolerance] : trials({1e-2, 1e-6, 1e-12}))
        for (const bool lu : {false, true}) {
            const Options settings = way.at(tolerance);
            const std::int32_t symmetry = lu ? H2_GENERAL : H2_HERMITIAN;
            const auto factorize = lu ? h2_lu : h2_cholesky;
            Factor f;
            assert_ok(factorize(sparse(stencil<T>(mesh, 4, lu ? 3 : 0), &mesh, symmetry, settings).matrix,
                                settings, f.out()));
            check_factor<T>(f, mesh.n);

            const Matrix a =
                from_dense(covariance<T>(cloud, cloud, 1, lu ? 2 : 0), tree, tree, symmetry, settings);
            assert_ok(factorize(a, settings, f.out()));
            const Factor loaded = check_factor<T>(f, cloud.n);
            Matrix y;
            assert_ok(h2_matrix_copy(a, y.out()));
            assert_ok(h2_solve_matrix(f, H2_LEFT, H2_LOWER, H2_NO_TRANSPOSE, a, options(tolerance)));
            assert_ok(h2_solve_matrix(loaded, H2_LEFT, H2_LOWER, H2_NO_TRANSPOSE, y, options(tolerance)));
            assert_same_bits(to_dense<T>(check_matrix<T>(y)), to_dense<T>(a));
        }
}

/// In fixed point, the entries just above −1 lie at the very end of the range.
template <class T>
void small_and_extreme_factors_come_back(void** /*state*/) {
    const Options settings = options(1e-3, 3);
    for (const Index n : {0, 1, 2, 3, 4, 11}) {
        const Dense<T> a(n, n, [](Index i, Index j) {
            return i == j       ? T(1)
                   : i == j + 1 ? scalar<T>(-1 + 1e-13, 0)
                   : j == i + 2 ? scalar<T>(0, 1 - 1e-13)
                                : T(0);
        });
        Factor f;
        assert_ok(h2_lu(sparse(a, nullptr, H2_GENERAL, settings).matrix, settings, f.out()));
        check_factor<T>(f, n);
    }
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {for_both_scalars(block_matrices_come_back),
                                for_both_scalars(sparse_matrices_come_back),
                                for_both_scalars(loaded_matrices_work_alike),
                                for_both_scalars(a_zero_matrix_stays_of_either_type),
                                for_both_scalars(factors_solve_bit_for_bit_alike),
                                for_both_scalars(small_and_extreme_factors_come_back),
                                cmocka_unit_test(loaded_trees_have_their_points),
                                cmocka_unit_test(the_deepest_trees_come_back)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
