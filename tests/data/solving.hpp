// Solving the public problems of ../shared/data with default options.
// The tests skip when that folder is absent.
#pragma once

#include <filesystem>
#include <string>

#include "factored.hpp"
#include "problems/catalog.hpp"

#include "tests/support/check.hpp"

namespace h2::bench {

constexpr double default_tolerance = 1e-6;

/// The path of a data file. Skips the running test if there is no data.
inline std::string data_file(const char* name) {
    if (!std::filesystem::exists(H2_TEST_DATA)) skip();
    return std::string(H2_TEST_DATA "/") + name;
}

inline Problem data_problem(void** state) {
    return make_problem(data_file(static_cast<const char*>(*state)), 0);
}

/// Solves with default options, in at most 8 steps of CG or 10 of GMRES.
inline Factored solve(const Problem& problem, Operation method) {
    Settings defaults;
    defaults.threads = 0;
    defaults.operation = method;
    return factor_and_solve(problem, defaults, Solve::iterative, Clock::wall,
                            method == Operation::lu ? 10 : 8);
}

/// The residual of a sparse matrix is that of its true entries. Of a dense one the iteration sees only the
/// compressed form, so the residual is that of this one, and it must be near the true one. That is tested on
/// the vector A 1, which A stretches by nearly ‖A‖₂ and never by more.
inline void assert_solved(const Problem& problem, const Factored& f) {
    const Vector b = right_hand_side(problem);
    if (problem.sparse) return assert_at_most(true_residual(problem, b, f.run.x), 1e-8, "the true residual");
    assert_at_most(relative_distance(product(f.matrix.get(), f.run.x), b), 1e-8, "the residual");
    const Vector x = product(f.matrix.get(), Vector(problem.reals(), 1.0));
    assert_at_most(true_residual(problem, product(f.matrix.get(), x), x), 10 * default_tolerance,
                   "the compression error");
}

inline void assert_solves(const Problem& problem, Operation method) {
    try {
        assert_solved(problem, solve(problem, method));
    } catch (const Failure& failure) {
        test::fail_at(__FILE__, __LINE__, failure.what());
    }
}

/// `state` names the file.
template <Operation method>
void solves(void** state) {
    assert_solves(data_problem(state), method);
}

inline CMUnitTest on_file(CMUnitTestFunction run, const char* name) {
    return {name, run, nullptr, nullptr, const_cast<char*>(name)};
}

}  // namespace h2::bench
