// The files of tests/saved, which every release must open. Never write them anew:
// add files for a new version.
#include "tests/support/factors.hpp"

using namespace test;

namespace {

/// The five-point stencil on a grid of this width, with convection if `drift` is not 0.
template <class T>
Dense<T> sparse_formula(Index width, double drift) {
    return {width * width, width * width, [&](Index i, Index j) -> T {
                if (i == j) return 4 + static_cast<double>(i % 3);
                if (std::abs(i % width - j % width) + std::abs(i / width - j / width) != 1) return 0;
                return i < j ? scalar<T>(drift - 0.75, 0.25) : scalar<T>(-drift - 0.75, -0.25);
            }};
}

/// A Cauchy kernel between whole numbers. A large `drift` makes LU pivot.
template <class T>
Dense<T> kernel_formula(Index rows, Index cols, double drift) {
    return {rows, cols, [&](Index i, Index j) {
                const auto r = static_cast<double>(i - j);
                return scalar<T>(1 + drift * r, r / 8) / (1 + r * r) + (i == j ? 1.0 : 0.0);
            }};
}

/// Twice a permutation that shifts cyclically, plus a little of a Cauchy kernel off the diagonal.
template <class T>
Dense<T> shifted_formula(Index n, Index shift) {
    const Dense<T> kernel = kernel_formula<T>(n, n, 0);
    return {n, n, [&](Index i, Index j) -> T {
                if (j == (i + shift) % n) return 2;
                return i == j ? 0 : kernel(i, j) / 4096.0;
            }};
}

/// The stencil without convection, with every third diagonal entry negated.
template <class T>
Dense<T> indefinite_formula(Index width, bool hermitian) {
    const Dense<T> a = sparse_formula<T>(width, 0);
    return {a.rows, a.cols, [&](Index i, Index j) -> T {
                if (i == j) return i % 3 == 0 ? -a(i, i) : a(i, i);
                return hermitian ? a(i, j) : a(std::min(i, j), std::max(i, j));
            }};
}

/// The stencil with convection, whose row i is moved to i − 7, cyclically.
Dense<double> rolled_formula(Index width) {
    const Dense<double> a = sparse_formula<double>(width, 0.5);
    return {a.rows, a.cols, [&](Index i, Index j) { return a((i + 7) % a.rows, j); }};
}

std::string path_of(const char* name) { return std::string(H2_SOURCE_DIR "/tests/saved/") + name + ".h2"; }

template <class T>
void check_matrix(const char* name, const Dense<T>& truth, std::int32_t symmetry, double tolerance) {
    Matrix a;
    std::int32_t stored = -1;
    assert_ok(h2_matrix_load(path_of(name).c_str(), a.out()));
    assert_ok(h2_matrix_symmetry(a, &stored));
    assert_int_equal(stored, symmetry);
    assert_at_most((to_dense<T>(a) - truth).norm(), 10 * tolerance * truth.norm(), name);
}

/// The matrices have condition numbers below 30.
template <class T>
void check_factor(const char* name, const Dense<T>& truth, double tolerance) {
    Factor f;
    assert_ok(h2_factor_load(path_of(name).c_str(), f.out()));
    assert_at_most(backward_error(truth, f), 10 * tolerance, name);
    Dense<T> x = truth;
    assert_ok(TWIN(h2_solve)(f, H2_NO_TRANSPOSE, x.cols, x.data(), x.rows));
    assert_at_most((x - Dense<T>::identity(x.rows)).norm(), 300 * tolerance, name);
    double log_abs = 0;
    T sign = 0;
    assert_ok(TWIN(h2_logdet)(f, &log_abs, reinterpret_cast<double*>(&sign)));
    const auto [true_log_abs, true_sign] = truth.logdet();
    assert_at_most(std::abs(log_abs - true_log_abs) + std::abs(sign - true_sign), 300 * tolerance, name);
}

void matrices_of_version_1(void** /*state*/) {
    check_matrix("v1-sparse-real", sparse_formula<double>(6, 0), H2_SYMMETRIC, 0);
    check_matrix("v1-sparse-complex", sparse_formula<Complex>(6, 0.5), H2_GENERAL, 0);
    check_matrix("v1-blocks-real", kernel_formula<double>(48, 37, 3), H2_GENERAL, 1e-4);
    check_matrix("v1-blocks-complex", kernel_formula<Complex>(48, 48, 0), H2_HERMITIAN, 1e-4);
    check_matrix("v1-zero", Dense<double>(9, 9), H2_SYMMETRIC, 0);
    check_matrix("v1-zero", Dense<Complex>(9, 9), H2_SYMMETRIC, 0);
}

void factors_of_version_1(void** /*state*/) {
    check_factor("v1-cholesky-real", sparse_formula<double>(11, 0), 1e-6);
    check_factor("v1-cholesky-complex", kernel_formula<Complex>(48, 48, 0), 1e-5);
    check_factor("v1-lu-real", kernel_formula<double>(48, 48, 8), 1e-6);
    check_factor("v1-lu-complex", sparse_formula<Complex>(12, 0.5), 1e-11);  // more than one chunk
}

void check_method(const char* name, std::int32_t method, Index negative = -1) {
    Factor f;
    std::int32_t stored = -1;
    std::int64_t count = -1;
    assert_ok(h2_factor_load(path_of(name).c_str(), f.out()));
    assert_ok(h2_factor_method(f, &stored));
    assert_int_equal(stored, method);
    assert_int_equal(h2_factor_inertia(f, &count, nullptr, nullptr), negative < 0 ? H2_ERR_ARGUMENT : H2_OK);
    assert_int_equal(count, negative);
}

/// The first has pivots of order 2, and the second a correction. The inertias follow from Gershgorin's discs.
void factors_of_version_2(void** /*state*/) {
    check_factor("v2-ldlh-pairs-real", shifted_formula<double>(8, 4), 1e-6);
    check_method("v2-ldlh-pairs-real", H2_METHOD_LDLH, 4);
    check_factor("v2-ldlh-real", shifted_formula<double>(24, 12), 1e-6);
    check_method("v2-ldlh-real", H2_METHOD_LDLH, 12);
    check_factor("v2-ldlh-complex", indefinite_formula<Complex>(9, true), 1e-6);
    check_method("v2-ldlh-complex", H2_METHOD_LDLH, 27);
    check_factor("v2-ldlt-complex", indefinite_formula<Complex>(9, false), 1e-6);
    check_method("v2-ldlt-complex", H2_METHOD_LDLT);
    check_factor("v2-lu-correction-complex", shifted_formula<Complex>(24, 5), 1e-6);
    check_method("v2-lu-correction-complex", H2_METHOD_LU);
    check_factor("v2-lu-row-order-real", rolled_formula(12), 1e-6);
    check_method("v2-lu-row-order-real", H2_METHOD_LU);
}

/// Each has two levels below its top. Most of their numbers have 32 bits.
void layered_factors_of_version_2(void** /*state*/) {
    constexpr Index n = 270;
    const Dense<double> definite = kernel_formula<double>(n, n, 0);
    const Dense<double> indefinite(n, n, [&](Index i, Index j) {
        return i != j ? definite(i, j) : i % 3 == 0 ? -4 : 4;
    });
    const Dense<Complex> symmetric(
        n, n, [&](Index i, Index j) { return i != j ? definite(i, j) * Complex(1, 0.5) : Complex(2, 0.5); });
    check_factor("v2-layered-cholesky-real", definite, 1e-3);
    check_method("v2-layered-cholesky-real", H2_METHOD_CHOLESKY);
    check_factor("v2-layered-ldlh-real", indefinite, 1e-3);
    check_method("v2-layered-ldlh-real", H2_METHOD_LDLH, 90);
    check_factor("v2-layered-ldlt-complex", symmetric, 1e-3);
    check_method("v2-layered-ldlt-complex", H2_METHOD_LDLT);
    check_factor("v2-layered-lu-real", kernel_formula<double>(n, n, 1), 1e-3);
    check_method("v2-layered-lu-real", H2_METHOD_LU);
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {
        cmocka_unit_test(matrices_of_version_1), cmocka_unit_test(factors_of_version_1),
        cmocka_unit_test(factors_of_version_2), cmocka_unit_test(layered_factors_of_version_2)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
