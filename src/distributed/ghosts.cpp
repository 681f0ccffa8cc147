#include "distributed/ghosts.hpp"

#include "distributed/box.hpp"
#include "distributed/heuristics.hpp"
#include "matrix/selection.hpp"

namespace h2 {
namespace {

/// Describes the tree to a process whose subdomain lies in `viewer`, fathers first.
class GhostWriter {
public:
    GhostWriter(const Home& home, const std::vector<bool>& unfit, Index samples, BoxView viewer, double eta)
        : home_(home),
          unfit_(unfit),
          samples_(samples),
          viewer_(viewer),
          closed_(std::min(heuristic::opened_cluster, eta / 2)) {}

    void write(Letter& letter, const Cluster& t) {
        const ClusterTree& tree = *home_.tree;
        const bool open = unfit_[t.id] || !BoxView::of(tree, t).is_far_from(viewer_, closed_);
        letter.put_index(t.id);
        letter.put_index(unfit_[t.id] ? 1 : 0);
        letter.put(std::span(tree.lower(t), Index{2} * tree.dim));
        letter.put_index(open ? t.son_count : 0);
        if (open && !t.is_leaf()) {
            for (const Cluster& son : t.sons()) write(letter, son);
            return;
        }
        const List<std::int32_t> sample = spread(t.size, open ? t.size : samples_, random_);
        letter.put_index(length(sample));
        letter.put(t.size / static_cast<double>(sample.size()));
        for (const Index i : sample) {
            letter.put_index(home_.rows[t.begin + i]);
            letter.put(std::span(tree.point(t.begin + i), tree.dim));
        }
    }

private:
    const Home& home_;
    const std::vector<bool>& unfit_;
    Index samples_;
    BoxView viewer_;
    double closed_;  ///< so far below eta that no block needs the sons of a closed cluster
    Random random_;
};

/// Clusters go by id here, because they move until the forest is finished.
class GhostReader {
public:
    explicit GhostReader(int dim) {
        forest_->dim = dim;
        forest_->has_points = true;
        add_clusters(1);
    }

    /// Returns the id of its root.
    Index read_tree(Letter& letter) {
        const Index root = add_clusters(1);
        read(letter, root);
        return root;
    }

    Ghosts finish() {
        std::vector<Cluster>& all = forest_->clusters;
        all.front().size = narrow(length(made_.rows));
        for (Cluster& t : all) {
            if (t.is_leaf()) continue;
            t.first_son = &all[first_sons_[t.id]];
            for (int i = 0; i < t.son_count; ++i) all[first_sons_[t.id] + i].father = &t;
        }
        made_.forest = std::move(forest_);
        return std::move(made_);
    }

private:
    /// Returns the id of the first.
    Index add_clusters(Index count) {
        const Index first = forest_->cluster_count(), end = first + count;
        for (Index id = first; id < end; ++id) forest_->clusters.push_back({.id = narrow(id)});
        forest_->boxes.resize(end * 2 * forest_->dim);
        made_.origins.resize(end);
        first_sons_.resize(end);
        return first;
    }

    void read(Letter& letter, Index id) {
        const Index begin = length(made_.rows), corners = Index{2} * forest_->dim;
        made_.origins[id].id = narrow(letter.take_index());
        made_.origins[id].unfit = letter.take_index() != 0;
        std::ranges::copy(letter.take(corners), forest_->boxes.begin() + id * corners);
        const Index sons = letter.take_index(), first_son = add_clusters(sons);
        for (Index i = 0; i < sons; ++i) read(letter, first_son + i);
        if (sons == 0) read_sample(letter);

        first_sons_[id] = first_son;
        Cluster& t = forest_->clusters[id];
        t.begin = narrow(begin);
        t.size = narrow(length(made_.rows) - begin);
        t.son_count = static_cast<std::int16_t>(sons);
    }

    void read_sample(Letter& letter) {
        const Index count = letter.take_index();
        const double mass = letter.take();
        for (Index i = 0; i < count; ++i) {
            made_.rows.push_back(letter.take_index());
            made_.masses.push_back(mass);
            std::ranges::copy(letter.take(forest_->dim), std::back_inserter(forest_->points));
        }
    }

    std::shared_ptr<ClusterTree> forest_ = std::make_shared<ClusterTree>();
    std::vector<Index> first_sons_;
    Ghosts made_;
};

struct PairFinder {
    const ClusterTree& tree;
    const std::vector<bool>& unfit;
    const Ghosts& ghosts;
    double eta;
    std::vector<Pair> pairs{};

    /// Splits what is neither far nor a leaf. If both are so, it splits the larger.
    void visit(const Cluster& t, const Cluster& s) {
        const BoxView t_box = BoxView::of(tree, t), s_box = BoxView::of(*ghosts.forest, s);
        const bool t_far = !unfit[t.id] && t_box.is_far_from(s_box, eta);
        const bool s_far = !ghosts.origins[s.id].unfit && s_box.is_far_from(t_box, eta);
        const bool t_open = !t_far && !t.is_leaf(), s_open = !s_far && !s.is_leaf();
        if (!t_open && !s_open) return pairs.push_back({{&t, t_far}, {&s, s_far}});
        const bool split_t = t_open && (!s_open || t_box.diameter() >= s_box.diameter());
        const bool split_s = s_open && (!t_open || s_box.diameter() >= t_box.diameter());
        for (const Cluster& row : split_t ? t.sons() : std::span(&t, 1))
            for (const Cluster& col : split_s ? s.sons() : std::span(&s, 1)) visit(row, col);
    }
};

}  // namespace

Ghosts exchange_ghosts(const Network& network, const Home& home, const std::vector<bool>& unfit,
                       Index samples) {
    const ClusterTree& tree = *home.tree;
    Letter own;
    if (tree.size() > 0) {
        own.put(tree.eta);
        own.put(std::span(tree.lower(tree.root()), Index{2} * tree.dim));
    }
    Mail subdomains = network.broadcast(own), outgoing(network.processes());
    std::vector<double> etas(network.processes());
    for (Index q = 0; q < network.processes(); ++q) {
        if (q == network.process() || tree.size() == 0 || subdomains[q].is_read()) continue;
        etas[q] = std::min(tree.eta, subdomains[q].take());
        const double* corners = subdomains[q].take(Index{2} * tree.dim).data();
        GhostWriter(home, unfit, samples, {corners, corners + tree.dim, tree.dim}, etas[q])
            .write(outgoing[q], tree.root());
    }

    GhostReader reader(tree.dim);
    std::vector<std::optional<Index>> roots;
    for (Letter& letter : network.exchange(std::move(outgoing)))
        roots.push_back(letter.is_read() ? std::nullopt : std::optional(reader.read_tree(letter)));
    Ghosts ghosts = reader.finish();
    for (const std::optional<Index>& root : roots)
        ghosts.peers.push_back({root ? &ghosts.forest->clusters[*root] : nullptr, etas[ghosts.peers.size()]});
    return ghosts;
}

std::vector<Pair> pairs_with(const ClusterTree& tree, const std::vector<bool>& unfit, const Ghosts& ghosts,
                             const Ghosts::Peer& peer) {
    PairFinder finder{tree, unfit, ghosts, peer.eta};
    if (peer.root != nullptr) finder.visit(tree.root(), *peer.root);
    return std::move(finder.pairs);
}

}  // namespace h2
