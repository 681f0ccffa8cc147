// Entries that defeat naive sampling, in matrices too large to be checked in full without cause.
#include "tests/support/formula.hpp"

using namespace test;

namespace {

using Entry = std::function<double(Index i, Index j, double r)>;

Formula<double> on_points(const Points& p, const Entry& entry) {
    return {[&p, entry](Index i, Index j) {
        double square = 0;
        for (Index d = 0; d < p.dim; ++d)
            square += (p.x[i * p.dim + d] - p.x[j * p.dim + d]) * (p.x[i * p.dim + d] - p.x[j * p.dim + d]);
        return entry(i, j, std::sqrt(square));
    }};
}

Points scattered(Index n, std::int32_t dim = 2) {
    Generator generator(n);
    return Points::uneven(n, dim, generator);
}

/// The promise, on about `columns` columns. Returns the entries evaluated per unknown on a tree from points.
double check(const char* name, const Points& p, std::int32_t symmetry, double tolerance, Index columns,
             const Entry& entry) {
    Formula<double> a = on_points(p, entry);
    const Options settings = options(tolerance, 16);
    Matrix h;
    for (const bool boxes : {true, false}) {
        assert_ok(a.build(boxes ? p.box_tree(settings) : p.tree(settings), symmetry, settings, h));
        const auto [truth, error] = a.compare(h, columns);
        assert_at_most(error.norm(), 10 * tolerance * truth.norm(), name, " at tolerance ", tolerance,
                       boxes ? ", on boxes" : "");
    }
    return static_cast<double>(a.evaluated) / static_cast<double>(p.n);
}

void check_in_full(const char* name, std::int32_t symmetry, double tolerance, const Entry& entry) {
    check(name, scattered(1800), symmetry, tolerance, 1800, entry);
}

double wendland(double r) { return r < 1 ? std::pow(1 - r, 4) * (4 * r + 1) : 0; }

/// Uniform in [−1, 1), and unrelated to its neighbours.
double hashed(Index i, Index j) {
    auto x = static_cast<std::uint64_t>(i * 1000003 + j);
    for (int round = 0; round < 2; ++round) x = (x ^ (x >> 29)) * 0x9e3779b97f4a7c15U;
    return static_cast<double>(x >> 11) * 0x1p-52 - 1;
}

void takes_nearly_diagonal_and_nearly_constant_kernels(void** /*state*/) {
    check_in_full("narrow", H2_SYMMETRIC, 1e-8,
                  [](Index, Index, double r) { return std::exp(-r * r * 4e3); });
    check_in_full("wide", H2_SYMMETRIC, 1e-12, [](Index, Index, double r) { return std::exp(-r * 1e-7); });
    // No cluster's block row reaches the tolerance, but together they are far above it.
    check_in_full("faint", H2_SYMMETRIC, 1e-3, [](Index i, Index j, double) { return i == j ? 1 : 6e-6; });
    check("zero", scattered(500), H2_GENERAL, 1e-6, 500, [](Index, Index, double) { return 0; });
}

void takes_jumps_and_compact_supports(void** /*state*/) {
    check_in_full("cut off", H2_SYMMETRIC, 1e-6,
                  [](Index, Index, double r) { return r < 0.2 ? std::exp(-r) : 0; });
    check_in_full("step", H2_GENERAL, 1e-6,
                  [](Index, Index, double r) { return std::exp(-r) + (r < 0.4 ? 0.1 : 0); });
    check_in_full("far step", H2_SYMMETRIC, 1e-6, [](Index, Index, double r) { return r < 1.25 ? 1 : 2; });
    check_in_full("Wendland", H2_SYMMETRIC, 1e-9, [](Index, Index, double r) { return wendland(r / 0.15); });
    const double entries = check("large, cut off", scattered(30000, 1), H2_SYMMETRIC, 1e-6, 60,
                                 [](Index, Index, double r) { return r < 0.002 ? 1 - r : 0; });
    assert_at_most(entries, 30000 / 4.0, "entries per unknown");
}

void takes_zero_rows_and_blocks(void** /*state*/) {
    const Points p = scattered(1800);
    const auto live = [](Index i) { return i % 97 == 5 ? 1.0 : 0.0; };
    check_in_full("few rows", H2_GENERAL, 1e-6, [&](Index i, Index, double r) { return live(i) / (1 + r); });
    check_in_full("few rows and columns", H2_SYMMETRIC, 1e-6,
                  [&](Index i, Index j, double r) { return live(i) * live(j) / (1 + r); });
    check_in_full("two faces", H2_GENERAL, 1e-6, [&](Index i, Index j, double r) {
        return (p.x[2 * i] < 0.3) == (p.x[2 * j] < 0.3) ? 0 : 1 / (1 + r);
    });
    const Points many = scattered(20000, 1);
    check("few of many rows", many, H2_GENERAL, 1e-6, 60,
          [&](Index i, Index, double r) { return live(i) / (0.1 + r); });
}

void takes_several_unknowns_at_each_point(void** /*state*/) {
    const Points sites = scattered(600);
    Points p{3 * sites.n, 2, {}};
    for (Index i = 0; i < p.n; ++i) p.x.insert(p.x.end(), {sites.x[i / 3 * 2], sites.x[i / 3 * 2 + 1]});
    check("uncoupled", p, H2_SYMMETRIC, 1e-5, p.n, [](Index i, Index j, double r) {
        return i % 3 == j % 3 ? std::exp(-r * static_cast<double>(1 + i % 3)) : 0;
    });
    check("coupled", p, H2_GENERAL, 1e-5, p.n, [](Index i, Index j, double r) {
        return std::exp(-r * static_cast<double>(1 + i % 3 + 2 * (j % 3)));
    });
}

void ignores_a_misleading_diagonal(void** /*state*/) {
    check("tiny diagonal", scattered(700), H2_SYMMETRIC, 1e-8, 700,
          [](Index i, Index j, double r) { return i == j && i % 5 == 0 ? 1e-100 : std::exp(-r); });
}

void does_not_chase_noise_below_the_tolerance(void** /*state*/) {
    if (sanitized) skip();  // It only counts, and is large.
    const Points p = scattered(30000, 1);
    const auto smooth = [](Index, Index, double r) { return 1 / (1 + 30 * r); };
    const double exact = check("exact", p, H2_SYMMETRIC, 1e-6, 40, smooth);
    const double rounded = check("rounded", p, H2_SYMMETRIC, 1e-6, 40, [&](Index i, Index j, double r) {
        return static_cast<float>(smooth(i, j, r));
    });
    assert_at_most(rounded, 2 * exact, "entries per unknown");
}

void stores_or_refuses_what_does_not_compress(void** /*state*/) {
    const Entry random = [](Index i, Index j, double) { return hashed(i, j); };
    check("random", scattered(1000), H2_GENERAL, 1e-6, 1000, random);
    if (sanitized) return;  // The rest is large.
    Matrix h;
    const Points p = scattered(12000, 1);
    const Tree tree = p.tree(nullptr);
    Formula<double> a = on_points(p, random);
    assert_ok(a.build(tree, H2_GENERAL, nullptr, h));
    assert_true(a.compare(h, 5).second.norm() == 0);
    const Options compressing = options(1e-6);
    assert_ok(h2_options_set_eta(compressing, 2));
    assert_fails(a.build(tree, H2_GENERAL, compressing, h), H2_ERR_NO_CONVERGENCE, "do not have low rank");
}

/// The points are too sparse for its wavelength. It is refused before any cluster but those of the pilot has
/// a basis.
void refuses_high_ranks_at_once(void** /*state*/) {
    if (sanitized) skip();
    Generator generator(1);
    Points p{300000, 2, std::vector<double>(600000)};
    std::ranges::generate(p.x, [&] { return std::uniform_real_distribution()(generator); });
    const Options settings = options(1e-6, 16);
    assert_ok(h2_options_set_progress(
        settings,
        [](void*, const char* phase, double) -> std::int32_t {
            return std::string_view(phase) == "bases" ? 1 : 0;
        },
        nullptr));
    const Tree tree = p.tree(settings);
    Matrix h;
    assert_fails(h2_matrix_from_kernel(tree, tree, H2_KERNEL_HELMHOLTZ3D, 1e-4, 0, settings, h.out()),
                 H2_ERR_NO_CONVERGENCE, "so the compressed matrix would take about");
    assert_non_null(std::strstr(h2_last_error(), "Densely it would take 670.6 GiB"));
}

void evaluates_linearly_many_entries(void** /*state*/) {
    if (sanitized) skip();  // It only counts, and is large.
    const Entry smooth = [](Index, Index, double r) { return 1 / (r + 0.01); };
    for (const std::int32_t dim : {1, 2}) {
        const double small = check("small", scattered(8000, dim), H2_SYMMETRIC, 1e-4, 20, smooth);
        const double large = check("large", scattered(64000, dim), H2_SYMMETRIC, 1e-4, 20, smooth);
        assert_at_most(large, 1.3 * small, "entries per unknown in dimension ", dim);
        assert_at_most(large, dim == 1 ? 200 : 800, "entries per unknown in dimension ", dim);
    }
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {cmocka_unit_test(takes_nearly_diagonal_and_nearly_constant_kernels),
                                cmocka_unit_test(takes_jumps_and_compact_supports),
                                cmocka_unit_test(takes_zero_rows_and_blocks),
                                cmocka_unit_test(takes_several_unknowns_at_each_point),
                                cmocka_unit_test(ignores_a_misleading_diagonal),
                                cmocka_unit_test(does_not_chase_noise_below_the_tolerance),
                                cmocka_unit_test(stores_or_refuses_what_does_not_compress),
                                cmocka_unit_test(refuses_high_ranks_at_once),
                                cmocka_unit_test(evaluates_linearly_many_entries)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
