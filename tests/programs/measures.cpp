// The errors that the benchmark reports, on a case where they are known.
#include <cmath>
#include <numbers>

#include "factored.hpp"
#include "problems/catalog.hpp"

#include "tests/support/check.hpp"

namespace {

using namespace h2::bench;

/// An accurate factor of the 5-point stencil A, measured against A + δI, is off by δI.
void measures_the_error_of_a_shifted_matrix(void**) {
    const Index side = 20;
    const double shift = 1e-3, cosine = std::cos(std::numbers::pi / (side + 1));
    const double smallest = 4 - 4 * cosine, largest = 4 + 4 * cosine;
    Problem problem = fem2d(side);
    Settings settings;
    settings.tolerance = 1e-10;
    Factored f = factor_and_solve(problem, settings, Solve::direct, Clock::wall);
    assert_at_most(true_residual(problem, right_hand_side(problem), f.run.x), 1e-7, "the direct solve");

    for (double& value : problem.sparse->values)
        if (value > 0) value += shift;
    f.matrix = make_matrix(problem, make_tree(problem, settings).get(), settings);
    assert_at_most(std::abs(backward_error(problem, f) / (shift / (largest + shift)) - 1), 0.05,
                   "the backward error");
    assert_at_most(std::abs(preconditioner_error(f) / (shift / smallest) - 1), 0.05, "Err");
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {cmocka_unit_test(measures_the_error_of_a_shifted_matrix)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
