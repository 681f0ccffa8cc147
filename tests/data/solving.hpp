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

inline Index most_steps(Operation method) { return method == Operation::lu ? 10 : 8; }

inline Factored solve(const Problem& problem, Operation method) {
    Settings defaults;
    defaults.threads = 0;
    defaults.operation = method;
    return factor_and_solve(problem, defaults, Solve::iterative, Clock::wall, most_steps(method));
}

/// The library's iteration sees only the compressed form of a dense matrix. So the steps that are left take
/// their residual from all the true entries. The compression is tested on the vector A 1, which A stretches
/// by nearly ‖A‖₂ and never by more.
inline void assert_solved(const Problem& problem, Operation method, Factored f) {
    const Vector b = right_hand_side(problem);
    Vector& x = f.run.x;
    if (!problem.sparse) {
        assert_at_most(relative_distance(product(f.matrix.get(), x), b), 1e-8, "the residual");
        const Vector y = product(f.matrix.get(), Vector(problem.reals(), 1.0));
        assert_at_most(true_residual(problem, product(f.matrix.get(), y), y), 10 * default_tolerance,
                       "the compression error");
        for (Index step = f.run.steps; step < most_steps(method) && true_residual(problem, b, x) > 1e-8;
             ++step) {
            Vector error = true_product(problem, sample_rows(problem.n, problem.n), x);
            for (Index i = 0; i < problem.reals(); ++i) error[i] -= b[i];
            assert_ok((problem.complex ? h2_solve_z : h2_solve)(f.factor.get(), H2_NO_TRANSPOSE, 1,
                                                                error.data(), problem.n));
            for (Index i = 0; i < problem.reals(); ++i) x[i] -= error[i];
        }
    }
    assert_at_most(true_residual(problem, b, x), 1e-8, "the true residual");
}

inline void assert_solves(const Problem& problem, Operation method) {
    try {
        assert_solved(problem, method, solve(problem, method));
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
