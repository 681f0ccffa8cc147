#include "assemble/skeleton.hpp"

#include "assemble/layout.hpp"
#include "assemble/row_skeleton.hpp"
#include "assemble/sketch.hpp"
#include "dense/qr.hpp"
#include "dense/triangular.hpp"
#include "support/error_budget.hpp"

namespace h2 {
namespace {

/// The squared Frobenius norm that remains of L Qᴴ after 0, 1, 2 … of its columns.
/// For a smooth kernel it falls steadily. For noise and for jumps it levels off.
template <class T>
List<double> remainders(ConstView<T> l) {
    List<double> rest(l.cols());
    squared_column_norms<T>(l, rest.data());
    std::partial_sum(rest.rbegin(), rest.rend(), rest.rbegin());
    return rest;
}

/// The norm at which the remainders level off, if that is at most `highest`, or else 0.
double noise_level(const List<double>& rest, double highest) {
    for (Index k = 0; 2 * k + heuristic::plateau_width < length(rest); ++k)
        if (rest[k] <= abs2(highest) &&
            rest[k] < heuristic::plateau_fall * rest[2 * k + heuristic::plateau_width])
            return std::sqrt(rest[k]);
    return 0;
}

/// Appends the positions of a skeleton, and the reach of each: how large an error there becomes in all of its
/// cluster.
template <class T>
void append_skeleton(const Skeleton<T>& skeleton, List<std::int32_t>& positions, List<double>& reaches) {
    positions.insert(positions.end(), skeleton.points.begin(), skeleton.points.begin() + skeleton.size());
    reaches.resize(positions.size());
    const std::span<double> added = std::span(reaches).last(skeleton.size());
    squared_column_norms<T>(skeleton.g, added.data());
    for (double& reach : added) reach = std::max(std::sqrt(reach), epsilon);
}

template <class T>
Matrix<T> side_by_side(ConstView<T> left, ConstView<T> right) {
    Matrix<T> both(left.rows(), left.cols() + right.cols());
    copy<T>(left, both.col_range(0, left.cols()));
    copy<T>(right, both.col_range(left.cols(), right.cols()));
    return both;
}

template <class T>
Sample guide_points(const FarField& far, const SkeletonBasis<T>& guide) {
    Sample points;
    if (guide.skeletons.empty()) return points;
    for (const FarField::Stratum& s : far.partners())
        append_skeleton(guide[*s.cluster], points.positions, points.factors);
    return points;
}

/// The work of one cluster t. It sees the far field as Y = D A(candidates, sample), where the candidates are
/// the positions of a leaf or the skeletons of the sons, and the diagonal D holds their reaches.
template <class T>
class SkeletonTask {
public:
    SkeletonTask(EntrySource<T>& a, Side side, const SkeletonGoal& goal, SkeletonBasis<T>& all,
                 const Cluster& t)
        : a_(a),
          side_(side),
          goal_(goal),
          all_(all),
          t_(t),
          random_(2 * (t.id + goal.attempt * max_dimension) + side) {
        if (t.is_leaf()) {
            append_positions(candidates_, t);
            reach_.resize(t.size, 1);
            return;
        }
        lifts_.reserve(t.son_count);
        candidates_.reserve(2 * all.basis.span(t));
        reach_.reserve(2 * all.basis.span(t));
        for (const Cluster& son : t.sons()) {
            made_.given_up = made_.given_up || all[son].given_up;
            append_skeleton(all[son], candidates_, reach_);
            const Matrix<T>& g = lifts_.emplace_back(all[son].g.clone());
            List<double> inverse(reach_.end() - g.cols(), reach_.end());
            for (double& reach : inverse) reach = 1 / reach;
            scale_rows(adj(g), inverse.data());
        }
    }

    void run(FarField far, const SkeletonBasis<T>& guide) {
        if (has_choice() && far.size() > 0) {
            const Index count = first_count(far);
            Matrix<T> y = sample(far, count);
            Sample fixed = guide_points(far, guide);
            if (count < far.size() && dies_out(y)) far.append_closest(fixed);
            adapt(far, count, std::move(y), evaluate(std::move(fixed)));
        }
        finish();
    }

