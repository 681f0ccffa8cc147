// h2_update and h2_recompress as a user calls them.
#include <algorithm>
#include <numeric>

#include "tests/support/points.hpp"

using namespace test;

namespace {

using Indices = std::vector<Index>;

/// Distinct indices below n, in random order.
Indices random_indices(Index count, Index n, Generator& generator) {
    Indices all(n);
    std::iota(all.begin(), all.end(), 0);
    std::shuffle(all.begin(), all.end(), generator);
    all.resize(count);
    return all;
}

/// A handle, and the dense matrix that it should be.
template <class T>
struct Tracked {
    Matrix a;
    Dense<T> truth;

    /// Updates both, and checks the promise. An empty list stands for NULL.
    void update(const Indices& rows, const Dense<T>& x, const Indices& cols, const Dense<T>& y,
                double tolerance, std::int32_t base = 0) {
        const Options settings = options(tolerance);
        assert_ok(h2_options_set_index_base(settings, base));
        const auto shifted = [&](Indices list) {
            for (Index& i : list) i += base;
            return list;
        };
        assert_ok(TWIN(h2_update)(a, x.rows, rows.empty() ? nullptr : shifted(rows).data(), y.rows,
                                  cols.empty() ? nullptr : shifted(cols).data(), x.cols, x.data(), x.rows,
                                  y.data(), y.rows, settings));
        const Dense<T> term = x * y.adjoint();
        const double size = std::max(truth.norm(), term.norm());
        for (Index j = 0; j < y.rows; ++j)
            for (Index i = 0; i < x.rows; ++i)
                truth(rows.empty() ? i : rows[i], cols.empty() ? j : cols[j]) += term(i, j);
        Dense<T> computed = to_dense<T>(a);
        assert_at_most((computed - truth).norm(), 10 * tolerance * size, tolerance);
        truth = std::move(computed);
    }

