#include "distributed/build_border.hpp"

#include <map>

#include "assemble/accuracy.hpp"
#include "assemble/skeleton.hpp"
#include "distributed/heuristics.hpp"

namespace h2 {
namespace {

/// The entries between the subdomain, which is on `side`, and the rows `others` of other processes.
template <class T>
class BorderEntries {
public:
    BorderEntries(const SharedEntries& entries, const Home& home, Side side, const TreePtr& other_tree,
                  std::span<const Index> others, const Options& options)
        : source(
              side == row_side ? Partition(home.tree, other_tree, {}) : Partition(other_tree, home.tree, {}),
              Symmetry::general, entries.callback, entries.user, options),
          side_(side) {
        source.set_names(side, home.rows);
        source.set_names(other(side), others);
    }

    /// A(own, others), or the same block of Aᴴ for the columns.
    Matrix<T> operator()(Selection own, Selection others) {
        return side_ == row_side ? source(own, others) : Matrix<T>(adj(source(others, own).view()));
    }

    CallbackEntries<T> source;

private:
    Side side_;
};

double median_of(std::vector<double> values) {
    std::ranges::sort(values);
    return values.empty() ? 0 : values[values.size() / 2];
}

/// As for one matrix, but from what a few rows show of the diagonal block, and for the clusters of all.
template <class T>
SkeletonGoal border_goal(const Network& network, const Home& home, const SharedEntries& entries,
                         const Options& options) {
    const ClusterTree& tree = *home.tree;
    BorderEntries<T> a(entries, home, row_side, home.tree, home.rows, options);
    Random random;
    std::vector<double> sizes, means;
    for (const std::int32_t& row : spread(tree.size(), heuristic::sized_rows, random)) {
        const Cluster* leaf = &tree.root();
        while (!leaf->is_leaf()) leaf = &leaf->part(leaf->part_with(row));
        sizes.push_back(max_abs<T>(a({&row, 1}, positions_of(*leaf))));
        const Matrix<T> far = a({&row, 1}, spread(tree.size(), heuristic::size_sample_order, random));
        const T sum = std::accumulate(far.data(), far.data() + far.size(), T(0));
        means.push_back(std::abs(sum) / static_cast<double>(far.size()));
    }
    const double entry = median_of(sizes), unit = std::max(entry > 0 ? entry : 1, heuristic::least_unit);
    const double norm = std::max(entry, median_of(means) * static_cast<double>(tree.size()));
    const Index clusters = tree.cluster_count() * network.processes();
    const double threshold = cluster_threshold(options.tolerance, entry / unit, norm / unit, clusters);
    return {unit, heuristic::border_share * threshold, options.tolerance};
}

/// Orders the pieces of one tree as both processes of a pair can: by the id in that tree.
Index key_of(Index id, bool far) { return 2 * id + (far ? 1 : 0); }

/// The skeletons of the other processes' pieces on one side.
struct GhostSkeletons {
    struct Entry {
        Index first, size, probes;  ///< in `rows`, where the probes follow the skeleton
        double probe_mass;
        Index first_charge;
    };
    std::vector<Index> rows;
    std::map<Index, Entry> entries;  ///< by the key of the piece in the forest
    std::vector<Index> charges;      ///< how many come from each process
};

/// One attempt at the border.
template <class T>
class BorderBuilder {
public:
    BorderBuilder(const Network& network, const Home& home, const SharedEntries& entries,
                  const SkeletonGoal& goal, const Options& options, std::vector<bool>& unfit)
        : network_(network),
          home_(home),
          tree_(*home.tree),
          entries_(entries),
          goal_(goal),
          options_(options),
          unfit_(unfit),
          ghosts_(exchange_ghosts(network, home, unfit, heuristic::ghost_samples(goal.attempt))) {
        for (const Ghosts::Peer& peer : ghosts_.peers)
            pairs_.push_back(pairs_with(tree_, unfit, ghosts_, peer));
    }

    /// Gives nothing if any process has found fault with its bases. It may then have more unfit clusters.
    std::optional<Border<T>> run() {
        const bool general = entries_.symmetry == Symmetry::general;
        made_.hermitian = !general && (!is_complex<T> || entries_.symmetry == Symmetry::hermitian);
        SkeletonBasis<T> rows = basis(row_side), cols;
        if (!made_.hermitian) cols = general ? basis(col_side) : conjugated(tree_, rows);
        const SkeletonBasis<T>& sources = made_.hermitian ? rows : cols;

        const GhostSkeletons ghost_cols = exchange_skeletons(sources);
        couple(row_side, rows, ghost_cols);
        if (general) couple(col_side, cols, exchange_skeletons(rows));
        if (network_.anywhere(missed_)) return std::nullopt;

        list_exports(sources);
        made_.route.received = ghost_cols.charges;
        made_.rows = std::move(rows.basis);
        made_.cols = std::move(cols.basis);
        return std::move(made_);
    }

private:
    void mark_unfit(const Cluster& t) {
        for (const Cluster* above = &t; above != nullptr; above = above->father) unfit_[above->id] = true;
    }

