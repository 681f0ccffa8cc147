// h2_multiply against dense products.
#include "tests/support/factors.hpp"

using namespace test;

namespace {

template <class T>
h2_status_t multiply(T alpha, std::int32_t op_x, const h2_matrix_t* x, std::int32_t op_y,
                     const h2_matrix_t* y, h2_matrix_t* z, const h2_options_t* settings) {
    if constexpr (is_complex<T>)
        return h2_multiply_z(parts(alpha), op_x, x, op_y, y, z, settings);
    else
        return h2_multiply(alpha, op_x, x, op_y, y, z, settings);
}

template <class T>
void check_product(const Example<T>& x, std::int32_t op_x, const Example<T>& y, std::int32_t op_y,
                   const Example<T>& z, const std::vector<double>& sweep = tolerances,
                   T alpha = scalar<T>(-0.3, 0.2)) {
    const Dense<T> product = x.dense.op(op_x) * y.dense.op(op_y) * alpha, exact = z.dense + product;
    const double size = std::max(product.norm(), z.dense.norm());
    for (const auto& [way, tolerance] : trials(sweep)) {
        Matrix sum;
        assert_ok(h2_matrix_copy(z.matrix, sum.out()));
        assert_ok(multiply(alpha, op_x, x.matrix, op_y, y.matrix, sum, way.at(tolerance)));
        assert_at_most((to_dense<T>(sum) - exact).norm(), 10 * tolerance * size, "ops ", op_x, " and ", op_y,
                       " at tolerance ", tolerance, way);
    }
}

template <class T>
Example<T> zero(const h2_tree_t* rows, const h2_tree_t* cols) {
    Matrix matrix;
    assert_ok(h2_matrix_zero(rows, cols, nullptr, matrix.out()));
    return {to_dense<T>(matrix), std::move(matrix)};
}

/// A kernel with a sharp peak, so that its norm does not dwarf its entries.
template <class T>
Example<T> peaked(const Points& rows, const Points& cols, std::int32_t leaf_size, double eta = 2) {
    Dense<T> a = covariance<T>(rows, cols, 0, &rows == &cols ? 0 : 1);
    for (Index j = 0; j < a.cols; ++j)
        for (Index i = 0; i < a.rows; ++i) a(i, j) /= 1 + 100 * rows.distance(i, cols, j);
    const Options settings = options(1e-13, leaf_size);
    assert_ok(h2_options_set_eta(settings, eta));
    Matrix matrix = from_dense(a, rows.tree(settings), cols.tree(settings),
                               &rows == &cols ? H2_HERMITIAN : H2_GENERAL, settings);
    return {to_dense<T>(matrix), std::move(matrix)};
}

template <class T>
void rectangular_products_keep_the_promise_for_every_op(void** /*state*/) {
    Generator generator(1);
    const Points t = Points::uneven(131, 2, generator), r = Points::uneven(170, 2, generator),
                 s = Points::uneven(107, 2, generator);
    const Example<T> x = peaked<T>(t, r, 6, 1), turned_x = peaked<T>(r, t, 6, 3), y = peaked<T>(r, s, 6, 4),
                     turned_y = peaked<T>(s, r, 6, 2);
    const Example<T> z = peaked<T>(t, s, 6, 1.5);
    for (const std::int32_t op_x : {H2_NO_TRANSPOSE, H2_TRANSPOSE, H2_ADJOINT})
        for (const std::int32_t op_y : {H2_NO_TRANSPOSE, H2_TRANSPOSE, H2_ADJOINT})
            check_product(op_x == H2_NO_TRANSPOSE ? x : turned_x, op_x,
                          op_y == H2_NO_TRANSPOSE ? y : turned_y, op_y, z,
                          op_x == op_y ? tolerances : std::vector{1e-3, 1e-11});
}

template <class T>
void random_trees_keep_the_promise(void** /*state*/) {
    for (int seed = 0; seed < 24; ++seed) {
        Generator generator(seed);
        const auto below = [&](int count) { return static_cast<std::int32_t>(generator() % count); };
        const std::int32_t dim = 1 + below(3), leaf_size = 1 + below(12),
                           most = seed < 6 ? 4 : 30 + 10 * leaf_size;
        const Points t = Points::uneven(below(most), dim, generator),
                     r = Points::uneven(below(most), dim, generator),
                     s = Points::uneven(below(most), dim, generator);
        const Options settings = options(1e-6, leaf_size);
        check_product(peaked<T>(t, r, leaf_size, 1 + below(4)), H2_NO_TRANSPOSE,
                      peaked<T>(s, r, leaf_size, 1 + below(4)), H2_ADJOINT,
                      zero<T>(t.tree(settings), s.tree(settings)), {tolerances[seed % tolerances.size()]});
    }
}

template <class T>
void a_gram_matrix_stays_hermitian(void** /*state*/) {
    Generator generator(2);
    const Points t = Points::uneven(170, 2, generator), r = Points::uneven(110, 2, generator);
    const Example<T> x = peaked<T>(t, r, 8), z = peaked<T>(t, t, 8);
    check_product<T>(x, H2_NO_TRANSPOSE, x, H2_ADJOINT, z, tolerances, 2);
    check_product<T>(x, H2_NO_TRANSPOSE, x, H2_ADJOINT, z, {1e-5}, -3);
    check_product<T>(z, H2_NO_TRANSPOSE, z, H2_TRANSPOSE, z, {1e-8}, 2);
    for (const Way& way : ways) {
        assert_ok(multiply<T>(2, H2_NO_TRANSPOSE, x.matrix, H2_ADJOINT, x.matrix, z.matrix, way.at(1e-2)));
        const Dense<T> sum = to_dense<T>(z.matrix);
        assert_at_most((sum - sum.adjoint()).norm(), 1e-14 * sum.norm(), "asymmetry", way);
    }
}

template <class T, const Way& way>
void sparse_and_aliased_operands_work(void** /*state*/) {
    const Points points = grid(17, 13);
    const Options settings = options(1e-10, 5);
    Example<T> a = sparse(stencil<T>(points, 4, 0.5), &points, H2_GENERAL, settings);
    const Example<T> b = sparse(stencil<T>(points), &points, H2_HERMITIAN, settings);
    check_product(a, H2_TRANSPOSE, b, H2_NO_TRANSPOSE, b);
    for (int step = 0; step < 4; ++step) {  // The band widens until far blocks fill in.
        const Dense<T> product = a.dense * a.dense.adjoint() * T(0.1);
        assert_ok(multiply<T>(0.1, H2_NO_TRANSPOSE, a.matrix, H2_ADJOINT, a.matrix, a.matrix, way.at(1e-10)));
        const Dense<T> sum = to_dense<T>(a.matrix);
        assert_at_most((sum - a.dense - product).norm(), 1e-9 * std::max(product.norm(), a.dense.norm()),
                       "step ", step);
        a.dense = sum;
    }
}

template <class T>
void short_rows_give_an_exact_sparse_product(void** /*state*/) {
    const Points points = grid(9, 8);
    const Options settings = options(1e-2, 5);
    const Example<T> a = sparse(stencil<T>(points, 4, 0.5), &points, H2_GENERAL, settings);
    const Example<T> b = sparse(stencil<T>(points), &points, H2_HERMITIAN, settings);
    Tree tree;
    assert_ok(h2_matrix_trees(a.matrix, tree.out(), nullptr));
    const Example<T> nothing = zero<T>(tree, tree);
    const auto check = [&](const Example<T>& x, std::int32_t op_x, std::int32_t op_y, const Example<T>& z) {
        Matrix sum;
        assert_ok(h2_matrix_copy(z.matrix, sum.out()));
        assert_ok(multiply<T>(0.3, op_x, x.matrix, op_y, x.matrix, sum, settings));
        const Dense<T> found = to_dense<T>(sum),
                       exact = z.dense + x.dense.op(op_x) * x.dense.op(op_y) * T(0.3);
        assert_at_most((found - exact).norm(), 1e-14 * exact.norm(), "ops ", op_x, " and ", op_y);
        assert_true(bytes(sum) < 3 * bytes(a.matrix));
        std::int32_t symmetry = H2_GENERAL;
        assert_ok(h2_matrix_symmetry(sum, &symmetry));
        assert_true(symmetry == H2_GENERAL || found.values == found.adjoint().values);
        return symmetry;
    };
    for (const std::int32_t op_x : {H2_NO_TRANSPOSE, H2_TRANSPOSE, H2_ADJOINT})
        for (const std::int32_t op_y : {H2_NO_TRANSPOSE, H2_TRANSPOSE, H2_ADJOINT})
            check(a, op_x, op_y, b), check(b, op_x, op_y, nothing);
    assert_int_not_equal(check(a, H2_ADJOINT, H2_NO_TRANSPOSE, b), H2_GENERAL);
    assert_int_equal(check(a, H2_ADJOINT, H2_NO_TRANSPOSE, a), H2_GENERAL);
}

/// X Y is a millionth of ‖X‖ ‖Y‖, and the promise is relative to the product.
template <class T>
void a_small_product_of_large_operands_is_accurate(void** /*state*/) {
    Generator generator(3);
    const Points p = Points::uneven(190, 2, generator);
    const Tree tree = p.tree(options(1e-6));
    Dense<T> x = covariance<T>(p, p, 1), y = x;
    for (Index i = 0; i < p.n; ++i)
        for (Index r = 0; r < p.n; ++r) (p.x[2 * r] < 0.3 ? x(i, r) : y(r, i)) *= 1e-6;
    check_product(compressed(x, tree, tree, H2_GENERAL), H2_NO_TRANSPOSE,
                  compressed(y, tree, tree, H2_GENERAL), H2_NO_TRANSPOSE, zero<T>(tree, tree), {1e-2, 1e-5});
}

template <class T>
h2_status_t from_kernel(const h2_tree_t* tree, T shift, Matrix& made) {
    const Options settings = options(1e-4);
    if constexpr (is_complex<T>)
        return h2_matrix_from_kernel_z(tree, tree, H2_KERNEL_EXPONENTIAL, 0.1, parts(shift), settings,
                                       made.out());
    else
        return h2_matrix_from_kernel(tree, tree, H2_KERNEL_EXPONENTIAL, 0.1, shift, settings, made.out());
}

/// ‖(Z − Z₀ − alpha X op(Y)) P‖ / ‖alpha X op(Y) P‖ for a few random vectors P.
template <class T>
double probed_error(const h2_matrix_t* z, const h2_matrix_t* start, T alpha, const h2_matrix_t* x,
                    std::int32_t op_y, const h2_matrix_t* y, const Dense<T>& probes) {
    Dense<T> half(probes.rows, probes.cols), rest = half;
    assert_ok(apply<T>(y, op_y, alpha, probes, 0, half));
    assert_ok(apply<T>(x, H2_NO_TRANSPOSE, 1, half, 0, rest));
    const double size = rest.norm();
    assert_ok(apply<T>(start, H2_NO_TRANSPOSE, 1, probes, 1, rest));
    assert_ok(apply<T>(z, H2_NO_TRANSPOSE, -1, probes, 1, rest));
    return rest.norm() / size;
}

/// Z = A + alpha A op(B), Hermitian and general, at a size that is cut into tasks.
template <class T>
void check_with_threads(const h2_matrix_t* a, Index n) {
    Generator generator(5);
    const Dense<T> probes = Dense<T>::random(n, 2, generator);
    Matrix twin;
    assert_ok(h2_matrix_copy(a, twin.out()));
    for (const h2_matrix_t* b : {a, static_cast<const h2_matrix_t*>(twin)}) {
        std::vector<Dense<T>> images;
        for (int run = 0; run < 2; ++run) {
            const Options settings = options(1e-5);
            assert_ok(h2_options_set_threads(settings, 3));
            Matrix z;
            assert_ok(h2_matrix_copy(a, z.out()));
            assert_ok(multiply<T>(3, H2_NO_TRANSPOSE, a, H2_ADJOINT, b, z, settings));
            assert_at_most(probed_error<T>(z, a, 3, a, H2_ADJOINT, b, probes), 1e-4, "run ", run);
            assert_ok(apply<T>(z, H2_NO_TRANSPOSE, 1, probes, 0, images.emplace_back(n, 2)));
        }
        assert_true(images[0].values == images[1].values);
    }
}

template <class T>
void threads_give_the_same_bits_each_time(void** /*state*/) {
    Generator generator(6);
    const Points cloud = Points::uneven(1500, 2, generator), points = grid(40, 37);
    const Tree tree = cloud.tree(options(1e-4, 24));
    Matrix kernel, inverse;
    assert_ok(from_kernel<T>(tree, 20, kernel));
    check_with_threads<T>(kernel, cloud.n);

    // Its clusters have up to three sons.
    const Example<T> a = sparse(stencil<T>(points), &points, H2_HERMITIAN, options(1e-4, 24));
    assert_ok(h2_inverse(a.matrix, options(1e-4), inverse.out()));
    check_with_threads<T>(inverse, points.n);
}

template <const Way& way>
void a_refusal_leaves_z_as_it_was(void** /*state*/) {
    Generator generator(4);
    const Points t = Points::uneven(60, 2, generator), r = Points::uneven(50, 2, generator);
    const Example<double> x = peaked<double>(t, r, 8), z = peaked<double>(t, t, 8),
                          coarse = peaked<double>(t, r, 20);
    const Example<Complex> complex = peaked<Complex>(t, r, 8);
    const Options cancelling = way.at(1e-6);
    assert_ok(h2_options_set_progress(
        cancelling, [](void*, const char*, double fraction) { return fraction > 0.5 ? 1 : 0; }, nullptr));
    assert_fails(h2_multiply(1, 0, x.matrix, 0, x.matrix, z.matrix, nullptr), H2_ERR_ARGUMENT,
                 "50 columns of op(x), but 60 rows");
    assert_fails(h2_multiply(1, 0, x.matrix, 1, coarse.matrix, z.matrix, nullptr), H2_ERR_ARGUMENT,
                 "different cluster trees");
    assert_fails(h2_multiply(1, 0, x.matrix, 1, complex.matrix, z.matrix, nullptr), H2_ERR_ARGUMENT,
                 "y is complex");
    assert_fails(h2_multiply(1, 0, x.matrix, 7, x.matrix, z.matrix, nullptr), H2_ERR_ARGUMENT, "op_y is 7");
    assert_fails(h2_multiply(NAN, 0, x.matrix, 1, x.matrix, z.matrix, nullptr), H2_ERR_NOT_FINITE, "alpha");
    Matrix huge;
    assert_ok(h2_matrix_copy(x.matrix, huge.out()));
    assert_ok(h2_matrix_scale(huge, 1e200));
    assert_fails(h2_multiply(1, 0, huge, 1, huge, z.matrix, way.at(1e-6)), H2_ERR_NOT_FINITE, "overflow");
    assert_fails(h2_multiply(1, 0, x.matrix, 1, x.matrix, z.matrix, cancelling), H2_ERR_CANCELLED,
                 "multiply");
    assert_true(to_dense<double>(z.matrix).values == z.dense.values);
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {
        for_both_scalars(rectangular_products_keep_the_promise_for_every_op),
        for_both_scalars(random_trees_keep_the_promise),
        for_both_scalars(a_gram_matrix_stays_hermitian),
        for_both_schedules(sparse_and_aliased_operands_work),
        for_both_scalars(short_rows_give_an_exact_sparse_product),
        for_both_scalars(a_small_product_of_large_operands_is_accurate),
        for_both_scalars(threads_give_the_same_bits_each_time),
        cmocka_unit_test(a_refusal_leaves_z_as_it_was<accumulated>),
        cmocka_unit_test(a_refusal_leaves_z_as_it_was<eager>),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
