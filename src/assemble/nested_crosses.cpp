#include "assemble/nested_crosses.hpp"

#include "assemble/cross.hpp"
#include "support/error_budget.hpp"

namespace h2 {
namespace {

/// Some positions of a sample that ascends, with new factors.
struct Subset {
    List<Index> at;
    List<double> change;

    Subset(const Sample& all, const Sample& some) : at(some.positions.size()), change(some.positions.size()) {
        for (Index i = 0; i < length(at); ++i) {
            at[i] = std::ranges::lower_bound(all.positions, some.positions[i]) - all.positions.begin();
            change[i] = some.factors[i] / all.factors[at[i]];
        }
    }

    template <class T>
    Matrix<T> rows_of(const Matrix<T>& factor) const {
        Matrix<T> part(length(at), factor.cols());
        for (Index j = 0; j < part.cols(); ++j)
            for (Index i = 0; i < part.rows(); ++i) part(i, j) = factor(at[i], j) * change[i];
        return part;
    }
};

/// A cross shrinks as the skeletons below its clusters become known. Each of its factors has a row for each
/// candidate of its cluster's sons, then for each candidate of the cluster, and at last for each vector of
/// its basis.
template <class T>
class NestedCrosses {
public:
    NestedCrosses(EntrySource<T>& a, const Layout<T>& layout, std::array<const Partners*, 2> partners,
                  const SkeletonGoal& goal)
        : a_(a), partners_(partners), goal_(goal) {
        for (const Side side : {row_side, col_side})
            if (side == owner(side)) list_clusters(side);
        for (const Cluster& t : tree(row_side).clusters)
            for (Block<T>* b : layout.blocks(t, BlockKind::far)) list_block(*b);
        crosses_.resize(blocks_.size());
    }

    std::array<SkeletonBasis<T>, 2> run(Progress& progress) {
        for (Index depth = length(levels_) - 1; depth >= 0; --depth) {
            for (const Stretch& stretch : levels_[depth])
                for_each(stretch.clusters, [&](Member t) { choose_lines(t); });
            for (const Stretch& stretch : levels_[depth]) {
                const Pool own;  // What one stretch frees is to serve the next, whatever its sizes.
                for_each(stretch.crossed, [&](Index k) { cross(k); });
                for_each(stretch.clusters, [&](Member t) { finish_sons(t, progress); });
                for_each(stretch.coupled, [&](Index k) { couple(k); });
            }
        }
        for (const Member root : levels_.front().front().clusters) choose_skeleton(root, progress);
        for_each(at_roots_, [&](Index k) { couple(k); });
        return std::move(bases_);
    }

private:
    /// A cluster, and the side whose basis it is to have.
    struct Member {
        const Cluster* cluster;
        Side side;
    };
    /// A far block of a cluster, and the side of the block on which that cluster stands.
    struct Meeting {
        Index block;
        Side side;
    };
    struct State {
        Index depth = 0;
        List<Meeting> meetings;
        Sample lines;  ///< for which the factors of its crosses have rows, with their reaches
    };
    /// A part of one level. A block is crossed in the first stretch that needs it, on the level of its deeper
    /// cluster, and coupled in the one that finishes the last of its clusters. So few crosses are whole at a
    /// time.
    struct Stretch {
        std::vector<Member> clusters;
        std::vector<Index> crossed, coupled;
    };

    const ClusterTree& tree(Side side) const { return *a_.partition().tree(side); }
    /// The side whose basis serves this one.
    Side owner(Side side) const { return a_.is_symmetric() ? col_side : side; }
    State& state(Side side, const Cluster& t) { return states_[owner(side)][t.id]; }
    /// Whether a factor of a cross must be conjugated to lie in the span of its owner's basis.
    bool is_conjugated(Side side) const { return side == row_side && a_.symmetry() == Symmetry::symmetric; }

