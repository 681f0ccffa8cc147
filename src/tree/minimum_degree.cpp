#include "tree/minimum_degree.hpp"

#include <utility>

#ifdef H2_HAS_AMD
#include <amd.h>
#endif

#include "tree/builder.hpp"
#include "tree/fronts.hpp"

namespace h2 {
namespace {

using Ordering = std::vector<std::int32_t>;

/// The vertices in the order of their elimination, or none.
Ordering amd_ordering([[maybe_unused]] const Graph& graph) {
#ifdef H2_HAS_AMD
    const auto pattern = graph.pattern();
    if (pattern.entries() + pattern.n > std::numeric_limits<int>::max() / 16) return {};  // It counts in int.
    const std::vector<int> starts(pattern.row_start, pattern.row_start + pattern.n + 1);
    Ordering order(pattern.n);
    const int status =
        amd_order(narrow(pattern.n), starts.data(), pattern.columns, order.data(), nullptr, nullptr);
    if (status == AMD_OUT_OF_MEMORY) throw std::bad_alloc();
    if (status == AMD_INVALID) fail(Status::internal, "amd_order refuses the graph");
    return order;
#else
    return {};
#endif
}

/// The elimination tree. Vertices are known by their step in the ordering.
struct Forest {
    std::vector<std::vector<std::int32_t>> sons;
    std::vector<std::int32_t> roots, sizes;

    Forest(const Graph& graph, const Ordering& order) : sons(order.size()), sizes(order.size(), 1) {
        constexpr std::int32_t none = -1;
        std::vector<std::int32_t> step_of(order.size()), ancestor(order.size(), none);
        for (std::int32_t k = 0; k < length(order); ++k) step_of[order[k]] = k;
        for (std::int32_t k = 0; k < length(order); ++k)
            for (const std::int32_t v : graph.neighbours(order[k]))
                for (std::int32_t i = step_of[v]; i != none && i < k;) {
                    if (ancestor[i] == none) {
                        sons[k].push_back(i);
                        sizes[k] += sizes[i];
                    }
                    i = std::exchange(ancestor[i], k);
                }
        for (std::int32_t k = 0; k < length(order); ++k)
            if (ancestor[k] == none) roots.push_back(k);
    }
};

/// Makes domains out of subtrees of the forest. A separator is the top of the largest, down to where no
/// subtree is more than half the domain.
class ForestDomains {
public:
    ForestDomains(const Graph& graph, const Ordering& order, Index node_size, const Options& options)
        : forest_(graph, order),
          order_(order),
          placed_(order.size()),
          leaf_size_(
              std::max<Index>(options.leaf_size.value_or(defaults::unrelated_leaf_size) / node_size, 1)),
          separator_leaf_size_(
              std::max<Index>(options.leaf_size.value_or(defaults::separator_leaf_size(3)) / node_size, 1)),
          builder_(graph.size(), 1, std::vector<double>(order.size()).data(), options) {}

    TreePtr build() && {
        builder_.make_root_a_domain();
        divide(0, forest_.roots);
        builder_.arrangement().permute(builder_.positions(0), placed_.data());
        return builder_.finish_without_geometry();
    }

private:
    using Subtrees = std::vector<std::int32_t>;

    void divide(int id, Subtrees subtrees) {
        const Positions range = builder_.positions(id);
        const Index largest = range.size() <= leaf_size_ ? 0 : range.size() / 2;
        Index end = range.end;
        Subtrees rest;
        while (!subtrees.empty()) {
            const std::int32_t root = subtrees.back();
            subtrees.pop_back();
            if (forest_.sizes[root] <= largest) {
                rest.push_back(root);
                continue;
            }
            --end;
            placed_[end] = order_[root];
            subtrees.insert(subtrees.end(), forest_.sons[root].begin(), forest_.sons[root].end());
        }
        if (largest == 0) return builder_.reached(id);

        // Subtrees that hang near each other stay together. Either half has at most three quarters of the
        // domain.
        auto middle = rest.begin();
        Index left = 0;
        for (; middle != rest.end() && 2 * left + forest_.sizes[*middle] <= end - range.begin; ++middle)
            left += forest_.sizes[*middle];
        const Index right = end - range.begin - left;
        const int first = builder_.add_domain(id, left),
                  second = right > 0 ? builder_.add_domain(id, right) : 0;
        if (end < range.end)
            builder_.bisect(builder_.add_son(id, range.end - end), separator_leaf_size_, builder_.levels());
        divide(first, {rest.begin(), middle});
        if (right > 0) divide(second, {middle, rest.end()});
    }

    Forest forest_;
    const Ordering& order_;
    Ordering placed_;  ///< the vertex at each position
    Index leaf_size_, separator_leaf_size_;
    TreeBuilder builder_;
};

/// Of an exact factorization, or infinity if they are more than `most`.
double operations_on(const ClusterTree& tree, const Graph& graph, double most) {
    std::vector<Index> row_start{0};
    std::vector<std::int32_t> columns;
    for (const std::int32_t u : tree.order) {
        for (const std::int32_t v : graph.neighbours(u)) columns.push_back(tree.position[v]);
        std::sort(columns.begin() + row_start.back(), columns.end());
        row_start.push_back(length(columns));
    }
    const std::optional<Front> root =
        find_fronts(tree, std::array{SortedRows{tree.size(), row_start.data(), columns.data(), 0}}, most);
    return root ? root->operations : HUGE_VAL;
}

int depth_of(const Cluster& t) {
    int below = 0;
    for (const Cluster& son : t.sons()) below = std::max(below, depth_of(son));
    return below + 1;
}

}  // namespace

TreePtr or_minimum_degree(const TreePtr& dissected, const Graph& graph, Index node_size,
                          const Options& options) {
    const Ordering order = amd_ordering(graph);
    if (order.empty()) return dissected;
    const TreePtr tree = ForestDomains(graph, order, node_size, options).build();
    if (depth_of(tree->root()) > 2 * halvings(graph.size()) + 5) return dissected;
    const double operations = operations_on(*tree, graph, HUGE_VAL);
    return operations < operations_on(*dissected, graph, 2 * operations) ? tree : dissected;
}

bool has_far_blocks(const ClusterTree& tree) {
    const auto has_box_of_root = [&](const Cluster& t) {
        return std::equal(tree.lower(t), tree.upper(t) + tree.dim, tree.lower(tree.root()));
    };
    return tree.has_points || !std::ranges::all_of(tree.clusters, has_box_of_root);
}

}  // namespace h2