    void run(FarField rest, KnownField<T> known) {
        amid_zeros_ = known.has_zeros;
        if (has_choice()) adapt(rest, 0, {length(candidates_), 0}, std::move(known.values));
        finish();
    }

private:
    bool has_choice() const { return !made_.given_up && !candidates_.empty(); }

    /// Crosses leave room on the heap, which a slab would not use.
    Matrix<T> kept(ConstView<T> x, Lifetime lifetime) const {
        return goal_.by_crosses ? Matrix<T>(x) : bulk_copy(x, lifetime);
    }

    void finish() {
        if (made_.given_up) {
            made_.rough = true;
            g_ = {};
            chosen_.clear();
        }
        if (chosen_.empty()) u_ = Matrix<T>(all_.basis.span(t_), 0);
        sort_skeleton();
        choose_points();
        List<double> reach(chosen_.size());
        std::ranges::transform(chosen_, reach.begin(), [&](Index i) { return reach_[i]; });
        if (!t_.is_leaf()) scale_rows(adj(g_), reach.data());
        made_.g = kept(g_, Lifetime::scaffold);
        made_.error = threshold_;
        for (const Cluster& son : t_.sons()) made_.error = std::hypot(made_.error, all_[son].error);
        all_.set(t_, kept(u_, Lifetime::result), std::move(made_));
    }

    /// Fits more and more samples, until fresh ones agree. Y holds the first `count`, and each fit includes
    /// the `fixed` columns. A fit of one kind alone condenses it for the next.
    void adapt(FarField& far, Index count, Matrix<T> y, Matrix<T> fixed) {
        const Index most = heuristic::most_sample_growth * (count + length(candidates_));
        for (;;) {
            if (fixed.empty())
                y = fit(y);
            else if (y.empty())
                fixed = fit(fixed);
            else
                fit(side_by_side<T>(y, fixed));
            if (made_.given_up) return;
            if (count >= far.size() || u_.cols() == length(candidates_)) return;
            const Index more = goal_.by_crosses ? test_size(far, count)
                                                : std::max(count / 2, advised_count(length(chosen_)) - count);
            Matrix<T> fresh = sample(far, more);
            const double miss = residual(fresh) / threshold_;
            if (miss <= heuristic::accepted_miss) return;
            const Index ample =
                heuristic::ample_samples_per_rank * length(chosen_) + heuristic::ample_spare_samples;
            if (count > most || (miss > heuristic::surprising_miss && count > ample)) made_.rough = true;
            if (count > most) return;
            scale<T>(y, std::sqrt(static_cast<double>(count) / static_cast<double>(count + more)));
            if (more < far.size())
                scale<T>(fresh, std::sqrt(static_cast<double>(more) / static_cast<double>(count + more)));
            count += more;
            if (more >= far.size())
                y = std::move(fresh);
            else
                y = count >= far.size() ? sample(far, count) : side_by_side<T>(y, fresh);
        }
    }

    /// The size of a fresh sample that tests a fit to crosses and to `count` samples.
    Index test_size(const FarField& far, Index count) const {
        const Index size = std::max(count / 2, heuristic::test_samples(length(chosen_)) *
                                                   (amid_zeros_ ? heuristic::tests_amid_zeros : 1));
        return heuristic::least_sampled_field * size > far.size() ? far.size() : size;
    }

    /// From the expected size of the skeleton.
    Index first_count(const FarField& far) const {
        const Index leaf_guess = heuristic::leaf_rank_per_partner * far.partners_per_level();
        Index expected =
            t_.is_leaf() ? std::min<Index>({t_.size, leaf_guess, heuristic::highest_leaf_guess}) : 0;
        for (const Cluster& son : t_.sons()) expected = std::max(expected, all_[son].size());
        return std::max(heuristic::samples_per_rank * expected + heuristic::spare_samples,
                        advised_count(expected));
    }

    /// Where entries cost less than a further fit, it pays to take at once what a skeleton usually needs.
    Index advised_count(Index size) const {
        return a_.assurances().noiseless ? heuristic::usual_samples(size) : 0;
    }

    Matrix<T> sample(FarField& far, Index count) { return evaluate(far.draw(count, random_)); }

