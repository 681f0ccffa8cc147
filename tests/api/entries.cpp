// Matrices from the entry callback, against their dense true entries.
#include "tests/support/points.hpp"

using namespace test;

namespace {

template <class T>
void check_promise(const Dense<T>& a, const Points& rows, const Points& cols, std::int32_t symmetry,
                   double tolerance, const char* name) {
    const Options settings = options(tolerance);
    const Matrix h = from_dense(a, rows.tree(settings), cols.tree(settings), symmetry, settings);
    assert_at_most((to_dense<T>(h) - a).norm(), 10 * tolerance * a.norm(), name, " at tolerance ", tolerance,
                   ", symmetry ", symmetry);
}

template <class T>
void keeps_the_promise_for_every_symmetry(void** /*state*/) {
    Generator generator(1);
    const Points p = Points::uneven(579, 2, generator);
    for (const std::int32_t symmetry : {H2_GENERAL, H2_SYMMETRIC, H2_HERMITIAN}) {
        const Dense<T> a(p.n, p.n, [&](Index i, Index j) {
            const double r = p.distance(i, p, j), along = p.x[2 * i] - p.x[2 * j];
            const double phase = symmetry == H2_HERMITIAN ? 3 * along : 3 * r;
            return scalar<T>(std::cos(phase), std::sin(phase)) * (symmetry == H2_GENERAL ? 2 + along : 1) /
                   (r + 0.01);
        });
        for (const double tolerance : tolerances) check_promise(a, p, p, symmetry, tolerance, "1/r");
    }
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {for_both_scalars(keeps_the_promise_for_every_symmetry)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
