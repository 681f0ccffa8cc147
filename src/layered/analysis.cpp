#include "layered/analysis.hpp"

#include "matrix/forks.hpp"
#include "support/large_vector.hpp"

namespace h2::layered {
namespace {

template <class T>
bool is_near(BlockRef<T> block) {
    return block && block.kind() != BlockKind::far;
}

/// Until the top is linked, `near` follows the block tree above the cut too.
template <class T>
class Analysis {
public:
    Analysis(const H2Matrix<T>& a, const Hierarchy& hierarchy)
        : hierarchy_(hierarchy), nodes_(large_vector<Node<T>>(length(hierarchy.places))) {
        for_each_node([&](Node<T>& t) { place(t); });
        Node<T>& root = nodes_.front();
        root.near.push_back({{&root}, {a.blocks(), adj(a.blocks())}});
        link_below(root);

        for_each_node([&](Node<T>& t) { list_deeper_columns(t); });
        link_top();
        parallel_for(length(hierarchy.levels), [&](Index level) { colour(level); });
        for_each_node([&](Node<T>& t) { list_row(t); });
        const std::vector<std::int32_t>& top = hierarchy.levels.front();
        parallel_for(length(top), [&](Index i) {
            for (Node<T>& t : nodes_[top[i]].sons) list_carried(t);
        });
    }

    std::vector<Node<T>> nodes() && { return std::move(nodes_); }

private:
    using InRow = typename Node<T>::InRow;

    template <class Visit>
    void for_each_node(const Visit& visit) {
        parallel_ranges(length(nodes_), heuristic::listed_nodes, [&](Index first, Index end) {
            for (Index i = first; i < end; ++i) visit(nodes_[i]);
        });
    }

    void place(Node<T>& t) {
        const Hierarchy::Place& place = hierarchy_.places[&t - nodes_.data()];
        t.cluster = place.cluster;
        t.level = place.level;
        if (place.father != Hierarchy::none) t.father = &nodes_[place.father];
        if (place.son_count > 0) t.sons = std::span(nodes_).subspan(place.first_son, place.son_count);
        if (t.is_leaf()) t.size = t.cluster->size;
    }

    /// A pair is near if its block or the mirror image is.
    void link_below(Node<T>& father) {
        fork_sons(*father.cluster, [&](int j) {
            Node<T>& t = father.sons[j];
            struct Found {
                Node<T>* u;
                std::array<BlockRef<T>, 2> block;
            };
            List<Found> found;
            for (const Link<T>& link : father.near)
                for (Index i = 0; i < length(link.u->parts()); ++i) {
                    const Found pair{&link.u->parts()[i],
                                     {son_of(link.block[0], i, j), son_of(link.block[1], i, j)}};
                    if (pair.u == &t || is_near(pair.block[0]) || is_near(pair.block[1]))
                        found.push_back(pair);
                }
            std::ranges::sort(found, {}, &Found::u);
            t.near.reserve(found.size());
            for (const Found& pair : found) t.near.push_back({{pair.u}, pair.block});
            link_below(t);
        });
    }

    /// The nodes that have a resting leaf as a neighbour lie below its own neighbours.
    void list_deeper_columns(Node<T>& leaf) {
        if (!leaf.is_leaf()) return;
        const auto search = [&](const auto& self, Node<T>& father) -> void {
            for (Node<T>& s : father.sons) {
                Link<T>* const link = pair_with(s.near, leaf);
                if (link == nullptr) continue;
                if (s.level > 0) leaf.row.push_back({&s, link});
                self(self, s);
            }
        };
        for (const Link<T>& link : leaf.near) search(search, *link.u);
    }

    /// In the top, all are neighbours.
    void link_top() {
        std::vector<std::int32_t> top = hierarchy_.levels.front();
        std::ranges::sort(top);
        parallel_for(length(top), [&](Index i) {
            List<Link<T>>& near = nodes_[top[i]].near;
            near.clear();
            near.reserve(top.size());
            for (const std::int32_t u : top) near.push_back({{&nodes_[u]}});
        });
    }

    /// Greedily, in the tree's order.
    void colour(Index level) {
        List<const Node<T>*> taken_for;  // by colour
        for (const std::int32_t id : hierarchy_.levels[level]) {
            Node<T>& t = nodes_[id];
            for (const Link<T>& link : t.near)
                if (link.u->level == level && link.u->cluster->begin < t.cluster->begin)
                    taken_for[link.u->colour] = &t;
            while (t.colour < length(taken_for) && taken_for[t.colour] == &t) ++t.colour;
            if (t.colour == length(taken_for)) taken_for.push_back(nullptr);
        }
    }

    void list_row(Node<T>& t) {
        if (t.level == Hierarchy::none) return;
        t.row.reserve(t.row.size() + t.near.size());
        for (const Link<T>& link : t.near)
            if (link.u->level == t.level) t.row.push_back({link.u, pair_with(link.u->near, t)});
        std::ranges::sort(t.row, {}, &InRow::s);
    }

    /// A pair is stored if a column of a deeper level has blocks in both, or if a pair of its parts is.
    void list_carried(Node<T>& t) {
        fork_sons(*t.cluster, [&](int i) { list_carried(t.sons[i]); });
        List<Node<T>*> partners;
        const auto include = [&](Node<T>* u) {
            while (u->level > t.level) u = u->father;
            if (partners.empty() || partners.back() != u) partners.push_back(u);
        };
        for (const Node<T>& part : t.parts()) {
            for (const Pair<T>& pair : part.carried) include(pair.u);
            for (const InRow& column : part.row)
                if (column.s->level > t.level && (t.is_leaf() || column.s->level == part.level))
                    for (const Link<T>& link : column.s->near) include(link.u);
        }
        std::ranges::sort(partners);
        partners.erase(std::unique(partners.begin(), partners.end()), partners.end());
        for (Node<T>* u : partners)
            if (pair_with(t.near, *u) == nullptr) t.carried.push_back({u});
    }

    const Hierarchy& hierarchy_;
    std::vector<Node<T>> nodes_;
};

}  // namespace

template <class T>
std::vector<Node<T>> analyse(const H2Matrix<T>& a, const Hierarchy& hierarchy) {
    return Analysis<T>(a, hierarchy).nodes();
}

template std::vector<Node<double>> analyse(const H2Matrix<double>&, const Hierarchy&);
template std::vector<Node<Complex>> analyse(const H2Matrix<Complex>&, const Hierarchy&);

}  // namespace h2::layered
