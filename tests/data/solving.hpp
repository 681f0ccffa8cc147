// Solving the public problems of ../shared/data with default options. The tests skip when that folder is
// absent.
#pragma once

#include <filesystem>
#include <string>

#include "library.hpp"
#include "problems/catalog.hpp"

#include "tests/support/check.hpp"

namespace h2::bench {

constexpr double default_tolerance = 1e-6;

/// The path of a data file. Skips the running test if there is no data.
inline std::string data_file(const char* name) {
    if (!std::filesystem::exists(H2_SHARED_DATA)) skip();
    return std::string(H2_SHARED_DATA "/") + name;
}

inline Handle<h2_matrix_t> default_matrix(const Problem& problem) {
    Settings defaults;
    defaults.threads = 0;
    return make_matrix(problem, make_tree(problem, defaults).get(), defaults);
}

/// The solution after at most 8 steps of CG with the Cholesky factor.
inline Vector solve(const h2_matrix_t* a, const Vector& b) {
    const auto factor = create<h2_factor_t>(h2_cholesky, a, nullptr);
    Vector x(b.size());
    Index steps = 0;
    assert_ok(h2_cg(a, factor.get(), b.data(), x.data(), 1e-8, 8, &steps, nullptr));
    assert_in_range(steps, 1, 8);
    return x;
}

/// `state` names the file. The residual is that of the file's own entries.
inline void solves_sparse(void** state) {
    const Problem problem = make_problem(data_file(static_cast<const char*>(*state)), 0);
    const Vector b = random_vector(problem.n, 1);
    const Vector x = solve(default_matrix(problem).get(), b);
    assert_at_most(true_residual(problem, b, x), 1e-8, "the true residual");
}

/// CG sees only the compressed matrix, so the residual is that of this one, and it must be near the true one.
/// All entries are positive, so a constant vector is stretched by nearly ‖A‖₂ and never by more.
inline void solves_dense(void** state) {
    const Problem problem = make_problem(data_file(static_cast<const char*>(*state)), 0);
    const auto a = default_matrix(problem);
    const Vector b = random_vector(problem.n, 1);
    assert_at_most(relative_distance(product(a.get(), solve(a.get(), b)), b), 1e-8, "the residual");

    const std::vector<Index> rows = sample_rows(problem.n, 256);
    const Vector ones(problem.n, 1.0), compressed = product(a.get(), ones);
    Vector sampled;
    for (const Index i : rows) sampled.push_back(compressed[i]);
    assert_at_most(relative_distance(sampled, true_product(problem, rows, ones)), 10 * default_tolerance,
                   "the compression error");
}

inline CMUnitTest on_file(CMUnitTestFunction run, const char* name) {
    return {name, run, nullptr, nullptr, const_cast<char*>(name)};
}

}  // namespace h2::bench