    /// Y for a sample, times its factors and in units.
    Matrix<T> evaluate(Sample drawn) {
        if (drawn.positions.empty()) return {length(candidates_), 0};
        const bool as_rows = side_ == row_side || a_.symmetry() == Symmetry::hermitian;
        Matrix<T> y = as_rows ? a_(candidates_, drawn.positions)
                              : Matrix<T>(adj(a_(drawn.positions, candidates_).view()));
        const double inverse = 1 / goal_.unit;
        for (Index j = 0; j < y.cols(); ++j) {
            T* const column = &y(0, j);
            const double factor = drawn.factors[j] * inverse;
            for (Index i = 0; i < y.rows(); ++i) column[i] = column[i] * factor * reach_[i];
        }
        made_.rough = made_.rough || (holes_are_suspect() && has_holes(y));
        return y;
    }

    /// Between boundary elements they are normal: a double layer vanishes within a plane.
    bool holes_are_suspect() const { return !a_.assurances().smooth && !goal_.by_crosses; }

    /// Whether some sampled index does not matter. What does may then hide in the partners' closest corners.
    bool dies_out(ConstView<T> y) const {
        const auto negligible = [&](T x) { return abs2(x) * t_.size < abs2(goal_.threshold * reach_[0]); };
        for (Index j = 0; j < y.cols(); ++j)
            if (negligible(y.at(0, j))) return true;
        return y.empty();
    }

    /// Whether a sampled index has zeros beside entries that matter, as at the edge of a support.
    bool has_holes(ConstView<T> y) const {
        if (std::find(y.data(), y.data() + y.size(), T(0)) == y.data() + y.size()) return false;
        for (Index j = 0; j < y.cols(); ++j) {
            bool zero = false, large = false;
            for (Index i = 0; i < y.rows(); ++i) {
                zero = zero || y.at(i, j) == T(0);
                large = large || abs2(y.at(i, j)) > abs2(goal_.threshold * reach_[i]);
            }
            if (zero && large) return true;
        }
        return false;
    }

    /// Ĝ X, where Ĝ D holds the sons' G on its diagonal:
    /// from values at the candidates to the sons' coordinates.
    Matrix<T> lift(ConstView<T> x) const {
        if (t_.is_leaf()) return Matrix<T>(x);
        Matrix<T> lifted(all_.basis.span(t_), x.cols());
        Index from = 0, to = 0;
        for (const ConstView<T> g : lifts_) {
            gemm<T>(1, g, x.row_range(from, g.cols()), 0, lifted.row_range(to, g.rows()));
            from += g.cols();
            to += g.rows();
        }
        return lifted;
    }

    /// Y ≈ L Qᴴ chooses the skeleton, well within the threshold. Ĝ L ≈ U Z then gives the basis, with nearly
    /// the rank of an SVD, and G = Z L(skeleton, :)⁻¹ for the entries times D. Returns L.
    Matrix<T> fit(ConstView<T> y) {
        const double size = norm<T>(y), noise = goal_.noise * size;
        threshold_ = std::max(goal_.threshold, heuristic::noise_margin * noise);
        const double share = goal_.by_crosses ? heuristic::crossed_skeleton_share : budget::skeleton;
        auto [l, pivots] = row_skeleton<T>(y, std::max(share * goal_.threshold, noise));
        chosen_ = std::move(pivots);
        diagnose(l, size);
        if (l.cols() > heuristic::rank_limit)
            fail(Status::no_convergence, "the far field of index ", a_.user_index(side_, t_.begin),
                 " and its ", t_.size - 1, " neighbours has a rank above ", heuristic::rank_limit,
                 " at this tolerance; the entries are noisy, oscillate too fast, or do not belong to the "
                 "tree's points");

        QR<T> f = truncated_qr<T>(lift(l), threshold_);
        if (f.rank() == 0) {
            chosen_.clear();
            f.r = {};
        }
        const Matrix<T> lower = gather_rows<T>(l, chosen_);
        if (f.rank() > 0) solve_triangular<T>(adj(lower.view()), adj(f.r));
        u_ = std::move(f.q);
        g_ = std::move(f.r);
        return std::move(l);
    }

    /// So that the candidates of every cluster ascend.
    void sort_skeleton() {
        List<Index> order(chosen_.size());
        std::iota(order.begin(), order.end(), 0);
        std::ranges::sort(order, {}, [&](Index k) { return chosen_[k]; });
        Matrix<T> g(g_.rows(), g_.cols());
        for (Index k = 0; k < g.cols(); ++k) std::copy_n(&g_(0, order[k]), g.rows(), &g(0, k));
        g_ = std::move(g);
        std::ranges::sort(chosen_);
    }

