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

}  // namespace

int main() {
    const CMUnitTest tests[] = {
        on_file(solves<Operation::cholesky>, "meshes/spot.obj"),
        on_file(solves<Operation::cholesky>, "meshes/nefertiti-lowres.obj"),
        cmocka_unit_test(refuses_the_indefinite_wingnut),
        on_file(solves<Operation::lu>, "meshes/wingnut.obj"),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
