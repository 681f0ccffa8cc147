// The invariants of cluster trees, for ordinary and for awkward points and graphs.
#include <csignal>
#include <functional>
#include <random>
#include <thread>

#include "tree/builder.hpp"
#include "tree/dissection.hpp"
#include "tree/embedding.hpp"
#include "tree/minimum_degree.hpp"
#include "tree/partition.hpp"

#include "tests/support/check.hpp"

using namespace h2;

namespace {

using Coordinate = std::function<double(Index point, int axis)>;

Options with_leaf_size(Index size) {
    Options options;
    options.leaf_size = size;
    return options;
}

std::vector<double> points_of(Index n, int dim, const Coordinate& coordinate) {
    std::vector<double> x(n * dim);
    for (Index i = 0; i < n * dim; ++i) x[i] = coordinate(i / dim, static_cast<int>(i % dim));
    return x;
}

Coordinate uniform(double unit = 1, double origin = 0) {
    return [=, generator = std::mt19937_64(1)](Index, int) mutable {
        return origin + unit * std::uniform_real_distribution<double>(-1, 1)(generator);
    };
}

/// Returns the depth below t.
int check_cluster(const ClusterTree& tree, const Cluster& t, Index leaf_size) {
    assert_ptr_equal(&tree.clusters[t.id], &t);
    assert_true(t.size > 0 || t.id == 0);
    assert_true(t.is_leaf() ? t.size <= leaf_size : t.son_count >= 2 && t.size > leaf_size);
    for (Index at = t.begin; at < t.end(); ++at)
        for (int d = 0; d < tree.dim; ++d)
            assert_true(tree.lower(t)[d] <= tree.point(at)[d] && tree.point(at)[d] <= tree.upper(t)[d]);
    int depth = 0;
    Index next = t.begin;
    for (const Cluster& son : t.sons()) {
        assert_true(son.father == &t && son.id > t.id && son.begin == next && (t.domain || !son.domain));
        next = son.end();
        depth = std::max(depth, 1 + check_cluster(tree, son, leaf_size));
    }
    assert_true(t.is_leaf() || next == t.end());
    return depth;
}

void check_tree(const ClusterTree& tree, Index n, const std::vector<double>& x, Index leaf_size) {
    assert_true(tree.size() == n && tree.root().size == n);
    for (Index i = 0; i < n; ++i) {
        assert_int_equal(tree.order[tree.position[i]], i);
        if (tree.has_points)
            assert_memory_equal(tree.point(tree.position[i]), &x[i * tree.dim], tree.dim * sizeof(double));
    }
    assert_in_range(check_cluster(tree, tree.root(), leaf_size), 0, 2 * halvings(n) + 5);
}

TreePtr checked_point_tree(Index n, int dim, const Coordinate& coordinate, Index leaf_size = 16) {
    const std::vector<double> x = points_of(n, dim, coordinate);
    TreePtr tree = tree_from_points(n, dim, x.data(), with_leaf_size(leaf_size));
    check_tree(*tree, n, x, leaf_size);
    return tree;
}

Index dense_entries(const Partition& partition, const Cluster& t, const Cluster& s) {
    const BlockKind kind = partition.kind(t, s);
    if (kind != BlockKind::subdivided) return kind == BlockKind::dense ? Index{t.size} * s.size : 0;
    Index sum = 0;
    for (int i = 0; i < t.parts(); ++i)
        for (int j = 0; j < s.parts(); ++j) sum += dense_entries(partition, t.part(i), s.part(j));
    return sum;
}

Index dense_entries(const TreePtr& tree) {
    return dense_entries({tree, tree, {}}, tree->root(), tree->root());
}

void point_trees_are_sound_for_any_distribution(void** /*state*/) {
    for (const int dim : {1, 2, 3, 10})
        for (const Index n : {0, 1, 2, 3, 16, 17, 579, 2000})
            for (const Index leaf_size : {1, 16})
                for (const Coordinate& coordinate : std::vector<Coordinate>{
                         uniform(), uniform(1e-15, 1), uniform(1e-322), [](Index, int) { return 3.0; },
                         [](Index i, int) { return static_cast<double>(i % 3); },
                         [](Index i, int d) { return std::ldexp(d + 1, 1000 - static_cast<int>(i)); },
                         [](Index i, int d) {
                             return std::numeric_limits<double>::max() * static_cast<double>((i + d) % 3 - 1);
                         }})
                    checked_point_tree(n, dim, coordinate, leaf_size);
}

void admissibility_does_not_depend_on_the_unit(void** /*state*/) {
    const Index expected = dense_entries(checked_point_tree(3000, 2, uniform()));
    assert_in_range(expected, 3000, 3000 * 200);
    for (const int exponent : {-1000, -520, 520, 1023})
        assert_int_equal(dense_entries(checked_point_tree(3000, 2, uniform(std::ldexp(1, exponent)))),
                         expected);
}

void coincident_points_need_few_dense_blocks(void** /*state*/) {
    const Coordinate others = uniform();
    const TreePtr tree =
        checked_point_tree(5000, 2, [&](Index i, int d) { return i < 4000 ? 0.25 : others(i, d); });
    assert_in_range(dense_entries(tree), 5000, 5000 * 200);
}

void eta_follows_the_intrinsic_dimension(void** /*state*/) {
    const auto helix = [](Index i, int d) {
        const double angle = static_cast<double>(i) / 500;
        return d == 0 ? std::cos(angle) : d == 1 ? std::sin(angle) : angle;
    };
    const Coordinate flat = uniform();
    const double of_curve = checked_point_tree(4000, 3, helix)->eta;
    assert_true(of_curve == checked_point_tree(4000, 1, uniform())->eta);
    assert_true(of_curve < checked_point_tree(
                               4000, 3, [&](Index i, int d) { return d == 1 ? 0 : flat(i, d); })
                               ->eta);
}

void points_on_a_line_are_sorted_inside_leaves(void** /*state*/) {
    assert_true(std::ranges::is_sorted(checked_point_tree(1000, 1, uniform(), 100)->points));
}

struct Mesh {
    std::vector<std::vector<Index>> rows;
    int dim = 0;
    std::vector<double> x;