    /// The stretches are worked off in the ascending order of this.
    std::pair<Index, Index> turn(Side side, const Cluster& t) {
        const Index depth = state(side, t).depth;
        return {-depth, t.begin * length(levels_[depth]) / tree(side).size()};
    }
    Stretch& stretch(std::pair<Index, Index> at) { return levels_[-at.first][at.second]; }

    void list_clusters(Side side) {
        bases_[side] = SkeletonBasis<T>(tree(side));
        states_[side].resize(tree(side).clusters.size());
        for (const Cluster& t : tree(side).clusters) {
            const Index depth = t.father == nullptr ? 0 : state(side, *t.father).depth + 1;
            state(side, t).depth = depth;
            if (depth == length(levels_)) levels_.emplace_back(heuristic::stretches(depth));
            stretch(turn(side, t)).clusters.push_back({&t, side});
            if (t.is_leaf()) choose_lines({&t, side});  // It may meet deeper clusters.
        }
    }

    void list_block(Block<T>& b) {
        State &t = state(row_side, *b.t), &s = state(col_side, *b.s);
        t.meetings.push_back({length(blocks_), row_side});
        s.meetings.push_back({length(blocks_), col_side});
        stretch(std::min(turn(row_side, *b.t), turn(col_side, *b.s))).crossed.push_back(length(blocks_));
        if (b.t->father == nullptr || b.s->father == nullptr)
            at_roots_.push_back(length(blocks_));
        else
            stretch(std::max(turn(row_side, *b.t->father), turn(col_side, *b.s->father)))
                .coupled.push_back(length(blocks_));
        blocks_.push_back(&b);
    }

    template <class Item, class Visit>
    void for_each(const std::vector<Item>& items, const Visit& visit) const {
        in_tasks(length(items), a_.is_concurrent(), [&](Index i) { visit(items[i]); });
    }

    /// The candidates of the sons, whose skeletons are not known yet.
    void choose_lines(Member member) {
        const auto [t, side] = member;
        Sample lines;
        for (int i = 0; i < t->parts(); ++i) append_candidates(lines, bases_[side], t->part(i));
        state(side, *t).lines = std::move(lines);
    }

    /// Starts from the row that is nearest to the columns, where the entries vary fastest.
    void cross(Index k) {
        const Cluster &t = *blocks_[k]->t, &s = *blocks_[k]->s;
        const Sample &rows = state(row_side, t).lines, &cols = state(col_side, s).lines;
        const auto nearest = std::ranges::min_element(rows.positions, {}, [&](Index at) {
            return squared_distance_to_centre(tree(row_side), at, tree(col_side), s);
        });
        Random random(k);
        crosses_[k] =
            cross_approximation(a_, {&rows, &cols}, nearest - rows.positions.begin(), goal_, random);
        if (is_conjugated(row_side)) conjugate<T>(crosses_[k].factors[row_side]);
    }

    /// The terms of the crosses of t and of its father, at the candidates of t.
    KnownField<T> known_field(Member member) {
        const auto [t, side] = member;
        const List<std::int32_t>& own = state(side, *t).lines.positions;
        List<ConstView<T>> parts;
        KnownField<T> known{{}, false};
        Index terms = 0;
        for (const Cluster* holder : {t, t->father}) {
            if (holder == nullptr) continue;
            const List<std::int32_t>& lines = state(side, *holder).lines.positions;
            const Index first = std::ranges::lower_bound(lines, t->begin) - lines.begin();
            for (const auto [k, as] : state(side, *holder).meetings) {
                terms += parts.emplace_back(crosses_[k].factors[as].row_range(first, length(own))).cols();
                known.has_zeros = known.has_zeros || crosses_[k].has_zeros;
            }
        }
        known.values = Matrix<T>(length(own), terms);
        terms = 0;
        for (const ConstView<T>& part : parts) {
            copy<T>(part, known.values.col_range(terms, part.cols()));
            terms += part.cols();
        }
        return known;
    }

