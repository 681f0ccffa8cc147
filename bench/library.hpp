// The library's calls for a Problem.
#pragma once

#include <optional>

#include "cli/handles.hpp"
#include "run.hpp"

namespace h2::bench {

using cli::check, cli::create, cli::Failure, cli::Handle;

/// How to use the library. What is not set keeps the library's default.
struct Settings {
    std::optional<double> tolerance;
    std::optional<double> matrix_tolerance;  // of the construction, if it differs
    std::optional<double> eta;
    std::optional<std::int32_t> leaf_size;
    std::int32_t threads = 1;
    bool coordinates = true;             // whether the clustering of a sparse matrix sees them
    bool built_in = true;                // whether a built-in kernel stands in for the entry callback
    std::optional<Operation> operation;  // Default: Cholesky for a Hermitian problem, and otherwise LU.
    bool eager = false;                  // the paper's schedule and its block-relative error control
    bool layered = false;
    bool profiling = false;
};

Handle<h2_options_t> make_options(const Settings& settings);
Handle<h2_tree_t> make_tree(const Problem& problem, const Settings& settings);
Handle<h2_matrix_t> make_matrix(const Problem& problem, const h2_tree_t* tree, const Settings& settings);

/// By LU, or else by Cholesky.
Handle<h2_factor_t> make_factor(const h2_matrix_t* a, Operation operation, const Settings& settings);

Index bytes(const h2_matrix_t* a);
Index bytes(const h2_factor_t* f);

/// op(A) x for a square matrix, real or complex.
Vector product(const h2_matrix_t* a, const Vector& x, std::int32_t op = H2_NO_TRANSPOSE);

/// Times one operation on the matrix A of a problem, and then applies its result to x. That gives A² x for
/// the product, and otherwise A⁻¹ x.
Run perform(Operation operation, const Problem& problem, const h2_matrix_t* a, const Vector& x,
            const Settings& settings, Clock clock);

}  // namespace h2::bench
