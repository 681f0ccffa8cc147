#include "layered/hierarchy.hpp"

#include "layered/heuristics.hpp"
#include "support/error.hpp"

namespace h2::layered {

Hierarchy::Hierarchy(const ClusterTree& tree, Index cut_depth)
    : cut(cut_depth), places(tree.clusters.size()), levels(1) {
    add(tree.root(), 0);
}

void Hierarchy::add(const Cluster& t, Index depth) {
    const auto enter = [&](std::int32_t node, Index level) {
        preorder.push_back(node);
        places[node].level = narrow(level);
        if (level == length(levels)) levels.emplace_back();
        if (level != none) levels[level].push_back(node);
    };
    places[t.id] = {&t, none, depth > cut ? t.father->id : none, t.is_leaf() ? none : t.first_son->id,
                    t.son_count};
    if (depth == cut) {
        places[t.id].father = narrow(length(places));
        places.push_back({&t, none, none, t.id, 1});
        enter(places[t.id].father, 0);
    }
    const Index above_cut = t.is_leaf() ? 0 : none;
    enter(t.id, depth < cut ? above_cut : depth - cut + 1);
    for (const Cluster& son : t.sons()) add(son, depth + 1);
}

Index cut_of(const ClusterTree& tree) {
    std::vector<const Cluster*> level{&tree.root()};
    Index depth = 0;
    for (Index leaves = 0; !level.empty() && leaves + length(level) <= heuristic::most_top_clusters;
         ++depth) {
        std::vector<const Cluster*> next;
        for (const Cluster* t : level) {
            if (t->is_leaf()) ++leaves;
            for (const Cluster& son : t->sons()) next.push_back(&son);
        }
        level = std::move(next);
    }
    return depth;
}

}  // namespace h2::layered
