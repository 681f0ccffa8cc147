// The automatic solver on singular systems whose null vectors are known.
#include "tests/support/indefinite.hpp"
#include "tests/support/solver.hpp"

using namespace test;

namespace {

/// `right` and `left` span the null spaces of A and of Aᴴ.
template <class T>
void check_singular(const Example<T>& a, const Dense<T>& right, const Dense<T>& left, const char* name) {
    Generator generator(1);
    for (const double tolerance : {1e-2, 1e-6, 1e-12})
        for (const std::int32_t op : {H2_NO_TRANSPOSE, H2_ADJOINT}) {
            const Dense<T> entries = a.dense.op(op);
            const Dense<T>&null = op == H2_ADJOINT ? left : right, &outside = op == H2_ADJOINT ? right : left;
            const Dense<T> any = Dense<T>::random(entries.rows, 2, generator), b = entries * any;
            const Dense<T> least = any - null * (null.adjoint() * null).solve(null.adjoint() * any);

            const Solver solver(a.matrix, options(tolerance));
            assert_at_most(largest(solver.solve(b, op) - least), 1e-10, name, " at tolerance ", tolerance,
                           ", op ", op);
            assert_int_equal(solver.report(H2_REPORT_NULLITY), right.cols);
            assert_at_most(solver.report(H2_REPORT_FORWARD_ERROR), 1e-10, name, ": the estimate");

            for (const double share : {1.0, 1e-6}) {
                const Dense<T> part = outside * Dense<T>::random(outside.cols, 2, generator);
                Dense<T> x(entries.rows, 2);
                assert_fails(Solver(a.matrix, options(tolerance))
                                 .try_solve(b + part * T(share * b.norm() / part.norm()), x, op),
                             H2_ERR_SINGULAR, "no solution");
                assert_true(largest(x) == 0);
            }
        }
}

template <class T>
Dense<T> ones(Index n) {
    return {n, 1, [](Index /*i*/, Index /*j*/) { return 1.0; }};
}

template <class T>
void pure_neumann_conditions(void** /*state*/) {
    const Points points = grid(21, 16);
    check_singular(sparse(neumann<T>(points), &points, H2_GENERAL, options(1e-6, 4)), ones<T>(points.n),
                   ones<T>(points.n), "Neumann");
}

/// Rows in different units make the left null vector another than the right one.
template <class T>
void an_unsymmetric_matrix(void** /*state*/) {
    const Points points = grid(15, 14);
    const Dense<T> plain = neumann<T>(points);
    const auto unit = [](Index i) { return scalar<T>(1 + static_cast<double>(i % 7), 1); };
    const Dense<T> a(points.n, points.n, [&](Index i, Index j) { return unit(i) * plain(i, j); });
    const Dense<T> left(points.n, 1, [&](Index i, Index /*j*/) { return conjugate(T(1) / unit(i)); });
    check_singular(sparse(a, &points, H2_GENERAL, options(1e-6, 4)), ones<T>(points.n), left, "scaled rows");
}

/// Several floating bodies, and unknowns that no equation uses.
void several_null_vectors(void** /*state*/) {
    const Index bodies = 9, size = 20, unused = 3, n = bodies * size + unused;
    const Dense<double> body = neumann<double>(grid(5, 4));
    const auto piece = [&](Index i) { return i < bodies * size ? i / size : bodies + i - bodies * size; };
    const Dense<double> a(n, n, [&](Index i, Index j) {
        return piece(i) == piece(j) && piece(i) < bodies ? body(i % size, j % size) : 0.0;
    });
    const Dense<double> null(n, bodies + unused, [&](Index i, Index j) { return piece(i) == j ? 1.0 : 0.0; });
    check_singular(sparse(a, nullptr, H2_GENERAL, options(1e-6, 4)), null, null, "bodies");
}

/// Without the fluxes through the boundary, a constant pressure is a null vector.
void enclosed_flow(void** /*state*/) {
    const Index width = 9, edges = 2 * width * (width + 1);
    Dense<double> a = saddle_point<double>(width);
    for (Index e = 0; e < edges; ++e)
        for (Index j = 0; e % (width + 1) % width == 0 && j < a.cols; ++j) a(e, j) = a(j, e) = j == e ? 1 : 0;
    const Dense<double> null(a.rows, 1, [&](Index i, Index /*j*/) { return i < edges ? 0.0 : 1.0; });
    check_singular(sparse(a, nullptr, H2_GENERAL, options(1e-6, 4)), null, null, "enclosed flow");
}

void a_matrix_of_zeros(void** /*state*/) {
    const Dense<double> all = Dense<double>::identity(5);
    const Solver solver(sparse(Dense<double>(5, 5), nullptr, H2_GENERAL, nullptr).matrix);
    assert_true(largest(solver.solve(Dense<double>(5, 1))) == 0);
    assert_int_equal(solver.report(H2_REPORT_NULLITY), 5);
    Dense<double> x(5, 5);
    assert_fails(solver.try_solve(all, x), H2_ERR_SINGULAR, "no solution");
}

void nearly_singular_matrices_are_regular(void** /*state*/) {
    const Points points = grid(21, 16);
    for (const double shift : {1e-6, 1e-10, 1e-12}) {
        const Dense<double> a = neumann<double>(points) + Dense<double>::identity(points.n) * shift;
        const Solver solver(sparse(a, &points, H2_GENERAL, options(1e-6, 4)).matrix);
        const Dense<double> x = solver.solve(ones<double>(points.n));
        assert_at_most(largest(x * shift - ones<double>(points.n)), 1e-14 / shift, "shift ", shift);
        assert_int_equal(solver.report(H2_REPORT_NULLITY), 0);
    }
}

/// Its least singular value is 2⁻¹⁰⁰, and yet each entry of the solution is well determined.
void a_solution_that_grows_is_no_sign_of_a_null_vector(void** /*state*/) {
    for (const Index n : {70, 100, 101, 150, 400})
        for (const Index step : {1, -1}) {
            if (n > 101 && step < 0) continue;  // a limit that docs/pivoting.md names
            const Dense<double> a(
                n, n, [=](Index i, Index j) { return i == j ? 1.0 : (i == j + step ? -2.0 : 0.0); });
            const Solver solver(sparse(a, nullptr, H2_GENERAL, nullptr).matrix);
            const double last = solver.solve(ones<double>(n))(step > 0 ? n - 1 : 0, 0);
            assert_at_most(std::abs(std::ldexp(last, -static_cast<int>(n)) - 1), 1e-8, "the last of ", n);
            assert_int_equal(solver.report(H2_REPORT_NULLITY), 0);
        }
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {
        for_both_scalars(pure_neumann_conditions),
        for_both_scalars(an_unsymmetric_matrix),
        cmocka_unit_test(several_null_vectors),
        cmocka_unit_test(enclosed_flow),
        cmocka_unit_test(a_matrix_of_zeros),
        cmocka_unit_test(nearly_singular_matrices_are_regular),
        cmocka_unit_test(a_solution_that_grows_is_no_sign_of_a_null_vector),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
