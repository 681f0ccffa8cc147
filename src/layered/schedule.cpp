// The graph of tasks. They are numbered in the tree's order, so the work moves through it as a front: what
// one task writes is soon read, and then freed.
#include "layered/schedule.hpp"

#include "layered/analysis.hpp"
#include "layered/packing.hpp"
#include "layered/steps.hpp"
#include "support/progress.hpp"
#include "support/task_graph.hpp"

namespace h2::layered {
namespace {

enum class Step { weigh, gather, assemble, eliminate, pack, release };
constexpr Index step_count = 6;

template <class T>
class Factorization {
public:
    Factorization(const H2Matrix<T>& a, const Scaling& scales, const Rule& rule, const Options& options)
        : progress_(options, "factor", a.rows()),
          tree_(a.partition.tree(row_side)),
          equation_(a, scales, rule),
          hierarchy_(*tree_, cut_of(*tree_)),
          nodes_(analyse(a, hierarchy_)),
          packing_(nodes_, rule),
          ranks_(nodes_.size()) {
        for (Index rank = 0; rank < length(ranks_); ++rank) ranks_[hierarchy_.preorder[rank]] = rank;
    }

    Result<T> run() && {
        run_graph(
            step_count * length(nodes_),
            [&](Index task, List<Index>& list) { list_prerequisites(node_of(task), step_of(task), list); },
            [&](Index task) { take(node_of(task), step_of(task)); });
        progress_.advance(0);

        PivotRange pivots;
        for (const Node<T>& t : nodes_)
            for (const Pivot& extreme : {t.pivots.least, t.pivots.greatest})
                if (extreme.position >= 0) pivots.include(extreme);
        const std::vector<std::int32_t>& top = hierarchy_.levels.front();
        share_out(length(top), [&](Index i) { release(nodes_[top[i]]); });
        return {std::move(packing_).finish(tree_, std::move(hierarchy_)), pivots};
    }

private:
    Node<T>& node_of(Index task) { return nodes_[hierarchy_.preorder[task / step_count]]; }
    static Step step_of(Index task) { return static_cast<Step>(task % step_count); }
    Index task_of(const Node<T>& t, Step step) const {
        return step_count * ranks_[&t - nodes_.data()] + static_cast<Index>(step);
    }

    /// The top needs no weights, and the clusters above the cut nothing else.
    static bool takes(const Node<T>& t, Step step) {
        if (step == Step::weigh) return t.level != 0 && t.cluster->father != nullptr;
        return t.level != Hierarchy::none;
    }
    Node<T>& above(const Node<T>& t) { return nodes_[t.cluster->father->id]; }

    template <class Visit>
    static void for_each_partner(const Node<T>& t, const Visit& visit) {
        for (const Link<T>& link : t.near) visit(*link.u);
        for (const Pair<T>& pair : t.carried) visit(*pair.u);
    }

    void list_prerequisites(Node<T>& t, Step step, List<Index>& list) {
        if (!takes(t, step)) return;
        const auto after = [&](Step earlier, const Node<T>& u) { list.push_back(task_of(u, earlier)); };
        switch (step) {
            case Step::weigh: return after(Step::weigh, above(t));
            case Step::gather:
                for (const Node<T>& part : t.parts())
                    for (const auto& [s, link] : part.row)
                        if (s->level > t.level && (t.is_leaf() || s->level == part.level))
                            after(Step::eliminate, *s);
                return;
            case Step::assemble:
                return for_each_partner(t, [&](const Node<T>& u) {
                    if (u.level == t.level && t.owns_pair_with(u)) after(Step::gather, u);
                });
            case Step::eliminate:
                after(Step::weigh, t);
                after(Step::assemble, t);
                for (const Link<T>& link : t.near)
                    if (!t.owns_pair_with(*link.u)) after(Step::eliminate, *link.u);
                for (const Pair<T>& pair : t.carried)
                    if (!t.owns_pair_with(*pair.u)) after(Step::assemble, *pair.u);
                return;
            case Step::pack: return after(Step::eliminate, t);
            case Step::release:
                if (t.is_leaf()) return;
                for (const Node<T>& son : t.sons) after(Step::pack, son);
                return for_each_partner(t, [&](const Node<T>& u) { after(Step::assemble, u); });
        }
    }

    void take(Node<T>& t, Step step) {
        if (!takes(t, step)) return;
        const Forks forks(t.level > 0 ? length(hierarchy_.levels[t.level]) : 1);
        switch (step) {
            case Step::weigh: return weigh(t, above(t), equation_, forks);
            case Step::gather: return gather(t, equation_, forks);
            case Step::assemble: return assemble(t, equation_, forks);
            case Step::eliminate: eliminate(t, equation_, forks); return progress_.advance(t.eliminated());
            case Step::pack: return packing_.pack(t);
            case Step::release:
                for (Node<T>& son : t.sons) release(son);
        }
    }

    /// Its numbers stay, since other tasks compare them.
    static void release(Node<T>& t) {
        t.near = List<Link<T>>();
        t.carried = List<Pair<T>>();
        t.row = List<typename Node<T>::InRow>();
        t.weight = {};
        t.basis = {};
        t.rotation = {};
        t.left_projection = {};
        t.right_projection = {};
        t.pivot = {};
        t.d = {};
    }

    Progress progress_;
    TreePtr tree_;
    Equation<T> equation_;
    Hierarchy hierarchy_;
    std::vector<Node<T>> nodes_;
    Packing<T> packing_;
    std::vector<Index> ranks_;  ///< by node: its place in the preorder
};

}  // namespace

template <class T>
Result<T> factorize(const H2Matrix<T>& a, const Scaling& scales, const Rule& rule, const Options& options) {
    return Factorization<T>(a, scales, rule, options).run();
}

template Result<double> factorize(const H2Matrix<double>&, const Scaling&, const Rule&, const Options&);
template Result<Complex> factorize(const H2Matrix<Complex>&, const Scaling&, const Rule&, const Options&);

}  // namespace h2::layered
