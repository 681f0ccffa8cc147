// Nested skeletons: a few rows of each cluster whose far entries determine those of all its rows.
#pragma once

#include "assemble/far_field.hpp"
#include "assemble/heuristics.hpp"
#include "entries/entry_source.hpp"
#include "matrix/cluster_basis.hpp"
#include "support/progress.hpp"

namespace h2 {

/// With the orthonormal basis V and the far field F of a cluster t, A(t, F) ≈ V_t G A(skeleton, F).
/// For a column cluster, read Aᴴ.
template <class T>
struct Skeleton : Pooled<Skeleton<T>> {
    List<std::int32_t> points;  ///< the skeleton, ascending, and then a few other positions, the probes
    Matrix<T> g;                ///< rank × size()
    Matrix<T> values;           ///< V_t(points, :)
    double probe_mass = 0;      ///< how many positions each probe stands for
    double error = 0;           ///< what t and the clusters below it may have lost together, in units
    bool rough = false;         ///< whether the samples of t did not look like those of a smooth kernel

    bool given_up = false;  ///< The rank is 0 because t, or a cluster below it, did not compress.

    Index size() const { return g.cols(); }
    /// The last few points, which are the probes if t has enough, and V_t there.
    Selection probes() const {
        return Selection(points).last(std::min(length(points), heuristic::probe_count));
    }
    ConstView<T> probe_values() const {
        return values.row_range(length(points) - length(probes()), length(probes()));
    }
    /// How many positions point i stands for.
    double mass(Index i) const { return i < size() ? 1 : probe_mass; }
};

/// The basis of the rows or of the columns, and the skeletons by cluster id.
template <class T>
struct SkeletonBasis {
    ClusterBasis<T> basis;
    std::vector<std::unique_ptr<Skeleton<T>>> skeletons;

    SkeletonBasis() = default;
    explicit SkeletonBasis(const ClusterTree& tree) : basis(tree), skeletons(tree.clusters.size()) {}

    /// Keeps the skeleton of t and its Ê. Tasks may set different clusters at once.
    void set(const Cluster& t, Matrix<T> stacked, Skeleton<T> skeleton);

    const Skeleton<T>& operator[](const Cluster& t) const { return *skeletons[t.id]; }
};

struct SkeletonGoal {
    double unit;  ///< about the largest entry; errors are measured in it, so that their squares are in range
    double threshold;  ///< what a cluster may lose from its block row, in the Frobenius norm and in units
    double tolerance;  ///< the most relative noise that a cluster may lose instead, if that is more
    double noise = heuristic::rounding_noise;  ///< the relative noise that the entries are known to have
    Index attempt = 0;                         ///< Each attempt has its own random streams.
    bool by_crosses = false;                   ///< Entries are costly, and zeros are normal.
};

/// Thrown by a cluster that finds more relative noise in the entries than its goal allows for.
struct Noise {
    double level;
};

/// Returns work(progress) for a phase of `total` steps. It starts again with more noise in the goal whenever
/// it throws Noise.
template <class T, class Work>
auto despite_noise(EntrySource<T>& a, SkeletonGoal& goal, const Options& options, const char* phase,
                   Index total, const Work& work) {
    for (const Index count = a.count();;) {
        Progress progress(options, phase, total);
        try {
            auto result = work(progress);
            progress.advance(0);
            return result;
        } catch (const Noise& noise) {
            progress.advance(0);  // A later task may have been cancelled.
            goal.noise = std::max(noise.level, heuristic::noise_growth * goal.noise);
            a.set_count(count);  // How far the other tasks came must not bear on the result.
        }
    }
}

/// Appends the positions among which t chooses its skeleton: its own if it is a leaf, and otherwise its sons'
/// skeletons. The factor of each is its reach: how large an error there becomes in all of t.
template <class T>
void append_candidates(Sample& candidates, const SkeletonBasis<T>& all, const Cluster& t);

/// What crosses have shown of the far field of a cluster.
template <class T>
struct KnownField {
    Matrix<T> values;  ///< at the candidates, in units and times their reaches: a column for each term
    bool has_zeros;    ///< whether the crosses met any
};

/// Gives t its skeleton and basis. The `rest` of its far field is sampled only as long as it shows something
/// new.
template <class T>
void complete_skeleton(EntrySource<T>& a, Side side, const SkeletonGoal& goal, SkeletonBasis<T>& all,
                       const Cluster& t, KnownField<T> known, FarField rest);

/// Works from the leaves up. Each cluster chooses among its sons' skeletons, by pivoted QR of sampled far
/// entries, and takes more samples until fresh ones confirm the result. It depends on its sons alone.
/// Throws Status::no_convergence if a rank gets out of hand.
/// `guide` is empty, or holds earlier skeletons of the other side. All of those in the far field then join
/// the samples, which costs much more and finds the few indices that matter among many that do not. If a
/// cluster finds the entries noisy, all start again and do not try to reproduce the noise. Cost: O(k²)
/// entries and O(k³) operations for a cluster of rank k.
template <class T>
SkeletonBasis<T> find_skeletons(EntrySource<T>& a, Side side, const Partners& partners,
                                const SkeletonBasis<T>& guide, SkeletonGoal goal, const Options& options);

/// The same for `top` and its descendants alone, as far as `all` lacks them. It runs on one thread, and
/// passes Noise on.
template <class T>
void add_skeletons_below(EntrySource<T>& a, Side side, const Partners& partners, const SkeletonGoal& goal,
                         const Cluster& top, SkeletonBasis<T>& all);

/// The column basis of a complex symmetric matrix from its row basis, or the reverse.
template <class T>
SkeletonBasis<T> conjugated(const ClusterTree& tree, const SkeletonBasis<T>& from);

}  // namespace h2
