// Trees from boxes and with nodes, and what the construction from entries spends on them.
#include <numeric>

#include "tests/support/formula.hpp"

using namespace test;

namespace {

/// The unit cube with m × m squares on each face, each `copies` times.
struct Cube {
    Index n = 0;
    std::vector<double> lower, upper;
    std::vector<int> axis;  ///< of the normal

    explicit Cube(Index m, Index copies = 1) {
        for (Index k = 0; k < 6 * m * m * copies; ++k, ++n) {
            const Index square = k / copies, face = square / (m * m);
            axis.push_back(static_cast<int>(face / 2));
            std::array<Index, 3> cell{face % 2 * m, square / m % m, square % m};
            for (int d = 0; d < 3; ++d) {
                const Index own = (d - axis.back() + 3) % 3;
                lower.push_back(static_cast<double>(cell[own]) / static_cast<double>(m));
                upper.push_back(static_cast<double>(cell[own] + (own == 0 ? 0 : 1)) / static_cast<double>(m));
            }
        }
    }
    double offset(Index i, Index j, int d) const {
        return (lower[3 * i + d] + upper[3 * i + d] - lower[3 * j + d] - upper[3 * j + d]) / 2;
    }
    double distance(Index i, Index j) const {
        return std::hypot(offset(i, j, 0), offset(i, j, 1), offset(i, j, 2));
    }
    double double_layer(Index i, Index j) const {
        return i == j ? 0.5
                      : 0.5 * offset(i, j, axis[j]) / std::pow(distance(i, j), 3) / static_cast<double>(n);
    }
    Tree tree(const h2_options_t* settings) const {
        Tree made;
        assert_ok(h2_tree_from_boxes(n, 3, lower.data(), upper.data(), settings, made.out()));
        return made;
    }
};

/// The last unknown is a long needle, which passes close to point 700 far from its own centre.
void sees_a_long_panel_from_its_end(void** /*state*/) {
    Cube cube(25);
    const Index needle = cube.n - 1, near = 700;
    const std::array<double, 3> tip{cube.lower[3 * near] + 1e-4, cube.lower[3 * near + 1] + 0.02,
                                    cube.lower[3 * near + 2] + 0.02};
    std::ranges::copy(tip, &cube.lower[3 * needle]);
    std::ranges::copy(std::array{tip[0], tip[1] + 5, tip[2]}, &cube.upper[3 * needle]);
    Formula<double> a{[&](Index i, Index j) {
        if (j != needle || i == j) return i == needle && i != j ? 0 : cube.double_layer(i, j);
        const double beside = std::hypot(cube.offset(i, j, 0), cube.offset(i, j, 2));
        return 1e-4 / std::hypot(beside, std::max(std::abs(cube.offset(i, j, 1)) - 2.5, 0.0));
    }};
    const Options settings = options(1e-3, 32);
    assert_ok(h2_options_set_checking(settings, H2_CHECK_LESS));
    Matrix h;
    assert_ok(a.build(cube.tree(settings), H2_GENERAL, settings, h));
    double stored = 0;
    assert_ok(h2_matrix_entries(h, 1, &near, 1, &needle, &stored, 1, nullptr));
    assert_at_most(0.9, a.entry(near, needle));
    assert_at_most(std::abs(stored - a.entry(near, needle)), 1e-12);
}

/// The phases that a call has reported.
struct Phases {
    std::vector<std::string> seen;