    SkeletonBasis<T> basis(Side side) {
        const Partners partners(tree_, [&](const auto& add) {
            for (const std::vector<Pair>& with_peer : pairs_)
                for (const Pair& pair : with_peer)
                    if (pair.own.far) add(*pair.own.cluster, pair.ghost.cluster->id);
        });
        BorderEntries<T> a(entries_, home_, side, ghosts_.forest, ghosts_.rows, options_);
        Scaling weights;
        weights[side].assign(tree_.size(), 1);
        for (const double mass : ghosts_.masses) weights[other(side)].push_back(std::sqrt(mass));
        a.source.set_scaling(std::move(weights));

        SkeletonBasis<T> found = find_skeletons<T>(a.source, side, partners, guide(), goal_, options_);
        Index rough = 0;
        for (const Cluster& t : tree_.clusters) {
            rough += found[t].rough ? 1 : 0;
            if (found[t].given_up) mark_unfit(t);
        }
        const bool is_suspect = goal_.attempt == 0 && heuristic::shows_jumps(rough, tree_.cluster_count());
        missed_ = missed_ || is_suspect || found[tree_.root()].given_up;
        return found;
    }

    /// After the first attempt, each fit includes so many points of each partner that few jumps can hide.
    SkeletonBasis<T> guide() const {
        if (goal_.attempt == 0) return {};
        SkeletonBasis<T> all(*ghosts_.forest);
        Random random(goal_.attempt);
        for (const Cluster& s : ghosts_.forest->clusters) {
            Skeleton<T> sample;
            sample.points = spread(s.size, heuristic::ghost_samples(goal_.attempt - 1), random);
            for (std::int32_t& at : sample.points) at += s.begin;
            sample.g = Matrix<T>(1, length(sample.points));
            for (Index j = 0; j < sample.size(); ++j)
                sample.g(0, j) = std::sqrt(s.size / static_cast<double>(sample.size()));
            all.set(s, {}, std::move(sample));
        }
        return all;
    }

    std::map<Index, Piece> own_pieces(Index process) const {
        std::map<Index, Piece> pieces;
        for (const Pair& pair : pairs_[process])
            pieces[key_of(pair.own.cluster->id, pair.own.far)] = pair.own;
        return pieces;
    }

    std::map<Index, Piece> ghost_pieces(Index process) const {
        std::map<Index, Piece> pieces;
        for (const Pair& pair : pairs_[process])
            pieces[key_of(ghosts_.origins[pair.ghost.cluster->id].id, pair.ghost.far)] = pair.ghost;
        return pieces;
    }

    static List<std::int32_t> points_of(Piece t, const SkeletonBasis<T>& own) {
        return t.far ? own[*t.cluster].points : positions_of(*t.cluster);
    }
    static Index charges_of(Piece t, const SkeletonBasis<T>& own) {
        return t.far ? own[*t.cluster].size() : t.cluster->size;
    }

    GhostSkeletons exchange_skeletons(const SkeletonBasis<T>& own) const {
        Mail mail(network_.processes());
        for (Index q = 0; q < network_.processes(); ++q)
            for (const auto& [key, t] : own_pieces(q)) {
                const List<std::int32_t> points = points_of(t, own);
                for (const Index number : {key, charges_of(t, own), length(points)})
                    mail[q].put_index(number);
                mail[q].put(own[*t.cluster].probe_mass);
                for (const Index at : points) mail[q].put_index(home_.rows[at]);
            }
        mail = network_.exchange(std::move(mail));

        GhostSkeletons found{{}, {}, std::vector<Index>(network_.processes())};
        for (Index q = 0, first_charge = 0; q < network_.processes(); ++q)
            for (const auto& [key, s] : ghost_pieces(q)) {
                if (mail[q].take_index() != key)
                    fail(Status::internal, "process ", q, " has found other blocks than process ",
                         network_.process(), "; all must run one build of the library");
                const Index size = mail[q].take_index(), points = mail[q].take_index();
                found.entries[key_of(s.cluster->id, s.far)] = {length(found.rows), size, points - size,
                                                               mail[q].take(), first_charge};
                for (Index i = 0; i < points; ++i) found.rows.push_back(mail[q].take_index());
                found.charges[q] += size;
                first_charge += size;
            }
        return found;
    }

