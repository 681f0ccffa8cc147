#include "tree/builder.hpp"

#include <numeric>

#include "support/grains.hpp"
#include "tree/defaults.hpp"

namespace h2 {
namespace {

std::shared_ptr<ClusterTree> root_over(Index n, int dim, const double* points) {
    auto tree = std::make_shared<ClusterTree>();
    tree->dim = dim;
    reserve_large(tree->points, n * dim);
    tree->points.assign(points, points + n * dim);
    tree->order = large_vector<std::int32_t>(n);
    std::iota(tree->order.begin(), tree->order.end(), 0);
    return tree;
}

double radius(const ClusterTree& tree, const Cluster& t) {
    double r = 0;
    for (int d = 0; d < tree.dim; ++d) r = std::hypot(r, tree.upper(t)[d] / 2 - tree.lower(t)[d] / 2);
    return r;
}

/// The exponent in size ∝ diameter^dimension, between some hundred clusters and their ancestors.
double intrinsic_dimension(const ClusterTree& tree) {
    constexpr Index samples = 512, least_size = 8, growth = 16;
    double log_sizes = 0, log_radii = 0;
    const Index stride = (tree.cluster_count() / samples) | 1;  // odd, to meet first and second sons alike
    for (Index id = 1; id < tree.cluster_count(); id += stride) {
        const Cluster* small = &tree.clusters[id];
        while (small->father != nullptr && small->size < least_size) small = small->father;
        const Cluster* large = small;
        while (large->father != nullptr && large->size < growth * small->size) large = large->father;
        const double ratio = radius(tree, *large) / radius(tree, *small);
        if (!is_finite(ratio)) continue;
        log_sizes += std::log(static_cast<double>(large->size) / small->size);
        log_radii += std::log(ratio);
    }
    return log_radii > 0 ? log_sizes / log_radii : tree.dim;
}

/// The mean point of each node.
std::vector<double> node_points(Index nodes, Index block_size, int dim, const double* points) {
    std::vector<double> means = large_vector<double>(nodes * dim);
    for (Index i = 0; i < nodes * block_size; ++i)
        for (int d = 0; d < dim; ++d) {
            double& mean = means[i / block_size * dim + d];
            mean = std::lerp(mean, points[i * dim + d], 1 / static_cast<double>(i % block_size + 1));
        }
    return means;
}

/// Clusters the nodes of n unknowns, down to leaves of `leaf_size` unknowns or of one node.
template <class Finish>
TreePtr bisect_nodes(Index n, int dim, const double* points, Index leaf_size, const Options& options,
                     const Finish& finish) {
    const Index block_size = options.block_size, nodes = n / block_size;
    TreeBuilder builder(
        nodes, dim, block_size == 1 ? points : node_points(nodes, block_size, dim, points).data(), options);
    builder.bisect(0, std::max<Index>(leaf_size / block_size, 1), builder.levels());
    builder.expand_nodes(block_size, points);
    return finish(builder);
}

}  // namespace

TreeBuilder::TreeBuilder(Index n, int dim, const double* points, const Options& options)
    : tree_(root_over(n, dim, points)),
      fathers_{0},
      arrangement_(*tree_),
      eta_(options.eta),
      progress_(std::make_shared<Progress>(options, "clustering", n)) {
    reserve_large(clusters_, n / 6);  // enough for the usual leaf sizes, and the rest is never touched
    clusters_.push_back({.size = narrow(n)});
}

TreeBuilder::TreeBuilder(const TreeBuilder& trunk, const Cluster& top)
    : tree_(trunk.tree_), clusters_{top}, fathers_{0}, arrangement_(*tree_), progress_(trunk.progress_) {}

void TreeBuilder::graft(int id, const TreeBuilder& branch) {
    const std::int32_t shift = narrow(length(clusters_) - 1);
    clusters_[id].son_count = branch.clusters_.front().son_count;
    for (Index k = 1; k < length(branch.clusters_); ++k) {
        clusters_.push_back(branch.clusters_[k]);
        clusters_.back().id += shift;
        fathers_.push_back(branch.fathers_[k] == 0 ? id : branch.fathers_[k] + shift);
    }
}

int TreeBuilder::add_son(int father, Index size) {
    std::vector<Cluster>& all = clusters_;
    const Index begin = all[father].is_leaf() ? all[father].begin : all.back().end();
    ++all[father].son_count;
    all.push_back({.id = narrow(length(all)), .begin = narrow(begin), .size = narrow(size)});
    fathers_.push_back(father);
    return all.back().id;
}

int TreeBuilder::add_domain(int father, Index size) {
    const int id = add_son(father, size);
    clusters_[id].domain = true;
    return id;
}

void TreeBuilder::bisect(int id, Index leaf_size, int levels) {
    const Positions range = positions(id);
    if (range.size() <= leaf_size) {
        arrangement_.sort(range, 2 * halvings(range.size()));
        reached(id);
        return;
    }
    const Index middle = arrangement_.halve(range, levels).middle;
    const int first = add_son(id, middle - range.begin);
    const int second = add_son(id, range.end - middle);
    if (Team::size() > 1 &&
        range.size() > std::max(grain::bisected_points, tree_->size() / (4 * Team::size()))) {
        std::array branches{branch(first), branch(second)};
        parallel_for(2, [&](Index k) { branches[k].bisect(0, leaf_size, levels - 1); });
        graft(first, branches[0]);
        graft(second, branches[1]);
        return;
    }
    bisect(first, leaf_size, levels - 1);
    bisect(second, leaf_size, levels - 1);
}

void TreeBuilder::link() {
    progress_->advance(0);
    std::vector<Cluster>& all = tree_->clusters;
    all = clusters_;  // without the spare room
    clusters_ = std::vector<Cluster>();
    for (Index id = length(all) - 1; id > 0; --id) {
        all[id].father = &all[fathers_[id]];
        all[fathers_[id]].first_son = &all[id];
    }
    tree_->position = large_vector<std::int32_t>(tree_->size());
    for (std::int32_t at = 0; at < tree_->size(); ++at) tree_->position[tree_->order[at]] = at;
}

void TreeBuilder::replace_points(const double* points) {
    const Index dim = tree_->dim;
    for (Index at = 0; at < tree_->size(); ++at)
        for (Index d = 0; d < dim; ++d) tree_->points[at * dim + d] = points[tree_->order[at] * dim + d];
}

void TreeBuilder::expand_nodes(Index block_size, const double* points) {
    if (block_size == 1) return;
    const Index n = tree_->size() * block_size, dim = tree_->dim;
    std::vector<std::int32_t> order = large_vector<std::int32_t>(n);
    tree_->points = large_vector<double>(n * dim);
    for (Index at = 0; at < n; ++at) {
        order[at] = narrow(tree_->order[at / block_size] * block_size + at % block_size);
        std::copy_n(points + order[at] * dim, dim, tree_->points.data() + at * dim);
    }
    tree_->order = std::move(order);
    tree_->block_size = block_size;
    for (Cluster& t : clusters_) {
        t.begin = narrow(t.begin * block_size);
        t.size = narrow(t.size * block_size);
    }
}

template <class Extent>
void TreeBuilder::enclose_leaf(const Cluster& t, const Extent& extent) {
    constexpr double largest = std::numeric_limits<double>::max();
    const Index dim = tree_->dim;
    if (t.size == 0) return;
    for (Index d = 0; d < dim; ++d) {
        double low = largest, high = -largest;
        for (Index at = t.begin; at < t.end(); ++at) {
            const auto [from, to] = extent(at, d);
            low = std::min(low, from);
            high = std::max(high, to);
        }
        tree_->boxes[2 * dim * t.id + d] = std::max(low, -largest);
        tree_->boxes[2 * dim * t.id + dim + d] = std::min(high, largest);
    }
}

void TreeBuilder::enclose_sons(const Cluster& t) {
    const Index dim = tree_->dim;
    double* box = tree_->boxes.data() + 2 * dim * t.id;
    std::copy_n(tree_->lower(*t.first_son), 2 * dim, box);
    for (const Cluster& son : t.sons().subspan(1))
        for (Index d = 0; d < dim; ++d) {
            box[d] = std::min(box[d], tree_->lower(son)[d]);
            box[dim + d] = std::max(box[dim + d], tree_->upper(son)[d]);
        }
}

template <class Extent>
void TreeBuilder::enclose(const Extent& extent) {
    tree_->boxes = large_vector<double>(2 * tree_->cluster_count() * tree_->dim);
    for (auto t = tree_->clusters.rbegin(); t != tree_->clusters.rend(); ++t) {
        if (t->is_leaf())
            enclose_leaf(*t, extent);
        else
            enclose_sons(*t);
    }
}

TreePtr TreeBuilder::finish(Coordinates coordinates, const Supports* supports) {
    link();
    enclose([&](Index at, Index d) {
        const double margin = supports != nullptr ? supports->reach(tree_->order[at], d) / 2 : 0;
        return std::pair{tree_->point(at)[d] - margin, tree_->point(at)[d] + margin};
    });
    tree_->has_points = coordinates == Coordinates::given;
    tree_->eta = eta_ ? *eta_ : defaults::eta(intrinsic_dimension(*tree_));
    return std::move(tree_);
}

TreePtr TreeBuilder::finish(const double* lower, const double* upper) {
    link();
    enclose([&](Index at, Index d) {
        const Index k = Index{tree_->order[at]} * tree_->dim + d;
        return std::pair{lower[k], upper[k]};
    });
    tree_->has_points = true;
    tree_->has_extents = true;
    tree_->eta = eta_ ? *eta_ : defaults::box_eta(intrinsic_dimension(*tree_));
    return std::move(tree_);
}

TreePtr TreeBuilder::finish_without_geometry() {
    link();
    enclose([](Index /*at*/, Index /*d*/) { return std::pair{-1.0, 1.0}; });
    tree_->eta = eta_.value_or(defaults::eta(0));
    return std::move(tree_);
}

TreePtr tree_from_points(Index n, int dim, const double* points, const Options& options) {
    return bisect_nodes(n, dim, points, options.leaf_size.value_or(defaults::point_leaf_size), options,
                        [](TreeBuilder& builder) { return builder.finish(Coordinates::given, nullptr); });
}

TreePtr tree_from_boxes(Index n, int dim, const double* lower, const double* upper, const Options& options) {
    std::vector<double> centres = large_vector<double>(n * dim);
    for (Index k = 0; k < n * dim; ++k) centres[k] = std::midpoint(lower[k], upper[k]);
    const Index leaf_size = options.leaf_size.value_or(defaults::box_leaf_size(options.block_size));
    return bisect_nodes(n, dim, centres.data(), leaf_size, options,
                        [&](TreeBuilder& builder) { return builder.finish(lower, upper); });
}

}  // namespace h2