    void watch(const Options& settings) {
        const h2_progress_fn note = [](void* self, const char* phase, double /*fraction*/) {
            std::vector<std::string>& list = static_cast<Phases*>(self)->seen;
            if (list.empty() || list.back() != phase) list.emplace_back(phase);
            return 0;
        };
        assert_ok(h2_options_set_progress(settings, note, this));
    }
};

/// They cause neither an inspection nor a second attempt, either of which costs more than all the crosses.
void takes_coplanar_zeros_for_normal(void** /*state*/) {
    const Cube cube(30);
    Formula<double> a{[&](Index i, Index j) { return cube.double_layer(i, j); }};
    for (const double tolerance : {1e-4, 1e-7}) {
        const Options settings = options(tolerance, 32);
        const Tree tree = cube.tree(settings);
        Phases phases;
        phases.watch(settings);
        Matrix h;
        assert_ok(a.build(tree, H2_GENERAL, settings, h));
        const auto [truth, error] = a.compare(h, 300);
        assert_at_most(error.norm(), tolerance * truth.norm(), "at tolerance ", tolerance);
        std::erase(phases.seen, "repair");  // of single blocks
        assert_true(
            (phases.seen == std::vector<std::string>{"near blocks", "crosses", "far blocks", "spot check"}));

        const Index usual = a.evaluated;
        assert_ok(h2_options_set_checking(settings, H2_CHECK_LESS));
        assert_ok(a.build(tree, H2_GENERAL, settings, h));
        assert_at_most(usual, (1 + 1.0 / 32) * a.evaluated,
                       "The check is to cost less than it may after sampling.");
    }
}

double frobenius(const Dense<double>& a) {
    return std::sqrt(std::inner_product(a.values.begin(), a.values.end(), a.values.begin(), 0.0));
}

void reports_its_entries_and_its_error(void** /*state*/) {
    const Cube cube(16);
    Formula<double> a{[&](Index i, Index j) { return 1 / (0.02 + cube.distance(i, j)); }};
    const Options settings = options(1e-5, 32);
    Matrix h, copy;
    assert_ok(a.build(cube.tree(settings), H2_GENERAL, settings, h));
    Index entries = 0;
    double found = 0;
    assert_ok(h2_matrix_construction(h, &entries, &found));
    assert_int_equal(entries, a.evaluated);
    const auto [truth, error] = a.compare(h, cube.n);
    assert_at_most(std::abs(std::log(found * frobenius(truth) / frobenius(error))), std::log(2), "found ",
                   found);
    assert_ok(h2_matrix_copy(h, copy.out()));
    assert_ok(h2_matrix_construction(copy, &entries, nullptr));
    assert_int_equal(entries, 0);
}

void checks_as_much_as_it_is_asked_to(void** /*state*/) {
    const Cube cube(20);
    const Index row = 210, column = 610;  // in the middles of opposite faces
    Formula<double> a{
        [&](Index i, Index j) { return i == row && j == column ? 7 : 1 / (0.1 + cube.distance(i, j)); }};
    const Options settings = options(1e-4, 32);
    Matrix h;
    Index before = 0;
    for (const std::int32_t checking : {H2_CHECK_LESS, H2_CHECK_USUAL, H2_CHECK_ALL}) {
        assert_ok(h2_options_set_checking(settings, checking));
        assert_ok(a.build(cube.tree(settings), H2_GENERAL, settings, h));
        assert_at_most(before + 1, a.evaluated);
        before = a.evaluated;
    }
    double stored = 0;
    assert_ok(h2_matrix_entries(h, 1, &row, 1, &column, &stored, 1, nullptr));
    assert_at_most(std::abs(stored - 7), 1e-12);
}

void keeps_nodes_together(void** /*state*/) {
    const Cube cube(9, 3);
    Generator generator(1);
    const Points apart = Points::uneven(cube.n, 2, generator);
    for (const std::int32_t leaf_size : {1, 10, 64}) {
        const Options settings = options(1e-6, leaf_size);
        assert_ok(h2_options_set_block_size(settings, 3));
        for (const Tree& tree : {cube.tree(settings), apart.tree(settings)}) {
            std::vector<Index> order(cube.n);
            assert_ok(h2_tree_order(tree, order.data(), nullptr));
            for (Index at = 0; at < cube.n; ++at)
                assert_int_equal(order[at], order[at / 3 * 3] / 3 * 3 + at % 3);
            Matrix h;
            assert_ok(h2_matrix_from_kernel(tree, tree, H2_KERNEL_GAUSSIAN, 1, 0, settings, h.out()));
            Index count = 0;
            assert_ok(h2_matrix_blocks(h, 0, nullptr, &count));
            std::vector<Index> blocks(count * H2_BLOCK_FIELDS);
            assert_ok(h2_matrix_blocks(h, count, blocks.data(), &count));
            for (Index k = 0; k < count; ++k) assert_int_equal(blocks[k * H2_BLOCK_FIELDS] % 3, 0);
        }
    }
}

/// A callback that integrates each pair of nodes once in a request gets at most 3 entries from an integral in
/// a single row or column. It gets more only if the crosses ask for the lines of a node together.
void asks_for_whole_nodes(void** /*state*/) {
    struct Stokes {
        Cube cube{10, 3};
        Index integrals = 0, entries = 0;  ///< of the crosses
        Phases phases{};
        double entry(Index i, Index j) const {
            const double r = cube.distance(i, j) + 0.02;
            return ((i % 3 == j % 3 ? 1 : 0) + cube.offset(i, j, static_cast<int>(i % 3)) *
                                                   cube.offset(i, j, static_cast<int>(j % 3)) / (r * r)) /
                   r;
        }
    } stokes;
    const h2_entries_fn entries = [](void* user, Index m, const Index* is, Index n, const Index* js,
                                     double* block, Index ld) {
        Stokes& s = *static_cast<Stokes*>(user);
        const auto nodes = [](const Index* list, Index count) {
            Index runs = 1;
            for (Index k = 1; k < count; ++k) runs += list[k] / 3 != list[k - 1] / 3 ? 1 : 0;
            return runs;
        };
        if (!s.phases.seen.empty() && s.phases.seen.back() == "crosses") {
            s.integrals += nodes(is, m) * nodes(js, n);
            s.entries += m * n;
        }
        for (Index j = 0; j < n; ++j)
            for (Index i = 0; i < m; ++i) block[i + j * ld] = s.entry(is[i], js[j]);
        return 0;
    };
    const Index n = stokes.cube.n;
    const Dense<double> truth(n, n, [&](Index i, Index j) { return stokes.entry(i, j); });
    for (const std::int32_t size : {1, 3}) {
        const Options settings = options(1e-4, 64);
        assert_ok(h2_options_set_block_size(settings, size));
        const Tree tree = stokes.cube.tree(settings);
        stokes.phases.watch(settings);
        stokes.integrals = stokes.entries = 0;
        Matrix h;
        assert_ok(h2_matrix_from_entries(tree, tree, entries, &stokes, H2_GENERAL, settings, h.out()));
        assert_at_most(frobenius(to_dense<double>(h) - truth), 1e-4 * frobenius(truth));
        assert_int_equal(stokes.entries > 3 * stokes.integrals, size == 3);
    }
}

void rejects_bad_arguments(void** /*state*/) {
    const Options settings = options(1e-6);
    const std::array<double, 2> low{0, 1}, high{1, 0}, infinite{1, INFINITY};
    Tree tree;
    const auto build = [&](const double* lower, const double* upper) {
        return h2_tree_from_boxes(2, 1, lower, upper, settings, tree.out());
    };
    assert_fails(build(nullptr, high.data()), H2_ERR_ARGUMENT, "lower is NULL");
    assert_fails(build(low.data(), nullptr), H2_ERR_ARGUMENT, "upper is NULL");
    assert_fails(build(low.data(), high.data()), H2_ERR_ARGUMENT, "above upper[1]");
    assert_fails(build(low.data(), infinite.data()), H2_ERR_NOT_FINITE, "upper[1]");
    assert_ok(h2_options_set_block_size(settings, 3));
    assert_fails(build(low.data(), low.data()), H2_ERR_ARGUMENT, "multiple of the block size");
    assert_fails(h2_tree_from_points(2, 1, low.data(), settings, tree.out()), H2_ERR_ARGUMENT,
                 "multiple of the block size");
    assert_fails(h2_options_set_block_size(settings, 0), H2_ERR_ARGUMENT, "size is 0");
    assert_fails(h2_options_set_checking(settings, 3), H2_ERR_ARGUMENT, "checking is 3");
    assert_fails(h2_matrix_construction(nullptr, nullptr, nullptr), H2_ERR_ARGUMENT, "a is NULL");
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {cmocka_unit_test(sees_a_long_panel_from_its_end),
                                cmocka_unit_test(takes_coplanar_zeros_for_normal),
                                cmocka_unit_test(reports_its_entries_and_its_error),
                                cmocka_unit_test(checks_as_much_as_it_is_asked_to),
                                cmocka_unit_test(keeps_nodes_together),
                                cmocka_unit_test(asks_for_whole_nodes),
                                cmocka_unit_test(rejects_bad_arguments)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
