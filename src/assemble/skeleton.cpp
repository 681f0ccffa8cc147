#include "assemble/skeleton.hpp"

#include "dense/qr.hpp"
#include "dense/triangular.hpp"

namespace h2 {
namespace {

constexpr Index largest_rank = 2048;

/// The work of one cluster t. It sees the far field as Y = A(candidates, sample)ᴴ, where the candidates are
/// the positions of a leaf or the skeletons of the sons.
template <class T>
class SkeletonTask {
public:
    SkeletonTask(Entries<T>& a, Side side, const SkeletonGoal& goal, SkeletonBasis<T>& all, const Cluster& t)
        : a_(a), side_(side), goal_(goal), all_(all), t_(t), random_((2 * Index{t.id} + side) * goal.effort) {
        if (t.is_leaf()) append_positions(candidates_, t);
        for (const Cluster& son : t.sons()) {
            const Skeleton<T>& below = all[son];
            candidates_.insert(candidates_.end(), below.points.begin(), below.points.begin() + below.size());
            for (Index j = 0; j < below.size(); ++j)
                reach_.push_back(std::max(norm<T>(below.g.col_range(j, 1)), epsilon));
        }
    }

    void run(const FarField& far) {
        u_ = Matrix<T>(all_.basis.span(t_), 0);
        if (!candidates_.empty() && far.size() > 0) adapt(far);
        choose_points();
        made_.error = threshold_;
        for (const Cluster& son : t_.sons()) made_.error = std::hypot(made_.error, all_[son].error);
        all_.basis.storage(t_) = std::move(u_);
        all_.skeletons[t_.id] = std::move(made_);
    }

private:
    /// Fits more and more samples, until fresh ones agree.
    void adapt(const FarField& far) {
        constexpr double accept = 2, fresh_share = 0.5, surprise = 100;
        Index count = first_count();
        Matrix<T> y = sample(far, count);
        for (const Index most = 16 * (count + length(candidates_));;) {
            fit(y);
            if (count >= far.size() || u_.cols() == length(candidates_)) return;
            const Index more = count * fresh_share;
            const Matrix<T> fresh = sample(far, more);
            const double miss = residual(fresh) / threshold_;
            if (miss <= accept) return;
            if (count > most || (miss > surprise && y.rows() > 4 * length(chosen_) + 16)) made_.rough = true;
            if (count > most) return;
            scale<T>(y, std::sqrt(static_cast<double>(count) / static_cast<double>(count + more)));
            scale<T>(fresh, std::sqrt(static_cast<double>(more) / static_cast<double>(count + more)));
            count += more;
            y = count >= far.size() ? sample(far, count)
                                    : stack<T>(std::array{y.view(), fresh.view()}, y.cols());
        }
    }

    Index first_count() const {
        constexpr double per = 3, plus = 12;
        Index expected = t_.is_leaf() ? std::min<Index>(t_.size, 12) : 0;
        for (const Cluster& son : t_.sons()) expected = std::max(expected, all_[son].size());
        return goal_.effort * Index(per * expected + plus);
    }

    /// Y for a new sample, weighted and in units.
    Matrix<T> sample(const FarField& far, Index count) {
        Sample drawn = far.draw(count, random_);
        Matrix<T> y = side_ == col_side ? a_(drawn.positions, candidates_)
                                        : Matrix<T>(adj(a_(candidates_, drawn.positions).view()));
        for (double& weight : drawn.weights) weight /= goal_.unit;
        scale_rows<T>(y, drawn.weights.data());
        made_.rough = made_.rough || (!a_.is_trusted() && has_holes(y));
        return y;
    }

    /// Whether a sampled index has zeros beside entries that matter, as at the edge of a support.
    bool has_holes(ConstView<T> y) const {
        if (std::find(y.data(), y.data() + y.size(), T(0)) == y.data() + y.size()) return false;
        for (Index i = 0; i < y.rows(); ++i) {
            bool zero = false, large = false;
            for (Index j = 0; j < y.cols(); ++j) {
                zero = zero || y.at(i, j) == T(0);
                large = large || abs2(y.at(i, j)) > abs2(goal_.threshold);
            }
            if (zero && large) return true;
        }
        return false;
    }

    /// X Ĝᴴ, where Ĝ holds the sons' G on its diagonal: from values at the candidates to the sons'
    /// coordinates.
    Matrix<T> lift(ConstView<T> x) const {
        if (t_.is_leaf()) return Matrix<T>(x);
        Matrix<T> lifted(x.rows(), all_.basis.span(t_));
        Index from = 0, to = 0;
        for (const Cluster& son : t_.sons()) {
            const ConstView<T> g = all_[son].g;
            gemm<T>(1, x.col_range(from, g.cols()), adj(g), 0, lifted.col_range(to, g.rows()));
            from += g.cols(), to += g.rows();
        }
        return lifted;
    }