    void update_at_random(double tolerance, double size, Generator& generator) {
        for (const Index count : {Index{1}, Index{40}, Index{0}}) {
            const Index m = count > 0 ? count : truth.rows, n = count > 0 ? count + 3 : truth.cols;
            update(random_indices(count, truth.rows, generator), Dense<T>::random(m, 3, generator) * T(size),
                   random_indices(count > 0 ? n : 0, truth.cols, generator),
                   Dense<T>::random(n, 3, generator), tolerance, count == 40);
        }
    }
};

template <class T>
Tracked<T> zero_matrix(Index m, Index n, Generator& generator) {
    const Options settings = options(1e-6);
    const Tree rows = Points::uneven(m, 2, generator).tree(settings);
    const Tree cols = Points::uneven(n, 2, generator).tree(settings);
    Tracked<T> zero{{}, {m, n}};
    assert_ok(h2_matrix_zero(rows, m == n ? rows : cols, nullptr, zero.a.out()));
    return zero;
}

/// Hermitian if m = n.
template <class T>
Tracked<T> kernel_matrix(Index m, Index n, Generator& generator) {
    const Options settings = options(1e-13);
    const Points p = Points::uneven(m, 2, generator), q = m == n ? p : Points::uneven(n, 2, generator);
    const Dense<T> entries(m, n, [&](Index i, Index j) {
        return scalar<T>(1, p.x[2 * i] - q.x[2 * j]) / (0.1 + p.distance(i, q, j));
    });
    return {
        from_dense(entries, p.tree(settings), q.tree(settings), m == n ? H2_HERMITIAN : H2_GENERAL, settings),
        entries};
}

/// The five-point stencil on a 17 × 17 grid.
template <class T>
Tracked<T> sparse_matrix(std::int32_t symmetry) {
    constexpr Index side = 17, n = side * side;
    Tracked<T> stencil{{}, {n, n, [](Index i, Index j) {
                                const Index apart =
                                    std::abs(i / side - j / side) + std::abs(i % side - j % side);
                                return apart == 0 ? T(4) : apart == 1 ? scalar<T>(-1, i < j ? 1 : -1) : T(0);
                            }}};
    Indices row_start{0}, columns;
    std::vector<T> values;
    for (Index i = 0; i < n; ++i, row_start.push_back(static_cast<Index>(columns.size())))
        for (Index j = 0; j < n; ++j)
            if (stencil.truth(i, j) != T(0)) columns.push_back(j), values.push_back(stencil.truth(i, j));
    assert_ok(TWIN(h2_matrix_from_csr)(nullptr, n, row_start.data(), columns.data(), parts(values[0]),
                                       symmetry, options(1e-6), stencil.a.out()));
    return stencil;
}

template <class T>
void updates_keep_the_promise(void** /*state*/) {
    Generator generator(1);
    for (const double tolerance : tolerances) {
        zero_matrix<T>(190, 190, generator).update_at_random(tolerance, 1, generator);
        zero_matrix<T>(150, 210, generator).update_at_random(tolerance, 1, generator);
        kernel_matrix<T>(290, 290, generator).update_at_random(tolerance, 1, generator);
        kernel_matrix<T>(290, 230, generator).update_at_random(tolerance, 1, generator);
        sparse_matrix<T>(tolerance < 1e-7 ? H2_GENERAL : H2_HERMITIAN)
            .update_at_random(tolerance, 1, generator);
    }
}

template <class T>
void tiny_and_badly_scaled_matrices(void** /*state*/) {
    Generator generator(2);
    for (const double size : {1e-150, 1e150})
        zero_matrix<T>(150, 120, generator).update_at_random(1e-8, size, generator);
    for (const Index m : {1, 2, 11})
        for (const Index n : {1, 11})
            zero_matrix<T>(m, n, generator)
                .update({}, Dense<T>::random(m, 13, generator), {}, Dense<T>::random(n, 13, generator),
                        1e-12);
    Tracked<T> empty = zero_matrix<T>(0, 0, generator);
    empty.update({}, {0, 2}, {}, {0, 2}, 1e-6);
    assert_ok(h2_recompress(empty.a, nullptr));

    Dense<T> x = Dense<T>::random(200, 2, generator), y = Dense<T>::random(200, 2, generator);
    for (Index i = 0; i < 200; ++i) x(i, 0) *= 1e150, y(i, 0) *= 1e-150, x(i, 1) *= 1e-150, y(i, 1) *= 1e150;
    kernel_matrix<T>(200, 200, generator).update({}, x, {}, y, 1e-10);
}

/// A Hermitian matrix stores one triangle, so its size tells which kind it is.
template <class T>
void hermitian_updates_keep_one_triangle(void** /*state*/) {
    Generator generator(3);
    Tracked<T> p = kernel_matrix<T>(300, 300, generator);
    const Index before = bytes(p.a);
    const Indices rows = random_indices(50, 300, generator), reversed(rows.rbegin(), rows.rend());
    const Dense<T> x = Dense<T>::random(50, 4, generator), g = Dense<T>::random(4, 4, generator);
    const Dense<T> y = x * (g + g.adjoint());
    p.update(rows, x, rows, x * T(-1), 1e-12);
    p.update(rows, x, reversed, {50, 4, [&](Index i, Index j) { return y(49 - i, j); }}, 1e-12);
    assert_at_most(bytes(p.a), 1.3 * before);
    p.update(rows, x, rows, y + x * g * T(1e-9), 1e-12);
    assert_at_most(1.6 * before, bytes(p.a));
}

template <class T>
void recompression_keeps_the_promise(void** /*state*/) {
    Generator generator(4);
    for (const Index n : {500, 410}) {
        const Tracked<T> p = kernel_matrix<T>(500, n, generator);
        Index looser = 0;
        for (const double tolerance : tolerances) {
            Matrix b;
            assert_ok(h2_matrix_copy(p.a, b.out()));
            assert_ok(h2_recompress(b, options(tolerance)));
            assert_at_most((to_dense<T>(b) - p.truth).norm(), 10 * tolerance * p.truth.norm(), tolerance);
            assert_true(looser < bytes(b) && bytes(b) <= bytes(p.a));
            looser = bytes(b);
        }
    }
    const Tracked<T> sparse = sparse_matrix<T>(H2_GENERAL);
    const Index before = bytes(sparse.a);
    assert_ok(h2_recompress(sparse.a, options(0.5)));
    assert_true(bytes(sparse.a) == before && to_dense<T>(sparse.a).values == sparse.truth.values);
}

void cancelling_changes_nothing(void** /*state*/) {
    Generator generator(5);
    const Options settings = options(1e-3);
    Index reports_left = 0;
    const h2_progress_fn cancel = [](void* left, const char*, double) -> std::int32_t {
        return (*static_cast<Index*>(left))-- == 0;
    };
    assert_ok(h2_options_set_progress(settings, cancel, &reports_left));
    const auto check = [&](const Tracked<double>& p, const auto& call) {
        const Dense<double> before = to_dense<double>(p.a);
        const Index size = bytes(p.a);
        for (Index allowed = 0;; ++allowed) {
            reports_left = allowed;
            const h2_status_t status = call(p.a);
            if (status == H2_OK) return assert_true(allowed > 10);
            assert_fails(status, H2_ERR_CANCELLED, "cancelled");
            assert_true(bytes(p.a) == size && to_dense<double>(p.a).values == before.values);
        }
    };
    const Dense<double> x = Dense<double>::random(289, 2, generator);
    const auto update = [&](h2_matrix_t* a) {
        return h2_update(a, 289, nullptr, 289, nullptr, 2, x.data(), 289, x.data(), 289, settings);
    };
    check(zero_matrix<double>(289, 289, generator), update);
    check(sparse_matrix<double>(H2_SYMMETRIC), update);
    check(kernel_matrix<double>(289, 289, generator), update);
    check(kernel_matrix<double>(200, 150, generator),
          [&](h2_matrix_t* a) { return h2_recompress(a, settings); });
}

void misuse_is_named(void** /*state*/) {
    Generator generator(6);
    const Tracked<double> p = zero_matrix<double>(30, 20, generator);
    const Options fortran = options(1e-6);
    assert_ok(h2_options_set_index_base(fortran, 1));
    const Index good[] = {0, 5, 7}, twice[] = {7, 5, 7}, beyond[] = {0, 20, 1};
    const double x[] = {1, 2, 3, 4, 5, 6}, nan[] = {1, NAN, 3}, huge[] = {1e200, 0, 0};
    const auto refuses = [&](h2_status_t status, const char* words) {
        assert_fails(status, H2_ERR_ARGUMENT, words);
    };
    refuses(h2_update(nullptr, 3, good, 3, good, 1, x, 3, x, 3, nullptr), "h2_update: a is NULL");
    refuses(h2_update(p.a, -1, good, 3, good, 1, x, 3, x, 3, nullptr), "m is -1");
    refuses(h2_update(p.a, 3, good, 21, good, 1, x, 3, x, 21, nullptr), "n is 21, but a has only 20 columns");
    refuses(h2_update(p.a, 3, good, 3, good, -2, x, 3, x, 3, nullptr), "k is -2");
    refuses(h2_update(p.a, 3, nullptr, 3, good, 1, x, 3, x, 3, nullptr), "rows is NULL, which means all 30");
    refuses(h2_update(p.a, 3, twice, 3, good, 1, x, 3, x, 3, nullptr), "rows[0] and rows[2] are both 7");
    refuses(h2_update(p.a, 3, good, 3, beyond, 1, x, 3, x, 3, nullptr), "columns[1] is 20, outside 0 to 19");
    refuses(h2_update(p.a, 3, good, 3, good, 1, x, 3, x, 3, fortran), "rows[0] is 0, outside 1 to 30");
    refuses(h2_update(p.a, 3, good, 3, good, 1, nullptr, 3, x, 3, nullptr), "x is NULL");
    refuses(h2_update(p.a, 3, good, 3, good, 1, x, 3, x, 2, nullptr), "ldy is 2");
    refuses(h2_recompress(nullptr, nullptr), "h2_recompress: a is NULL");
    assert_fails(h2_update(p.a, 3, good, 3, good, 1, x, 3, nan, 3, nullptr), H2_ERR_NOT_FINITE,
                 "y[1] is nan");
    assert_fails(h2_update(p.a, 3, good, 3, good, 1, huge, 3, huge, 3, nullptr), H2_ERR_NOT_FINITE,
                 "overflows");
    assert_ok(h2_update(p.a, 3, good, 3, good, 0, nullptr, 3, nullptr, 3, nullptr));
    assert_true(to_dense<Complex>(p.a).norm() == 0);

    assert_ok(h2_update(p.a, 3, good, 3, good, 1, x, 3, x, 3, nullptr));
    refuses(h2_update_z(p.a, 3, good, 3, good, 1, x, 3, x, 3, nullptr), "a is real");
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {for_both_scalars(updates_keep_the_promise),
                                for_both_scalars(tiny_and_badly_scaled_matrices),
                                for_both_scalars(hermitian_updates_keep_one_triangle),
                                for_both_scalars(recompression_keeps_the_promise),
                                cmocka_unit_test(cancelling_changes_nothing),
                                cmocka_unit_test(misuse_is_named)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
