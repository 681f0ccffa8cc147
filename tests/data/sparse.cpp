// Positive definite sparse matrices from ../shared/data. Skipped when that folder is absent.
#include "tests/data/solving.hpp"

using namespace h2::bench;

int main() {
    const CMUnitTest tests[] = {
        on_file(solves_sparse, "spd/1138_bus.mtx"),
        on_file(solves_sparse, "spd/ani5_crop.mtx"),
        on_file(solves_sparse, "spd/bcsstk16_converted.mtx"),
        on_file(solves_sparse, "spd/bcsstk18.mtx"),
        on_file(solves_sparse, "spd/bodyy6.mtx"),
        on_file(solves_sparse, "spd/fv3.mtx"),
        on_file(solves_sparse, "spd/s1rmq4m1_converted.mtx"),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