    /// Checks the bases of one side against the skeletons of the other. The rows also get their couplings.
    void couple(Side side, const SkeletonBasis<T>& own, const GhostSkeletons& ghost) {
        BorderEntries<T> a(entries_, home_, side, ghosts_.forest, ghost.rows, options_);
        Progress progress(options_, "border", network_.processes());
        std::vector<double> squared_errors(tree_.clusters.size());
        for (const std::vector<Pair>& with_peer : pairs_) {
            for (const auto [t, s] : with_peer) {
                if (side == col_side && !t.far) continue;
                const GhostSkeletons::Entry& there = ghost.entries.at(key_of(s.cluster->id, s.far));
                List<std::int32_t> others(there.size + (t.far ? there.probes : 0));
                std::iota(others.begin(), others.end(), narrow(there.first));
                Matrix<T> block = a(points_of(t, own), others);
                if (t.far) {
                    Matrix<T> coefficients = product<T>(own[*t.cluster].g, block);
                    squared_errors[t.cluster->id] +=
                        squared_miss(own[*t.cluster], there, block, coefficients);
                    block = std::move(coefficients);
                }
                const ConstView<T> values = block.col_range(0, there.size);
                if (side == row_side && norm(values) > 0)
                    made_.couplings.push_back({t, there.first_charge, bulk_copy(values)});
            }
            progress.advance(1);
        }
        judge(own, squared_errors);
    }

    /// Estimates the squared error of a whole block, in units, from `entries` at its skeletons and probes.
    /// It overwrites those.
    double squared_miss(const Skeleton<T>& t, const GhostSkeletons::Entry& s, View<T> entries,
                        ConstView<T> coefficients) const {
        add_product<T>(entries, -1, t.values, coefficients);
        double sum = 0;
        for (Index j = 0; j < entries.cols(); ++j)
            for (Index i = 0; i < entries.rows(); ++i)
                sum += t.mass(i) * (j < s.size ? 1 : s.probe_mass) * abs2(entries(i, j) / goal_.unit);
        return sum;
    }

    /// Single clusters may miss, as long as all together keep what their truncations allow.
    void judge(const SkeletonBasis<T>& own, const std::vector<double>& squared_errors) {
        const auto allowed = [&](const Cluster& t) {
            return abs2(heuristic::allowed_border_miss * own[t].error);
        };
        if (std::accumulate(squared_errors.begin(), squared_errors.end(), 0.0) <= allowed(tree_.root()))
            return;
        missed_ = true;
        for (const Cluster& t : tree_.clusters)
            if (squared_errors[t.id] > allowed(t)) mark_unfit(t);
    }

    void list_exports(const SkeletonBasis<T>& cols) {
        made_.g.resize(tree_.clusters.size());
        made_.route = {
            std::vector<Index>(network_.processes()), {}, RouteName::to_borders, RouteName::from_borders};
        for (Index q = 0; q < network_.processes(); ++q)
            for (const auto& [key, s] : own_pieces(q)) {
                Matrix<T>& g = made_.g[s.cluster->id];
                if (s.far && g.empty()) g = cols[*s.cluster].g.clone();
                made_.exports.push_back(s);
                made_.route.sent[q] += charges_of(s, cols);
            }
    }

    const Network& network_;
    const Home& home_;
    const ClusterTree& tree_;
    const SharedEntries& entries_;
    SkeletonGoal goal_;
    const Options& options_;
    std::vector<bool>& unfit_;
    Ghosts ghosts_;
    std::vector<std::vector<Pair>> pairs_;  ///< by process
    bool missed_ = false;
    Border<T> made_;
};

}  // namespace

template <class T>
Border<T> build_border(const Network& network, const Home& home, const SharedEntries& entries,
                       const Options& options) {
    std::vector<bool> unfit(home.tree->clusters.size());
    SkeletonGoal goal = border_goal<T>(network, home, entries, options);
    for (; goal.attempt < heuristic::border_attempts; ++goal.attempt) {
        std::optional<Border<T>> border =
            BorderBuilder<T>(network, home, entries, goal, options, unfit).run();
        if (border) return std::move(*border);
    }
    fail(Status::no_convergence, "the blocks between the subdomains keep missing the tolerance of ",
         options.tolerance, " at sampled entries; they are noisy, or do not belong to the points");
}

template Border<double> build_border(const Network&, const Home&, const SharedEntries&, const Options&);
template Border<Complex> build_border(const Network&, const Home&, const SharedEntries&, const Options&);

}  // namespace h2
