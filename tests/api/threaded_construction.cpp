// Construction on several threads. Its result does not depend on their number.
#include <chrono>
#include <thread>

#include "tests/support/formula.hpp"
#include "tests/support/sparse.hpp"

using namespace test;

namespace {

Options with_threads(std::int32_t threads, double tolerance = 1e-6) {
    Options made = options(tolerance, 16);
    assert_ok(h2_options_set_threads(made, threads));
    assert_ok(h2_options_set_concurrent_callbacks(made, 1));
    return made;
}

Points scattered(Index n, std::int32_t dim) {
    Generator generator(n);
    return Points::uneven(n, dim, generator);
}

/// Every `step`th column of a matrix with m rows and n columns.
template <class T>
Dense<T> columns(const h2_matrix_t* h, Index m, Index n, Index step) {
    std::vector<Index> picked;
    for (Index j = 0; j < n / step; ++j) picked.push_back(j * step);
    Dense<T> part(m, n / step);
    assert_ok(
        TWIN(h2_matrix_entries)(h, m, nullptr, part.cols, picked.data(), part.data(), m, with_threads(1)));
    return part;
}

/// build(options, matrix) must give the same bits on 1, 2 and 5 threads, and the m × n matrix of `entry`.
template <class T, class Build, class Entry>
void check(const char* name, Index m, Index n, double tolerance, const Build& build, const Entry& entry) {
    const Index step = n / 40;
    const Dense<T> truth(m, n / step, [&](Index i, Index j) { return entry(i, j * step); });
    std::vector<T> first;
    for (const std::int32_t threads : {2, 5, 1}) {
        Matrix h;
        assert_ok(build(with_threads(threads, std::max(tolerance, 1e-12)), h));
        const Dense<T> part = columns<T>(h, m, n, step);
        if (first.empty()) {
            assert_at_most((part - truth).norm(), 10 * tolerance * truth.norm(), name);
            first = part.values;
        }
        assert_at_most(part.values == first ? 0 : 1, 0, name, " differs on ", threads, " threads");
    }
}

void kernels_keep_their_bits(void** /*state*/) {
    // The first is large enough to lie in slabs.
    const Points p = scattered(6000, 2), line = scattered(4500, 1), other = scattered(700, 1);
    const auto build = [](const Points& rows, const Points& cols, std::int32_t kernel) {
        return [&rows, &cols, kernel](const Options& settings, Matrix& h) {
            return h2_matrix_from_kernel(rows.tree(settings), cols.tree(settings), kernel, 1, 0, settings,
                                         h.out());
        };
    };
    check<double>("symmetric", p.n, p.n, 1e-5, build(p, p, H2_KERNEL_EXPONENTIAL),
                  [&](Index i, Index j) { return std::exp(-p.distance(i, p, j)); });
    check<double>("rectangular", other.n, line.n, 1e-8, build(other, line, H2_KERNEL_EXPONENTIAL),
                  [&](Index i, Index j) { return std::exp(-other.distance(i, line, j)); });
    check<Complex>("Helmholtz", line.n, line.n, 1e-8, build(line, line, H2_KERNEL_HELMHOLTZ3D),
                   [&](Index i, Index j) {
                       const double r = line.distance(i, line, j);
                       return i == j ? 0 : std::polar(1 / (16 * std::atan(1.0) * r), r);
                   });
}

void callbacks_keep_their_bits(void** /*state*/) {
    const Points p = scattered(3000, 1);
    const auto check_entries = [&](const char* name, std::int32_t symmetry, const auto& entry) {
        Formula<double> a{[&](Index i, Index j) { return entry(i, std::abs(p.x[i] - p.x[j])); }};
        const auto build = [&](const Options& settings, Matrix& h) {
            return a.build(p.tree(settings), symmetry, settings, h);
        };
        check<double>(name, p.n, p.n, 1e-6, build, a.entry);
    };
    check_entries("scaled rows", H2_GENERAL,
                  [](Index i, double r) { return (i % 2 == 0 ? 1e-3 : 1) / (r + 0.1); });
    check_entries("jump", H2_SYMMETRIC, [](Index, double r) { return r < 0.1 ? 1 - r : 0; });
    check_entries("noise", H2_SYMMETRIC,
                  [](Index, double r) { return static_cast<float>(1 / (1 + 30 * r)); });
}

void sparse_matrices_keep_their_bits(void** /*state*/) {
    constexpr Index n = 13000;
    const Points p = scattered(n, 1);
    const auto entry = [](Index i, Index j) {
        return std::abs(i - j) > 1 ? 0 : static_cast<double>((i + j) % 7);
    };
    enum Form { exact, split, rounded };
    for (const Form form : {exact, split, rounded}) {
        Csr<double> csr;
        for (Index i = 0; i < n; ++i, csr.end_row())
            for (Index j = std::max<Index>(i - 1, 0); j < std::min(i + 2, n); ++j) {
                if (form == split && i % 3 == 0) csr.add(j, -1), csr.add(j, 1);
                csr.add(j, entry(i, j) * (form == rounded && i == 326 ? 1 + 1e-14 : 1));
            }
        const auto build = [&](const Options& settings, Matrix& h) {
            return csr.make(p.tree(settings), H2_SYMMETRIC, settings, h);
        };
        check<double>("CSR", n, n, form == rounded ? 1e-14 : 0, build, entry);

        Matrix h;
        csr.values.back() = NAN;
        assert_fails(build(with_threads(3), h), H2_ERR_NOT_FINITE, "row 12999");
        csr.values.back() = 1, csr.columns.back() = 0;
        assert_fails(build(with_threads(3), h), H2_ERR_NOT_SYMMETRIC, "12999");
    }
}

/// Entries that note the threads on which they are asked for.
struct Watched {
    Points points = scattered(2000, 1);
    Options settings = with_threads(3);
    std::thread::id caller = std::this_thread::get_id();
    std::atomic<Index> calls = 0, foreign_calls = 0;
    Index failing_call = -1;
    int patience = 0;  ///< for how many milliseconds the caller waits for another thread to come