    /// Looks for noise, and for a far field that does not compress. L is from a Y of norm `size`.
    void diagnose(ConstView<T> l, double size) {
        const Assurances assured = a_.assurances();
        const Index rank = l.cols();
        if ((assured.noiseless && assured.smooth) || rank <= heuristic::plateau_width) return;
        const List<double> rest = remainders(l);
        if (!assured.noiseless) {
            const double level = noise_level(rest, budget::noise * goal_.tolerance * size);
            const double noise = heuristic::noise_margin * level / size;
            if (noise > goal_.noise) throw Noise{noise};
        }
        made_.given_up = !assured.smooth && rank > heuristic::least_given_up &&
                         heuristic::keeps_most(rank, length(candidates_)) &&
                         rest[rank / 4] < heuristic::slow_fall(rank) * rest[rank / 2];
    }

    /// ‖Ĝ Y − U G Y(skeleton, :)‖_F, as a sketch sees it.
    double residual(ConstView<T> y) {
        const Matrix<T> omega = sketch<T>(u_.rows(), random_), fitted = product<T>(omega, u_, g_);
        const Matrix<T> error = product<T>(omega, lift(Matrix<T>::identity(y.rows())));
        for (Index k = 0; k < fitted.cols(); ++k)
            add<T>(error.col_range(chosen_[k], 1), -1, fitted.col_range(k, 1));
        return norm<T>(product<T>(error, y));
    }

    /// A position of t at which the basis is known: row `row` of the values of a son, or of a leaf's basis.
    struct Known {
        std::int32_t position, son, row;
        double mass;
    };

    /// The candidates in their order, and then the sons' probes.
    List<Known> known_points() const {
        List<Known> known;
        known.reserve(candidates_.size() + 16);
        for (std::int32_t i = 0; t_.is_leaf() && i < t_.size; ++i) known.push_back({t_.begin + i, 0, i, 1});
        for (const bool probes : {false, true})
            for (std::int32_t son = 0; son < t_.son_count; ++son) {
                const Skeleton<T>& below = all_[t_.part(son)];
                const Index end = probes ? length(below.points) : below.size();
                for (std::int32_t i = probes ? narrow(below.size()) : 0; i < end; ++i)
                    known.push_back({below.points[i], son, i, below.mass(i)});
            }
        return known;
    }

    /// Lists the skeleton and probes that are uniform over the rest of t, with the basis there.
    void choose_points() {
        List<Known> known = known_points(), taken;
        taken.reserve(chosen_.size() + heuristic::probe_count);
        for (const Index i : chosen_) {
            taken.push_back(known[i]);
            known[i].mass = 0;
        }
        const Index rest = t_.size - length(chosen_), probes = std::min(rest, heuristic::probe_count);
        made_.probe_mass = static_cast<double>(rest) / static_cast<double>(std::max<Index>(probes, 1));
        double due = random_.uniform() * made_.probe_mass;
        for (const Known& point : known)
            for (due -= point.mass; due < 0 && probes > 0; due += made_.probe_mass) taken.push_back(point);

        const Matrix<T> below = Matrix<T>::zero(length(taken), u_.rows());
        made_.points.reserve(taken.size());
        for (Index i = 0; i < below.rows(); ++i) {
            const auto [position, son, row, mass] = taken[i];
            made_.points.push_back(position);
            if (t_.is_leaf()) {
                below(i, row) = 1;
                continue;
            }
            const Matrix<T>& values = all_[t_.part(son)].values;
            for (Index j = 0, first = all_.basis.offset(t_, son); j < values.cols(); ++j)
                below(i, first + j) = values(row, j);
        }
        made_.values = kept(product<T>(below, u_), Lifetime::scaffold);
    }