    /// Each edge of the axis-parallel stencil is stored once, in the row that `seed` draws.
    static Mesh grid(Index side, int dim, std::uint64_t seed = 1) {
        const auto stride = [&](int d) { return static_cast<Index>(std::pow(side, d)); };
        Mesh mesh{std::vector<std::vector<Index>>(stride(dim)), dim, {}};
        mesh.x = points_of(stride(dim), dim,
                           [&](Index i, int d) { return 0.1 * static_cast<double>(i / stride(d) % side); });
        std::mt19937_64 generator(seed);
        for (Index i = 0; i < stride(dim); ++i)
            for (int d = 0; d < dim; ++d) {
                if (i / stride(d) % side == 0) continue;
                generator() % 2 == 0 ? mesh.rows[i].push_back(i - stride(d))
                                     : mesh.rows[i - stride(d)].push_back(i);
            }
        return mesh;
    }

    static Mesh random(Index n, Index edges, int dim) {
        Mesh mesh{std::vector<std::vector<Index>>(n), dim, points_of(n, dim, uniform())};
        std::mt19937_64 generator(2);
        for (Index e = 0; e < edges; ++e) mesh.rows[e % n].push_back(static_cast<Index>(generator() % n));
        return mesh;
    }

    TreePtr tree(bool with_points, Index leaf_size = 16) const {
        std::vector<Index> start{0}, columns;
        for (const std::vector<Index>& row : rows) {
            columns.insert(columns.end(), row.begin(), row.end());
            start.push_back(length(columns));
        }
        const Pattern<Index> pattern{length(rows), start.data(), columns.data(), 0};
        return tree_from_graph(pattern, dim, with_points ? x.data() : nullptr, with_leaf_size(leaf_size));
    }

    /// Checks too that no edge joins two domains.
    TreePtr checked_tree(bool with_points, Index leaf_size = 16) const {
        TreePtr made = tree(with_points, leaf_size);
        check_tree(*made, length(rows), x, leaf_size);
        for_edges(*made, [&](Index p, Index q) {
            const Cluster* t = &made->root();
            while (!t->is_leaf() && t->part_with(p) == t->part_with(q)) t = &t->part(t->part_with(p));
            assert_true(t->is_leaf() || !t->part(t->part_with(p)).domain || !t->part(t->part_with(q)).domain);
        });
        return made;
    }

