// Matrices for the layered schedule: one for each method, on a tree with several levels below the top.
#pragma once

#include "tests/support/factors.hpp"

namespace test {

inline Options layered(double tolerance, std::int32_t threads = 1, std::int32_t schedule = H2_LAYERED) {
    Options made = options(tolerance);
    assert_ok(h2_options_set_schedule(made, schedule));
    assert_ok(h2_options_set_threads(made, threads));
    return made;
}

inline bool has_layers(const h2_factor_t* f) {
    std::int32_t triangular = -1;
    assert_ok(h2_factor_is_triangular(f, &triangular));
    return triangular == 0;
}

template <class T>
struct System {
    const char* name;
    decltype(&h2_cholesky) factorize;
    std::int32_t method, symmetry;
    Dense<T> dense;
};

/// A covariance, and what becomes of it with a drift or with another diagonal. Their rows differ in size by
/// a factor of up to `spread`.
template <class T>
std::vector<System<T>> systems_on(const Points& points, double spread = 1) {
    const auto scaled = [&](const Dense<T>& a, const auto& shift) {
        const auto size = [&](Index i) { return std::pow(spread, static_cast<double>(i % 7) / 6); };
        return Dense<T>(a.rows, a.cols, [&](Index i, Index j) {
            return size(i) * size(j) * (a(i, j) + (i == j ? shift(i) : T(0)));
        });
    };
    const auto none = [](Index /*i*/) { return T(0); };
    const auto negative_on_the_left = [&](Index i) { return T(points.x[i * points.dim] < 0.2 ? -90 : 0); };
    const Dense<T> definite = covariance<T>(points, points, 0.5);
    std::vector<System<T>> all{
        {"Cholesky", h2_cholesky, H2_METHOD_CHOLESKY, H2_HERMITIAN, scaled(definite, none)},
        {"LDLH", h2_ldl, H2_METHOD_LDLH, H2_HERMITIAN, scaled(definite, negative_on_the_left)},
        {"LU", h2_lu, H2_METHOD_LU, H2_GENERAL, scaled(covariance<T>(points, points, 0.5, 0.8), none)}};
    if constexpr (is_complex<T>) {
        const Dense<T> waves(points.n, points.n, [&](Index i, Index j) {
            return std::exp(T(-3, 5) * points.distance(i, points, j));
        });
        all.push_back({"LDLT", h2_ldl, H2_METHOD_LDLT, H2_SYMMETRIC,
                       scaled(waves, [](Index /*i*/) { return T(1, 2); })});
    }
    return all;
}

}  // namespace test
