// Under a limit on the address space, calls return H2_ERR_MEMORY and the process lives on. The parent never
// calls the library, so each child meets the limit with no thread started and no buffer of OpenBLAS mapped.
#include <sys/resource.h>

#include "tests/support/scene.hpp"

#include "tests/support/child.hpp"

using namespace test;

namespace {

/// While it lives, the process can grow by `room` bytes.
class Limit {
public:
    explicit Limit(Index room) {
        Index pages = 0;
        std::ifstream("/proc/self/statm") >> pages;
        assert_int_equal(getrlimit(RLIMIT_AS, &former_), 0);
        const rlimit limit{static_cast<rlim_t>(pages * sysconf(_SC_PAGESIZE) + room), former_.rlim_max};
        assert_int_equal(setrlimit(RLIMIT_AS, &limit), 0);
    }
    ~Limit() { setrlimit(RLIMIT_AS, &former_); }
    Limit(const Limit&) = delete;
    Limit& operator=(const Limit&) = delete;

private:
    rlimit former_{};
};

constexpr Index megabyte = 1 << 20;

/// Builds and factors a covariance, and makes it leaner by the SVD.
h2_status_t factor_cloud(const Points& points, const h2_options_t* settings) {
    Tree tree;
    Matrix a;
    Factor f;
    h2_status_t status = h2_tree_from_points(points.n, 3, points.x.data(), settings, tree.out());
    if (status == H2_OK)
        status = h2_matrix_from_kernel(tree, tree, H2_KERNEL_MATERN32, 1, 1, settings, a.out());
    if (status == H2_OK) status = h2_recompress(a, settings);
    return status == H2_OK ? h2_cholesky(a, settings, f.out()) : status;
}

void a_problem_too_large_is_refused(void** /*state*/) {
    Generator generator(1);
    const Points large = Points::uneven(300'000, 3, generator), small = Points::uneven(900, 3, generator);
    for (const std::int32_t threads : {1, 2, 16})
        for (const Index room : {1, 6, 20, 90, 200}) {
            const auto child = [&] {
                const Options settings = options(1e-6, 64);
                assert_ok(h2_options_set_threads(settings, threads));
                {
                    const Limit limit(room * megabyte);
                    const h2_status_t status = factor_cloud(small, settings);
                    if (status != H2_OK) assert_fails(status, H2_ERR_MEMORY, "out of memory");
                    assert_fails(factor_cloud(large, settings), H2_ERR_MEMORY, "out of memory");
                }
                return factor_cloud(small, settings);
            };
            assert_at_most(in_child(child), H2_OK, "with ", threads, " threads and ", room, " MB");
        }
}

/// A random graph has no good planes, so METIS is asked.
void metis_is_not_run_out_of_memory(void** /*state*/) {
    constexpr Index n = 20'000;
    Generator generator(2);
    std::vector<Index> row_start(n + 1), columns(3 * n);
    for (Index i = 0; i <= n; ++i) row_start[i] = 3 * i;
    for (Index& j : columns) j = static_cast<Index>(generator() % n);
    const auto child = [&] {
        Tree tree;
        for (Index room = 0;; room += megabyte / 2) {
            const Limit limit(room);
            const h2_status_t status =
                h2_tree_from_graph(n, row_start.data(), columns.data(), 0, nullptr, nullptr, tree.out());
            if (status != H2_ERR_MEMORY) return room > 0 ? status : -1;
        }
    };
    assert_int_equal(in_child(child), H2_OK);
}

}  // namespace

int main() {
    if (sanitized) return 77;  // A sanitizer maps terabytes, and exits if it cannot.
    const CMUnitTest tests[] = {cmocka_unit_test(a_problem_too_large_is_refused),
                                cmocka_unit_test(metis_is_not_run_out_of_memory)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