    /// Calls f with the positions of each edge's ends, both ways round.
    void for_edges(const ClusterTree& in, const std::function<void(Index, Index)>& f) const {
        for (Index u = 0; u < length(rows); ++u)
            for (const Index v : rows[u])
                f(in.position[u], in.position[v]), f(in.position[v], in.position[u]);
    }
};

const Cluster& leaf_with(const ClusterTree& tree, Index position) {
    const Cluster* t = &tree.root();
    while (!t->is_leaf()) t = &t->part(t->part_with(position));
    return *t;
}

Index separator_size(const Cluster& t) { return t.sons().back().domain ? 0 : t.sons().back().size; }

void dissections_are_sound_for_any_graph(void** /*state*/) {
    for (const Index n : {0, 1, 2, 3, 17, 579, 3000})
        for (const Index edges : {Index{0}, n / 2, 2 * n, 30 * n})
            for (const Index leaf_size : {1, 16}) {
                Mesh mesh = Mesh::random(n, edges, 2);
                mesh.checked_tree(false, leaf_size);
                mesh.checked_tree(true, leaf_size);
                std::ranges::fill(mesh.x, 1);
                mesh.checked_tree(true, leaf_size);
            }
    Mesh graded = Mesh::grid(1000, 1);
    graded.x = points_of(1000, 1, [](Index i, int) { return std::ldexp(1, 2 * static_cast<int>(i) - 1000); });
    assert_true(graded.checked_tree(true)->has_points);
}

void grids_are_cut_by_their_middle_planes(void** /*state*/) {
    for (const auto& [side, dim] : {std::pair<Index, int>{63, 2}, {15, 3}})
        for (const double stretch : {1.0, 1e-200, 1e200}) {
            Mesh mesh = Mesh::grid(side, dim);
            for (Index i = 0; i < length(mesh.x); i += dim) mesh.x[i] *= stretch;
            const TreePtr tree = mesh.checked_tree(true);
            assert_true(tree->has_points);
            assert_int_equal(separator_size(tree->root()) * side, tree->size());
            for (const Cluster& t : tree->clusters)
                if (t.domain && !t.is_leaf()) {
                    assert_true(t.son_count == 3 && t.part(0).size == t.part(1).size);
                    assert_at_most(separator_size(t), std::pow(t.size, 1 - 1.0 / dim) + 1e-6, "cluster ",
                                   t.id);
                }
        }
}

void a_five_point_stencil_is_cut_along_diagonals(void** /*state*/) {
    constexpr Index side = 63;
    for (const double stretch : {1.0, 7.0, 1e-200}) {
        Mesh mesh = Mesh::grid(side, 2);
        for (Index v = 0; v < side * side; ++v) {
            mesh.x[2 * v] *= stretch;
            mesh.rows[v].clear();
            if (v % side > 0) mesh.rows[v].push_back(v - 1);
            if (v >= side) mesh.rows[v].push_back(v - side);
        }
        // After both diagonals, each quarter is a triangle. A square one would need 31 for its separator.
        const TreePtr tree = mesh.checked_tree(true);
        assert_true(tree->has_points);
        assert_int_equal(separator_size(tree->root()), side);
        assert_in_range(separator_size(tree->root().part(0).part(0)), 1, side / 4 + 1);
    }
}

/// Along each axis of a box, the true coordinate is an affine function of the embedding, up to a few per
/// cent.
void an_embedding_recovers_the_shape_of_a_mesh(void** /*state*/) {
    const Mesh mesh = Mesh::grid(16, 3);
    std::vector<Index> start{0}, columns;
    for (const std::vector<Index>& row : mesh.rows) {
        columns.insert(columns.end(), row.begin(), row.end());
        start.push_back(length(columns));
    }
    const Index n = length(mesh.rows);
    const Embedding e = embed(Graph(Pattern<Index>{n, start.data(), columns.data(), 0}, {}), {});
    assert_true(e.is_solid);

    std::vector<std::vector<double>> orthonormal;
    const auto rest_of = [&](const std::function<double(Index)>& entry) {
        std::vector<double> x(n);
        for (Index i = 0; i < n; ++i) x[i] = entry(i);
        for (const std::vector<double>& q : orthonormal) {
            const double share = std::inner_product(q.begin(), q.end(), x.begin(), 0.0);
            for (Index i = 0; i < n; ++i) x[i] -= share * q[i];
        }
        return x;
    };
    const auto size_of = [](const std::vector<double>& x) {
        return std::sqrt(std::inner_product(x.begin(), x.end(), x.begin(), 0.0));
    };
    for (Index d = -1; d < 3; ++d) {
        std::vector<double> q = rest_of([&](Index i) { return d < 0 ? 1 : e.points[3 * i + d]; });
        const double size = size_of(q);
        for (double& entry : q) entry /= size;
        orthonormal.push_back(q);
    }
    for (Index d = 0; d < 3; ++d)
        assert_at_most(size_of(rest_of([&](Index i) { return mesh.x[3 * i + d]; })) / std::sqrt(n),
                       0.05 * 1.5, "misfit along axis ", d);
}

/// Each new vertex joins the ends of three random edges, so that a few gather many.
void a_network_gets_a_minimum_degree_tree(void** /*state*/) {
#ifndef H2_HAS_AMD
    skip();
#endif
    constexpr Index n = 6000;
    Mesh mesh{std::vector<std::vector<Index>>(n), 1, std::vector<double>(n)};
    std::mt19937_64 generator(3);
    std::vector<Index> ends{0};
    for (Index v = 1; v < n; ++v)
        for (int edge = 0; edge < 3; ++edge) {
            mesh.rows[v].push_back(ends[generator() % ends.size()]);
            ends.insert(ends.end(), {v, mesh.rows[v].back()});
        }
    for (const Index leaf_size : {1, 16}) assert_false(has_far_blocks(*mesh.checked_tree(false, leaf_size)));
    assert_true(has_far_blocks(*Mesh::grid(14, 3).checked_tree(false)));
}

void neighbours_are_near_and_touch_separators_last(void** /*state*/) {
    const Mesh mesh = Mesh::grid(50, 2);
    for (const bool with_points : {true, false}) {
        const TreePtr tree = mesh.checked_tree(with_points, 40);
        const Partition partition(tree, tree, {});
        std::vector<int> touches(tree->size());
        mesh.for_edges(*tree, [&](Index p, Index q) {
            const Cluster &t = leaf_with(*tree, p), &s = leaf_with(*tree, q);
            assert_true(partition.kind(t, s) == BlockKind::dense);
            if (!s.domain) touches[p] = 1;
        });
        for (const Cluster& t : tree->clusters)
            if (t.domain && t.is_leaf())
                assert_true(std::is_sorted(touches.begin() + t.begin, touches.begin() + t.end()));
    }
}

void wrong_or_missing_coordinates_still_give_thin_separators(void** /*state*/) {
    Mesh mesh = Mesh::grid(60, 2);
    mesh.x = points_of(3600, 2, uniform());
    for (Index v = 61; v < 3600; ++v)  // With diagonals, the graph distances need help from METIS.
        if (v % 60 > 0) mesh.rows[v].push_back(v - 61), mesh.rows[v - 1].push_back(v - 60);
    const TreePtr tree = mesh.checked_tree(true);
    assert_false(tree->has_points);
    assert_in_range(separator_size(tree->root()), 1, 70);
    assert_true(same_clusters(*tree, *mesh.tree(false)));
}

/// Quadratic elements on a square, with `size` unknowns at each node. The middle line runs through the
/// elements.
Mesh quadratic_mesh(Index cells, Index size) {
    const Index side = 2 * cells + 1, n = side * side * size;
    const auto at = [&](Index i, int d) { return d == 0 ? i / size % side : i / size / side; };
    Mesh mesh{std::vector<std::vector<Index>>(n), 2,
              points_of(n, 2, [&](Index i, int d) { return at(i, d) + 0.3 * std::sin(i / size); })};
    const auto share_an_element = [](Index a, Index b) {
        return std::max(a, b) <= std::min(a, b) / 2 * 2 + 2;
    };
    for (Index i = 0; i < n; ++i)
        for (Index j = 0; j < n; ++j)
            if (share_an_element(at(i, 0), at(j, 0)) && share_an_element(at(i, 1), at(j, 1)))
                mesh.rows[i].push_back(j);
    return mesh;
}

void separators_are_faces_of_the_mesh_and_nodes_stay_together(void** /*state*/) {
    for (const Index size : {1, 3})
        for (const bool with_points : {true, false}) {
            const TreePtr tree = quadratic_mesh(15, size).checked_tree(with_points);
            assert_at_most(separator_size(tree->root()), (with_points ? 31 : 37) * size,
                           "with points: ", with_points);
            for (const Cluster& t : tree->clusters) assert_int_equal(tree->order[t.begin] % size, 0);
        }
}

void a_given_block_size_holds_for_any_pattern(void** /*state*/) {
    const std::vector<Index> start(61, 0);
    Options settings = with_leaf_size(3);
    settings.block_size = 4;
    const TreePtr tree = tree_from_graph(Pattern<Index>{60, start.data(), nullptr, 0}, 0, nullptr, settings);
    for (const Cluster& t : tree->clusters) assert_true(t.size % 4 == 0 && tree->order[t.begin] % 4 == 0);
}

void dense_rows_and_columns_come_last(void** /*state*/) {
    Mesh mesh = Mesh::grid(40, 2);
    for (Index v = 0; v < 1600; ++v) mesh.rows[7].push_back(v), mesh.rows[v].push_back(900);
    for (const bool with_points : {true, false}) {
        const TreePtr tree = mesh.checked_tree(with_points);
        assert_true(tree->has_points == with_points && tree->position[7] >= 1598 &&
                    tree->position[900] >= 1598);
        assert_in_range(separator_size(tree->root().part(0)), 1, 45);
    }
}

void trees_do_not_depend_on_the_threads(void** /*state*/) {
    Mesh mesh = Mesh::grid(26, 3);
    for (Index v = 27; v < length(mesh.rows); ++v) mesh.rows[v].push_back(v - 27);
    const auto trees_with = [&](int threads) {
        const Team team;
        Team::choose(threads);
        return std::array{mesh.tree(true), mesh.tree(false),
                          tree_from_points(length(mesh.rows), 3, mesh.x.data(), {})};
    };
    const auto alone = trees_with(1), together = trees_with(5);
    for (Index k = 0; k < length(alone); ++k)
        assert_true(same_clusters(*alone[k], *together[k]) && alone[k]->boxes == together[k]->boxes);
}

void metis_leaves_the_host_alone(void** /*state*/) {
    const Mesh mesh = Mesh::random(2000, 5000, 1);
    std::srand(5);
    const int first = std::rand(), second = std::rand();
    const auto handler = +[](int) {};
    const auto former = std::signal(SIGABRT, handler);
    std::srand(5);
    assert_int_equal(std::rand(), first);
    const TreePtr alone = mesh.tree(false);
    std::vector<TreePtr> together(4);
    {
        std::vector<std::jthread> threads;
        threads.reserve(together.size());
        for (TreePtr& tree : together) threads.emplace_back([&] { tree = mesh.tree(false); });
    }
    assert_int_equal(std::rand(), second);
    assert_true(std::signal(SIGABRT, former) == handler);
    for (const TreePtr& tree : together) assert_true(same_clusters(*tree, *alone));
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {
        cmocka_unit_test(point_trees_are_sound_for_any_distribution),
        cmocka_unit_test(admissibility_does_not_depend_on_the_unit),
        cmocka_unit_test(coincident_points_need_few_dense_blocks),
        cmocka_unit_test(eta_follows_the_intrinsic_dimension),
        cmocka_unit_test(points_on_a_line_are_sorted_inside_leaves),
        cmocka_unit_test(dissections_are_sound_for_any_graph),
        cmocka_unit_test(separators_are_faces_of_the_mesh_and_nodes_stay_together),
        cmocka_unit_test(a_given_block_size_holds_for_any_pattern),
        cmocka_unit_test(grids_are_cut_by_their_middle_planes),
        cmocka_unit_test(a_five_point_stencil_is_cut_along_diagonals),
        cmocka_unit_test(an_embedding_recovers_the_shape_of_a_mesh),
        cmocka_unit_test(a_network_gets_a_minimum_degree_tree),
        cmocka_unit_test(neighbours_are_near_and_touch_separators_last),
        cmocka_unit_test(wrong_or_missing_coordinates_still_give_thin_separators),
        cmocka_unit_test(dense_rows_and_columns_come_last),
        cmocka_unit_test(trees_do_not_depend_on_the_threads),
        cmocka_unit_test(metis_leaves_the_host_alone),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
