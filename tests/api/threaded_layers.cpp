// The layered schedule on several threads, with nodes large enough to fork inside their tasks.
#include "tests/support/layered.hpp"

using namespace test;

namespace {

/// LOWER · UPPER · X, and the solve that undoes it.
template <class T>
std::array<Dense<T>, 2> there_and_back(const System<T>& system, const h2_matrix_t* a, const Options& settings,
                                       const Dense<T>& x) {
    Factor f;
    assert_ok(system.factorize(a, settings, f.out()));
    assert_true(has_layers(f));
    Dense<T> y = x;
    for (const std::int32_t part : {H2_UPPER, H2_LOWER})
        assert_ok(TWIN(h2_apply_part)(f, part, H2_NO_TRANSPOSE, y.cols, y.data(), y.rows));
    Dense<T> z = y;
    assert_ok(TWIN(h2_solve)(f, H2_NO_TRANSPOSE, z.cols, z.data(), z.rows));
    return {std::move(y), std::move(z)};
}

template <class T>
void threads_keep_the_error_and_repeat_their_bits(void** /*state*/) {
    constexpr double tolerance = 1e-5;
    Generator generator(1);
    const Points points = Points::uneven(is_complex<T> ? 700 : 1600, 2, generator);
    const Tree tree = points.tree(options(tolerance, is_complex<T> ? 20 : 40));
    for (const System<T>& system : systems_on<T>(points, 2)) {
        if (sanitized && is_complex<T> && system.method != H2_METHOD_LDLT) continue;
        const Matrix a = from_dense(system.dense, tree, tree, system.symmetry, options(tolerance / 100));
        for (const std::int32_t threads : {2, 64}) {
            const Dense<T> x = Dense<T>::random(points.n, threads == 2 ? 1 : 8, generator);
            const Dense<T> exact = system.dense * x;
            const Options settings = layered(tolerance, threads);
            const auto [y, z] = there_and_back(system, a, settings, x);
            assert_at_most((y - exact).norm(), 10 * tolerance * exact.norm(), system.name, ", ", threads);
            assert_at_most((z - x).norm(), 1e-8 * x.norm(), system.name, ", ", threads);

            assert_ok(h2_options_set_profiling(settings, 1));
            const auto [y_again, z_again] = there_and_back(system, a, settings, x);
            assert_true(y.values == y_again.values && z.values == z_again.values);
        }
    }
}

void the_simulated_time_lies_between_its_bounds(void** /*state*/) {
    Generator generator(2);
    const Points points = Points::uneven(2000, 2, generator);
    const Tree tree = points.tree(options(1e-4, 32));
    Matrix a;
    assert_ok(h2_matrix_from_kernel(tree, tree, H2_KERNEL_MATERN32, 0.1, 0.5, options(1e-4), a.out()));
    const Options settings = layered(1e-4, 4);
    assert_ok(h2_options_set_profiling(settings, 1));
    Factor f;
    assert_ok(h2_cholesky(a, settings, f.out()));
    double work = 0, critical_path = 0, simulated = 0;
    assert_ok(h2_last_profile(&work, &critical_path));
    assert_ok(h2_last_simulated_time(&simulated));
    assert_true(0 < critical_path && critical_path < work);
    assert_at_most(std::max(critical_path, work / 4), simulated, "below a bound");
    assert_fails(h2_last_simulated_time(nullptr), H2_ERR_ARGUMENT, "seconds");
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {
        for_both_scalars(threads_keep_the_error_and_repeat_their_bits),
        cmocka_unit_test(the_simulated_time_lies_between_its_bounds),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
