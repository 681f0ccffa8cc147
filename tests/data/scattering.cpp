// Helmholtz scattering on a surface mesh from ../shared/data. Skipped when that folder is absent. It is by
// far the largest of the tests, and takes about 3 GB.
#include "tests/data/solving.hpp"

using namespace h2::bench;

namespace {

void solves_at_five_wavelengths(void**) {
    assert_solves(scattering(data_file("meshes/spot.obj"), 5), Operation::lu);
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {cmocka_unit_test(solves_at_five_wavelengths)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
