// A covariance matrix on postal codes, many at the same place, from ../shared/data.
// Skipped when that folder is absent.
#include "tests/data/solving.hpp"

using namespace h2::bench;

int main() {
    const CMUnitTest tests[] = {
        on_file(solves<Operation::cholesky>, "points/zipcodes.csv"),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