    /// Also takes its factors of the crosses to its basis: G_t U(skeleton, :).
    void choose_skeleton(Member member, Progress& progress) {
        const auto [t, side] = member;
        const Cluster* beyond = t->father != nullptr ? t->father->father : nullptr;
        complete_skeleton(a_, side, goal_, bases_[side], *t, known_field(member),
                          FarField(tree(side), *t, tree(other(side)), *partners_[side], beyond));

        const Skeleton<T>& skeleton = bases_[side][*t];
        const Subset subset(state(side, *t).lines,
                            {{skeleton.points.begin(), skeleton.points.begin() + skeleton.size()},
                             List<double>(skeleton.size(), 1)});
        for (const auto [k, as] : state(side, *t).meetings)
            crosses_[k].factors[as] = product<T>(skeleton.g, subset.rows_of(crosses_[k].factors[as]));
        state(side, *t).lines = {};
        progress.advance(1);
    }

    /// Also cuts its factors of the crosses down to its candidates.
    void finish_sons(Member member, Progress& progress) {
        const auto [t, side] = member;
        if (t->is_leaf()) return;
        for (const Cluster& son : t->sons()) choose_skeleton({&son, side}, progress);
        Sample candidates;
        append_candidates(candidates, bases_[side], *t);
        const Subset subset(state(side, *t).lines, candidates);
        for (const auto [k, as] : state(side, *t).meetings)
            crosses_[k].factors[as] = subset.rows_of(crosses_[k].factors[as]);
        state(side, *t).lines = std::move(candidates);
    }

    /// S = G_t A(skeleton, skeleton) G_sᴴ, from the cross, which is then needed no more.
    void couple(Index k) {
        Block<T>& b = *blocks_[k];
        Cross<T> cross = std::move(crosses_[k]);
        const Matrix<T>&left = cross.factors[row_side], &right = cross.factors[col_side];
        if (is_conjugated(row_side)) conjugate<T>(left);
        for (double& size : cross.sizes) size = 1 / size;
        scale_rows<T>(adj(left), cross.sizes.data());
        Matrix<T> coupling = product<T>(left, adj(right.view()));
        b = Block<T>(*b.t, *b.s, BlockKind::far);
        if (coupling.empty() || norm<T>(coupling) <= budget::dropped_block * goal_.threshold) return;
        scale<T>(coupling, goal_.unit);
        b.values = std::move(coupling);  // not in a slab, so that it reuses the memory of earlier crosses
    }

    EntrySource<T>& a_;
    std::array<const Partners*, 2> partners_;
    const SkeletonGoal& goal_;
    std::array<SkeletonBasis<T>, 2> bases_;
    std::array<std::vector<State>, 2> states_;  ///< by owner and cluster id
    std::vector<std::vector<Stretch>> levels_;  ///< by depth
    std::vector<Index> at_roots_;               ///< the blocks that are coupled last
    std::vector<Block<T>*> blocks_;
    std::vector<Cross<T>> crosses_;  ///< of each block, until it is coupled
};

}  // namespace

template <class T>
std::array<SkeletonBasis<T>, 2> nested_crosses(EntrySource<T>& a, const Layout<T>& layout,
                                               std::array<const Partners*, 2> partners, SkeletonGoal goal,
                                               const Options& options) {
    const Index clusters =
        a.partition().cols().cluster_count() + (a.is_symmetric() ? 0 : a.partition().rows().cluster_count());
    return despite_noise(a, goal, options, "crosses", clusters, [&](Progress& progress) {
        return NestedCrosses<T>(a, layout, partners, goal).run(progress);
    });
}

#define H2_INSTANTIATE(T)                                    \
    template std::array<SkeletonBasis<T>, 2> nested_crosses( \
        EntrySource<T>&, const Layout<T>&, std::array<const Partners*, 2>, SkeletonGoal, const Options&);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)

}  // namespace h2