    h2_status_t build() {
        calls = foreign_calls = 0;
        const Tree tree = points.tree(nullptr);
        Matrix h;
        return h2_matrix_from_entries(tree, tree, entries, this, H2_SYMMETRIC, settings, h.out());
    }

    static std::int32_t entries(void* user, Index m, const Index* rows, Index n, const Index* cols,
                                double* block, Index ld) {
        Watched& w = *static_cast<Watched*>(user);
        if (std::this_thread::get_id() != w.caller) ++w.foreign_calls;
        while (w.foreign_calls == 0 && w.patience-- > 0)
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        for (Index j = 0; j < n; ++j)
            for (Index i = 0; i < m; ++i)
                block[i + j * ld] = 1 / (0.1 + std::abs(w.points.x[rows[i]] - w.points.x[cols[j]]));
        const Index call = w.calls++;
        return w.failing_call >= 0 && call >= w.failing_call ? 7 : 0;
    }
};

void callbacks_leave_the_calling_thread_only_if_allowed(void** /*state*/) {
    Watched w;
    w.patience = 10000;
    assert_ok(w.build());
    assert_true(w.foreign_calls > 0);
    w.patience = 50;
    assert_ok(h2_options_set_concurrent_callbacks(w.settings, 0));
    assert_ok(w.build());
    assert_int_equal(w.foreign_calls, 0);
}

void a_failing_callback_stops_all_threads(void** /*state*/) {
    Watched w;
    assert_ok(w.build());
    const Index calls = w.calls;
    for (w.failing_call = 0; w.failing_call < calls; w.failing_call += calls / 12) {
        assert_fails(w.build(), H2_ERR_CALLBACK, "returned 7");
        assert_at_most(w.calls, w.failing_call + 3, "calls: each thread may see one failure");
    }
}

void every_phase_can_be_cancelled(void** /*state*/) {
    const h2_progress_fn progress = [](void* user, const char* phase, double fraction) -> std::int32_t {
        return std::strcmp(phase, static_cast<const char*>(user)) == 0 && fraction > 0 ? 1 : 0;
    };
    Watched w;
    for (std::string phase : {"near blocks", "bases", "far blocks", "spot check"}) {
        assert_ok(h2_options_set_progress(w.settings, progress, phase.data()));
        assert_fails(w.build(), H2_ERR_CANCELLED, phase.c_str());
    }
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {cmocka_unit_test(kernels_keep_their_bits),
                                cmocka_unit_test(callbacks_keep_their_bits),
                                cmocka_unit_test(sparse_matrices_keep_their_bits),
                                cmocka_unit_test(callbacks_leave_the_calling_thread_only_if_allowed),
                                cmocka_unit_test(a_failing_callback_stops_all_threads),
                                cmocka_unit_test(every_phase_can_be_cancelled)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
