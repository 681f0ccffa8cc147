// Awkward sizes, points, kernels and scales, through all the arithmetic.
#include <functional>

#include "tests/support/awkward.hpp"

using namespace test;

namespace {

using Entry = std::function<double(Index i, Index j, double r)>;

Points scattered(Index n, std::int32_t dim = 2) {
    Generator generator(n + dim);
    return Points::uneven(n, dim, generator);
}

Dense<double> on_points(const Points& p, const Entry& entry, double shift) {
    return {p.n, p.n,
            [&](Index i, Index j) { return entry(i, j, p.distance(i, p, j)) + (i == j ? shift : 0); }};
}

double exponential(Index /*i*/, Index /*j*/, double r) { return std::exp(-r / 0.3); }

void check(const Awkward& a, const Points& p, std::int32_t symmetry = H2_SYMMETRIC) {
    const Options settings = options(a.tolerance);
    const Tree tree = p.tree(settings);
    a.check(from_dense(a.dense(), tree, tree, symmetry, settings), symmetry == H2_SYMMETRIC);
}

/// Through the callback, and through the built-in kernel.
void check_points(const std::string& name, const Points& p, std::int32_t leaf_size = 10) {
    const Awkward a{name, on_points(p, exponential, 1)};
    const Options settings = options(a.tolerance, leaf_size);
    const Tree tree = p.tree(settings);
    Matrix built_in;
    assert_ok(h2_matrix_from_kernel(tree, tree, H2_KERNEL_EXPONENTIAL, 0.3, 1, settings, built_in.out()));
    a.check(built_in);
    a.check(from_dense(a.plain, tree, tree, H2_GENERAL, settings));
}

void any_size(void** /*state*/) {
    for (const Index n : {0, 1, 2, 3, 9, 10, 11, 19, 20, 21}) check_points(std::to_string(n), scattered(n));
    for (const Index n : {63, 64, 65, 129, 579}) check_points(std::to_string(n), scattered(n), 64);
    check_points("leaves of one", scattered(77), 1);
}

void any_points(void** /*state*/) {
    const auto moved = [](const std::function<double(double x, Index i, Index d)>& move) {
        Points p = scattered(250, 3);
        for (Index k = 0; k < 3 * p.n; ++k) p.x[k] = move(p.x[k], k / 3, k % 3);
        return p;
    };
    check_points("all the same", moved([](double, Index, Index) { return 0.5; }));
    check_points("repeated", moved([](double x, Index, Index) { return std::round(2 * x); }));
    check_points("collinear", moved([](double, Index i, Index d) { return 0.003 * i * (d + 1); }));
    check_points("crowded", moved([](double x, Index i, Index) { return x * std::pow(0.5, i); }));
    check_points("two clumps", moved([](double x, Index i, Index) { return i % 2 + 1e-9 * x; }));
    check_points("an outlier", moved([](double x, Index i, Index) { return i == 7 ? 1e12 : x; }));
    check_points("far from the origin", moved([](double x, Index, Index) { return 1e9 + x; }));
    for (const std::int32_t dim : {1, 4, 10}) check_points("dim " + std::to_string(dim), scattered(250, dim));
}

void any_kernel(void** /*state*/) {
    const Points p = scattered(300);
    const auto with = [&](const char* name, double shift, const Entry& entry) {
        check({name, on_points(p, entry, shift)}, p);
    };
    with("nearly diagonal", 0.1, [](Index, Index, double r) { return std::exp(-r * r * 1e4); });
    with("nearly constant", 0.01, [](Index, Index, double r) { return std::exp(-r * 1e-7); });
    with("discontinuous", 30, [](Index, Index, double r) { return r < 0.3 ? std::exp(-r) : 0; });
    with("compact", 0.1, [](Index, Index, double r) { return r < 0.25 ? std::pow(1 - 4 * r, 2) : 0; });
    with("zero rows", 1,
         [](Index i, Index j, double r) { return i % 7 == 0 && j % 7 == 0 ? 1 / (1 + r) : 0; });
    with("zero blocks", 1, [&](Index i, Index j, double r) {
        return (p.x[2 * i] < 0.3) == (p.x[2 * j] < 0.3) ? 1 / (1 + r) : 0;
    });
    check({"triangular", on_points(
                             p, [](Index i, Index j, double r) { return i < j ? std::exp(-r) : 0; }, -30)},
          p, H2_GENERAL);

    Points triples{p.n, 2, {}};
    for (Index i = 0; i < p.n; ++i) triples.x.insert(triples.x.end(), {p.x[i / 3 * 2], p.x[i / 3 * 2 + 1]});
    const Entry coupled = [](Index i, Index j, double r) {
        return 0.5 * std::exp(-r) + (i % 3 == j % 3 ? std::exp(-r * static_cast<double>(2 + i % 3)) : 0);
    };
    check({"three unknowns at each point", on_points(triples, coupled, 0.1)}, triples);
}

void any_units(void** /*state*/) {
    const Points p = scattered(300);
    const Dense<double> a = on_points(p, exponential, 1);
    const std::vector<double> ones(p.n, 1);
    check({"times 1e150", a, 1e-9, std::vector(300, 1e75)}, p);
    check({"times 1e-150", a, 1e-9, std::vector(300, 1e-75)}, p);
    check({"mixed units", a, 1e-9, mixed_units(p.n, 1e20)}, p);
    check({"rows in mixed units", a, 1e-9, mixed_units(p.n, 1e8), ones}, p, H2_GENERAL);
    check({"columns in mixed units", a, 1e-9, ones, mixed_units(p.n, 1e8)}, p, H2_GENERAL);
}

void a_nugget_below_the_tolerance_gets_advice_that_works(void** /*state*/) {
    for (const auto& [dim, length, nugget] : {std::tuple{2, 0.3, 1e-8}, {3, 1.0, 1e-6}, {1, 0.02, 1e-5}}) {
        const Points p = scattered(1200, dim);
        const Tree tree = p.tree(nullptr);
        Matrix a;
        Factor f;
        const auto factor = [&, length = length, nugget = nugget](double tolerance) {
            const Options settings = options(tolerance);
            assert_ok(
                h2_matrix_from_kernel(tree, tree, H2_KERNEL_GAUSSIAN, length, nugget, settings, a.out()));
            return h2_cholesky(a, settings, f.out());
        };
        const char* const advice = "build it with a tolerance of ";
        assert_fails(factor(1e-3), H2_ERR_NOT_POSITIVE, advice);
        const double advised = std::stod(std::strstr(h2_last_error(), advice) + std::strlen(advice));
        assert_at_most(nugget / 1000, advised, "the advice is needlessly tight");
        assert_ok(factor(advised));

        const Entry gaussian = [l = length](Index, Index, double r) {
            return std::exp(-r * r / (2 * l * l));
        };
        const double truth = on_points(p, gaussian, nugget).logdet().first;
        double log_abs = 0;
        assert_ok(h2_logdet(f, &log_abs, nullptr));
        assert_at_most(std::abs(log_abs - truth), 1e-3 * std::abs(truth), "log det");
    }
}

void repeated_points_without_a_nugget_are_singular(void** /*state*/) {
    Points p = scattered(300);
    std::copy_n(&p.x[2 * 17], 2, &p.x[2 * 201]);
    Matrix a;
    Factor f;
    for (const double tolerance : {1e-4, 1e-8, 1e-12}) {
        const Options settings = options(tolerance);
        const Tree tree = p.tree(settings);
        assert_ok(h2_matrix_from_kernel(tree, tree, H2_KERNEL_EXPONENTIAL, 0.3, 0, settings, a.out()));
        assert_fails(h2_cholesky(a, settings, f.out()), H2_ERR_NOT_POSITIVE, "row");
        assert_fails(h2_lu(a, settings, f.out()), H2_ERR_SINGULAR, "row");
    }
}

void results_that_overflow_are_refused(void** /*state*/) {
    const Points p = scattered(100);
    const Tree tree = p.tree(options(1e-6));
    for (const double unit : {1e-200, 1e200}) {
        const Matrix a = from_dense(on_points(p, exponential, 1) * unit, tree, tree, H2_SYMMETRIC, nullptr);
        Factor f;
        assert_ok(h2_cholesky(a, nullptr, f.out()));
        const std::vector<double> huge(p.n, 1e300);
        std::vector<double> x = huge;
        if (unit > 1) {
            assert_fails(h2_apply(a, 0, 1, 1, huge.data(), p.n, 0, x.data(), p.n), H2_ERR_NOT_FINITE,
                         "overflows");
            assert_fails(h2_apply_part(f, H2_LOWER, 0, 1, x.data(), p.n), H2_ERR_NOT_FINITE, "overflows");
        } else {
            assert_fails(h2_solve(f, 0, 1, x.data(), p.n), H2_ERR_NOT_FINITE, "overflows");
            assert_fails(h2_solve_part(f, H2_UPPER, 0, 1, x.data(), p.n), H2_ERR_NOT_FINITE, "overflows");
        }
        assert_true(x == huge);
    }
}

void matrices_that_overflow_are_refused(void** /*state*/) {
    const Tree tree = scattered(30).tree(options(1e-6));
    const auto multiple_of_identity = [&](double x) {
        Matrix a;
        assert_ok(h2_matrix_zero(tree, tree, nullptr, a.out()));
        assert_ok(h2_matrix_add_diagonal(a, x, nullptr));
        return a;
    };
    for (const Way& way : ways) {
        Matrix inverse;
        const Dense<double> tiny(2, 2, [](Index i, Index j) { return i == j ? 1e-305 : 0.99999e-305; });
        assert_fails(
            h2_inverse(sparse(tiny, nullptr, H2_SYMMETRIC, nullptr).matrix, way.at(1e-8), inverse.out()),
            H2_ERR_NOT_FINITE, "overflow");
        const Matrix x = multiple_of_identity(1e153), z = multiple_of_identity(1.797e308);
        assert_fails(h2_multiply(1, 0, x, 0, x, z, way.at(1e-6)), H2_ERR_NOT_FINITE, "overflow");
    }
}

void any_tolerance_is_taken(void** /*state*/) {
    const Points p = scattered(100);
    const Tree tree = p.tree(options(1e-6));
    const Example<double> a = compressed(on_points(p, exponential, 1) * 1e-30, tree, tree, H2_SYMMETRIC);
    const Options tightest = options(std::numeric_limits<double>::denorm_min());
    Factor f;
    assert_ok(h2_cholesky(a.matrix, tightest, f.out()));
    assert_ok(h2_solve_matrix(f, H2_LEFT, H2_LOWER, H2_NO_TRANSPOSE, a.matrix, tightest));
    const Dense<double> upper = part_of<double>(f, p.n, H2_UPPER);
    assert_at_most((to_dense<double>(a.matrix) - upper).norm(), 1e-11 * upper.norm());
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {cmocka_unit_test(any_size),
                                cmocka_unit_test(any_points),
                                cmocka_unit_test(any_kernel),
                                cmocka_unit_test(any_units),
                                cmocka_unit_test(a_nugget_below_the_tolerance_gets_advice_that_works),
                                cmocka_unit_test(repeated_points_without_a_nugget_are_singular),
                                cmocka_unit_test(results_that_overflow_are_refused),
                                cmocka_unit_test(matrices_that_overflow_are_refused),
                                cmocka_unit_test(any_tolerance_is_taken)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
