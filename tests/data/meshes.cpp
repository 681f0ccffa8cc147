// Single-layer matrices of surface meshes from ../shared/data. Skipped when that folder is absent.
#include "tests/data/solving.hpp"

using namespace h2::bench;

namespace {

void refuses_the_indefinite_wingnut(void**) {
    const Problem problem = mesh(data_file("meshes/wingnut.obj"));
    const auto a = make_matrix(problem, make_tree(problem, {}).get(), {});
    h2_factor_t* factor = nullptr;
    assert_fails(h2_cholesky(a.get(), nullptr, &factor), H2_ERR_NOT_POSITIVE, "positive definite");
    assert_null(factor);
}

/// Each correction by the factor takes its residual from all the true entries.
void the_factor_solves_the_true_wingnut(void**) {
    const Problem problem = mesh(data_file("meshes/wingnut.obj"));
    Factored f = solve(problem, Operation::lu);
    assert_solved(problem, f);
    const Vector b = right_hand_side(problem);
    Vector image;
    for (Index step = f.run.steps;; ++step) {
        image = true_product(problem, sample_rows(problem.n, problem.n), f.run.x);
        if (step == 10 || relative_distance(image, b) <= 1e-8) break;
        for (Index i = 0; i < problem.n; ++i) image[i] -= b[i];
        assert_ok(h2_solve(f.factor.get(), H2_NO_TRANSPOSE, 1, image.data(), problem.n));
        for (Index i = 0; i < problem.n; ++i) f.run.x[i] -= image[i];
    }
    assert_at_most(relative_distance(image, b), 1e-8, "the true residual");
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {
        on_file(solves<Operation::cholesky>, "meshes/spot.obj"),
        on_file(solves<Operation::cholesky>, "meshes/nefertiti-lowres.obj"),
        cmocka_unit_test(refuses_the_indefinite_wingnut),
        cmocka_unit_test(the_factor_solves_the_true_wingnut),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