    EntrySource<T>& a_;
    Side side_;
    const SkeletonGoal& goal_;
    SkeletonBasis<T>& all_;
    const Cluster& t_;
    Random random_;
    List<std::int32_t> candidates_;
    List<double> reach_;     ///< D
    List<Matrix<T>> lifts_;  ///< the diagonal blocks of Ĝ
    double threshold_ = goal_.threshold;
    bool amid_zeros_ = false;
    List<Index> chosen_;  ///< among the candidates
    Matrix<T> u_, g_;
    Skeleton<T> made_;
};

}  // namespace

template <class T>
void SkeletonBasis<T>::set(const Cluster& t, Matrix<T> stacked, Skeleton<T> skeleton) {
    basis.storage(t) = std::move(stacked);
    skeletons[t.id] = std::make_unique<Skeleton<T>>(std::move(skeleton));
}

template <class T>
void append_candidates(Sample& candidates, const SkeletonBasis<T>& all, const Cluster& t) {
    for (const Cluster& son : t.sons()) append_skeleton(all[son], candidates.positions, candidates.factors);
    if (!t.is_leaf()) return;
    append_positions(candidates.positions, t);
    candidates.factors.resize(candidates.positions.size(), 1);
}

template <class T>
void complete_skeleton(EntrySource<T>& a, Side side, const SkeletonGoal& goal, SkeletonBasis<T>& all,
                       const Cluster& t, KnownField<T> known, FarField rest) {
    SkeletonTask<T>(a, side, goal, all, t).run(std::move(rest), std::move(known));
}

template <class T>
SkeletonBasis<T> find_skeletons(EntrySource<T>& a, Side side, const Partners& partners,
                                const SkeletonBasis<T>& guide, SkeletonGoal goal, const Options& options) {
    const ClusterTree &tree = *a.partition().tree(side), &others = *a.partition().tree(other(side));
    const char* const phase = a.is_symmetric() ? "bases" : side == row_side ? "row bases" : "column bases";
    return despite_noise(a, goal, options, phase, tree.cluster_count(), [&](Progress& progress) {
        SkeletonBasis<T> all(tree);
        TreeTasks(tree, a.is_concurrent()).up([&](const Cluster& t) {
            SkeletonTask<T>(a, side, goal, all, t).run(FarField(tree, t, others, partners, &t), guide);
            progress.advance(1);
        });
        return all;
    });
}

template <class T>
void add_skeletons_below(EntrySource<T>& a, Side side, const Partners& partners, const SkeletonGoal& goal,
                         const Cluster& top, SkeletonBasis<T>& all) {
    if (all.skeletons[top.id]) return;
    for (const Cluster& son : top.sons()) add_skeletons_below(a, side, partners, goal, son, all);
    const ClusterTree &tree = *a.partition().tree(side), &others = *a.partition().tree(other(side));
    SkeletonTask<T>(a, side, goal, all, top)
        .run(FarField(tree, top, others, partners, &top), SkeletonBasis<T>());
}

template <class T>
SkeletonBasis<T> conjugated(const ClusterTree& tree, const SkeletonBasis<T>& from) {
    SkeletonBasis<T> twin(tree);
    TreeTasks(tree).across([&](const Cluster& t) {
        const Skeleton<T>& s = from[t];
        Skeleton<T> copy;
        copy.points = s.points;
        copy.g = bulk_copy<T>(s.g, Lifetime::scaffold);
        copy.values = bulk_copy<T>(s.values, Lifetime::scaffold);
        copy.probe_mass = s.probe_mass;
        copy.error = s.error;
        copy.rough = s.rough;
        copy.given_up = s.given_up;
        twin.set(t, bulk_copy(from.basis.stacked(t)), std::move(copy));
        conjugate<T>(twin.basis.storage(t));
        conjugate<T>(twin[t].g);
        conjugate<T>(twin[t].values);
    });
    return twin;
}

#define H2_INSTANTIATE(T)                                                                            \
    template SkeletonBasis<T> find_skeletons(EntrySource<T>&, Side, const Partners&,                 \
                                             const SkeletonBasis<T>&, SkeletonGoal, const Options&); \
    template void append_candidates(Sample&, const SkeletonBasis<T>&, const Cluster&);               \
    template void complete_skeleton(EntrySource<T>&, Side, const SkeletonGoal&, SkeletonBasis<T>&,   \
                                    const Cluster&, KnownField<T>, FarField);                        \
    template void add_skeletons_below(EntrySource<T>&, Side, const Partners&, const SkeletonGoal&,   \
                                      const Cluster&, SkeletonBasis<T>&);                            \
    template SkeletonBasis<T> conjugated(const ClusterTree&, const SkeletonBasis<T>&);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)

}  // namespace h2
