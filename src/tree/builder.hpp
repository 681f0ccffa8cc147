// Grows a cluster tree from its root.
#pragma once

#include "support/progress.hpp"
#include "tree/supports.hpp"

namespace h2 {

/// Whether the points are the user's, or are made up from distances in a graph.
enum class Coordinates { given, embedded };

/// Clusters go by id here, because they move until the tree is finished.
class TreeBuilder {
public:
    /// Starts with a root over a copy of the points.
    TreeBuilder(Index n, int dim, const double* points, const Options& options);

    Arrangement& arrangement() { return arrangement_; }
    const std::vector<Cluster>& clusters() const { return clusters_; }
    Positions positions(int id) const { return {clusters()[id].begin, clusters()[id].end()}; }

    /// The bound on the depth, 2 ⌈log₂ n⌉ + 4.
    int levels() const { return 2 * halvings(tree_->size()) + 4; }

    void make_root_a_domain() { clusters_.front().domain = true; }

    /// Appends a son, which starts where its elder brother ends. Brothers are added one after the other.
    int add_son(int father, Index size);
    /// The same for a son that is a domain.
    int add_domain(int father, Index size);

    /// Bisects a cluster down to leaves, within `levels` levels, and orders the leaves' points.
    void bisect(int id, Index leaf_size, int levels);

    /// A builder for another task, whose cluster 0 is the leaf `id` of this one.
    TreeBuilder branch(int id) const { return {*this, clusters_[id]}; }
    /// Takes over the clusters of that branch.
    void graft(int id, const TreeBuilder& branch);

    /// Reports that a leaf has been reached.
    void reached(int id) { progress_->advance(clusters()[id].size); }

    /// Links the clusters and gives them boxes around their points, or around the supports if there are any.
    TreePtr finish(Coordinates coordinates, const Supports* supports);
    /// The same with boxes around those of the unknowns, which are in the user's order.
    TreePtr finish(const double* lower, const double* upper);

    /// The same with one box for all clusters, so that no block is far.
    TreePtr finish_without_geometry();

    /// Takes other points, in the user's order, for the clusters that it has made.
    void replace_points(const double* points);

    /// Replaces each node i by the unknowns i · block_size …, which have these points in the user's order.
    /// Only finish() may follow.
    void expand_nodes(Index block_size, const double* points);

private:
    TreeBuilder(const TreeBuilder& trunk, const Cluster& top);
    void link();
    /// extent(position, axis) is the interval that an unknown covers.
    template <class Extent>
    void enclose(const Extent& extent);
    template <class Extent>
    void enclose_leaf(const Cluster& t, const Extent& extent);
    void enclose_sons(const Cluster& t);

    std::shared_ptr<ClusterTree> tree_;
    std::vector<Cluster> clusters_;  ///< until they are linked
    std::vector<std::int32_t> fathers_;
    Arrangement arrangement_;
    std::optional<double> eta_;
    std::shared_ptr<Progress> progress_;
};

/// Geometric clusters of n finite points in dim ≥ 1 dimensions. Cost: O(dim n log n) for any distribution.
/// The block size of the options divides n.
TreePtr tree_from_points(Index n, int dim, const double* points, const Options& options);

/// The same for the centres of finite boxes, with clusters that enclose the boxes.
TreePtr tree_from_boxes(Index n, int dim, const double* lower, const double* upper, const Options& options);

}  // namespace h2