    Matrix<T> chosen_columns(ConstView<T> x) const {
        Matrix<T> part(x.rows(), length(chosen_));
        for (Index j = 0; j < part.cols(); ++j)
            std::copy_n(x.data() + chosen_[j] * x.ld(), x.rows(), part.data() + j * part.ld());
        return part;
    }

    /// Y ≈ Q R chooses the skeleton, well within the threshold. Ĝ Rᴴ ≈ U Z then gives the basis, with nearly
    /// the rank of an SVD, and G = Z R(:, skeleton)⁻ᴴ.
    void fit(ConstView<T> y) {
        constexpr double tight = 0.2, cut = 1;
        const Matrix<T> weighted(y);
        if (!t_.is_leaf()) scale_rows(adj(weighted), reach_.data());
        threshold_ = std::max(goal_.threshold, 64 * epsilon * norm<T>(weighted));
        chosen_.clear();
        const Matrix<T> r = truncated_qr<T>(weighted, tight * threshold_, &chosen_).r;
        if (r.rows() > largest_rank)
            fail(Status::no_convergence, "the far field of index ", a_.user_index(side_, t_.begin),
                 " and its ", t_.size - 1, " neighbours has a rank above ", largest_rank,
                 " at this tolerance; the entries are noisy, oscillate too fast, or do not belong to the "
                 "tree's points");
        for (Index j = 0; j < length(reach_); ++j) scale(r.col_range(j, 1), 1 / reach_[j]);

        QR<T> f = truncated_qr<T>(adj(lift(r).view()), cut * threshold_);
        if (f.rank() == 0) chosen_.clear(), f.r = {};
        const Matrix<T> lower(adj(chosen_columns(r).view()));
        if (f.rank() > 0) solve_triangular<T>(adj(lower.view()), adj(f.r));
        u_ = std::move(f.q);
        made_.g = std::move(f.r);
    }

    /// ‖Y Ĝᴴ − Y(:, skeleton) Gᴴ Uᴴ‖_F.
    double residual(ConstView<T> y) const {
        const Matrix<T> rest = lift(y);
        add_product<T>(rest, -1, product<T>(chosen_columns(y), adj(made_.g.view())), adj(u_.view()));
        return norm<T>(rest);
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
        constexpr Index probe_count = 3;
        List<Known> known = known_points(), taken;
        taken.reserve(chosen_.size() + probe_count * goal_.effort);
        for (const Index i : chosen_) taken.push_back(known[i]), known[i].mass = 0;
        const Index rest = t_.size - length(chosen_), probes = std::min(rest, probe_count * goal_.effort);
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
        made_.values = product<T>(below, u_);
    }

    Entries<T>& a_;
    Side side_;
    const SkeletonGoal& goal_;
    SkeletonBasis<T>& all_;
    const Cluster& t_;
    Random random_;
    List<std::int32_t> candidates_;
    List<double> reach_;  ///< how much an error at each of the sons' points weighs in all of t
    double threshold_ = goal_.threshold;
    List<Index> chosen_;  ///< among the candidates
    Matrix<T> u_;
    Skeleton<T> made_;
};

}  // namespace

template <class T>
SkeletonBasis<T> find_skeletons(Entries<T>& a, Side side, const Partners& partners, const SkeletonGoal& goal,
                                const Options& options) {
    const ClusterTree &tree = *a.partition().tree(side), &others = *a.partition().tree(other(side));
    SkeletonBasis<T> all{ClusterBasis<T>(tree), std::vector<Skeleton<T>>(tree.clusters.size())};
    Progress progress(options,
                      a.is_symmetric()   ? "bases"
                      : side == row_side ? "row bases"
                                         : "column bases",
                      tree.cluster_count());
    for (auto t = tree.clusters.rbegin(); t != tree.clusters.rend(); ++t) {
        SkeletonTask<T>(a, side, goal, all, *t).run(FarField(tree, *t, others, partners));
        progress.advance(1);
    }
    return all;
}

template <class T>
SkeletonBasis<T> conjugated(const ClusterTree& tree, const SkeletonBasis<T>& from) {
    SkeletonBasis<T> twin{from.basis.clone(), {}};
    for (const Cluster& t : tree.clusters) {
        const Skeleton<T>& s = from[t];
        twin.skeletons.push_back({s.points, s.g.clone(), s.values.clone(), s.probe_mass, s.error, s.rough});
        for (const Matrix<T>* part :
             {&twin.basis.storage(t), &twin.skeletons.back().g, &twin.skeletons.back().values})
            conjugate<T>(*part);
    }
    return twin;
}

#define H2_INSTANTIATE(T)                                                                             \
    template SkeletonBasis<T> find_skeletons(Entries<T>&, Side, const Partners&, const SkeletonGoal&, \
                                             const Options&);                                         \
    template SkeletonBasis<T> conjugated(const ClusterTree&, const SkeletonBasis<T>&);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)

}  // namespace h2
