// Every domain is first cut by a plane, in the user's coordinates or in those of an Embedding. With the
// latter, METIS gets a turn wherever that cut looks poor. The vertices are nodes, if several unknowns belong
// to one.
#include "tree/dissection.hpp"

#include <array>

#include <mutex>

#include "support/grains.hpp"
#include "support/pool.hpp"
#include "tree/builder.hpp"
#include "tree/cutter.hpp"
#include "tree/defaults.hpp"
#include "tree/embedding.hpp"
#include "tree/frame.hpp"
#include "tree/metis.hpp"
#include "tree/minimum_degree.hpp"
#include "tree/nodes.hpp"
#include "tree/regroup.hpp"
#include "tree/thinning.hpp"

namespace h2 {
namespace {

double solid_separator(Index size) { return std::pow(static_cast<double>(size), 2.0 / 3); }

/// What a plane may cost before METIS tries too, in units of the separators of a plane mesh and of a solid
/// one.
struct Allowance {
    double plane = defaults::plane_allowance, solid = defaults::solid_allowance;

    bool covers(double cost, Index size) const {
        return cost <= plane * std::sqrt(size) &&
               (size < defaults::least_for_solid || cost <= solid * solid_separator(size));
    }
    /// For the subdomains of a domain whose best cut had this cost.
    Allowance after(double cost, Index size) const {
        const double allowed = defaults::plane_slack * cost;
        return {std::max(defaults::plane_allowance, allowed / std::sqrt(size)),
                std::max(solid, allowed / solid_separator(size))};
    }
};

template <class P>
class Dissection {
public:
    Dissection(const P& pattern, const Flags& hubs, int dim, const double* points, Index node_size,
               const Options& options)
        : pattern_(pattern),
          hubs_(hubs),
          dim_(dim),
          is_stencil_(is_stencil(pattern)),
          domain_leaf_size_(
              std::max<Index>(options.leaf_size.value_or(defaults::domain_leaf_size) / node_size, 1)),
          separator_leaf_size_(
              std::max<Index>(options.leaf_size.value_or(defaults::separator_leaf_size(dim)) / node_size, 1)),
          supports_(pattern, hubs, dim, points),
          builder_(pattern.n, dim, points, options),
          marks_(pattern.n),
          heights_(pattern.n) {}

    /// Returns NULL if the coordinates do not match the graph: some large domain has no thin separator.
    /// It gets the points `given`, if the planes were to cut in others.
    TreePtr by_coordinates(const double* given = nullptr) {
        Index end = pattern_.n;
        for (Index at = length(hubs_) - 1; at >= 0; --at) {
            if (hubs_[builder_.arrangement().index(at)] == 0) continue;
            --end;
            builder_.arrangement().swap(at, end);
        }
        build(end, {});
        if (mismatch_) return nullptr;
        if (given != nullptr) {
            builder_.replace_points(given);
            supports_ = Supports(pattern_, hubs_, dim_, given);
        }
        return builder_.finish(Coordinates::given, &supports_);
    }

    TreePtr by_graph(const Graph& graph, Embedding& embedding) {
        const Index end = length(embedding.order);
        for (std::int32_t v = 0; v < length(hubs_); ++v)
            if (hubs_[v] != 0) embedding.order.push_back(v);
        builder_.arrangement().permute({0, pattern_.n}, embedding.order.data());
        component_ends_ = embedding.ends;
        metis_.emplace(graph);
        thinning_.emplace(graph);
        build(end, {.plane = embedding.is_solid ? HUGE_VAL : defaults::plane_allowance});
        return builder_.finish(Coordinates::embedded, &supports_);
    }

    /// After by_graph().
    bool has_thin_separators() const { return has_thin_separators_; }

private:
    /// What one task works with.
    struct Worker {
        TreeBuilder& builder;
        Cutter<P> cutter;
    };

    Cutter<P> cutter_for(TreeBuilder& builder) {
        return {pattern_, supports_, builder.arrangement(), marks_.data()};
    }

    /// The hubs lie from `end` on.
    void build(Index end, Allowance allowance) {
        builder_.make_root_a_domain();
        Worker worker{builder_, cutter_for(builder_)};
        if (end < pattern_.n && pattern_.n > domain_leaf_size_)
            add_sons(worker, 0, {end, 0, pattern_.n - end}, builder_.levels() + 1, allowance);
        else
            dissect(worker, 0, builder_.levels(), allowance);
        if (!mismatch_) order_domain_leaves();
    }

    void dissect(Worker& worker, int id, int levels, Allowance allowance) {
        const Positions range = worker.builder.positions(id);
        const Index size = range.size();
        if (mismatch_) return;
        if (size <= domain_leaf_size_) return worker.builder.reached(id);
        if (const std::optional<Cut> cut = between_components(range))
            return add_sons(worker, id, *cut, levels, allowance);

        const std::span<const std::int32_t> vertices = worker.builder.arrangement().indices(range);
        Cut cut = worker.cutter.by_plane(range, levels, metis_ ? nullptr : supports_.mean_reach());
        if (is_worth_thinning(cut, size))
            cut = worker.cutter.better_of(cut, thinned(cut, vertices), range, levels);
        if (!metis_) {
            if (is_too_thick(cut, size)) mismatch_ = true;
        } else if (size >= defaults::least_for_metis && !allowance.covers(cut.cost(), size)) {
            cut = worker.cutter.better_of(cut, metis_->parts(vertices), range, levels);
            allowance = allowance.after(cut.cost(), size);
            if (is_judged(size) && cut.cost() > defaults::no_mesh_separator * solid_separator(size))
                has_thin_separators_ = false;
        } else if (std::isinf(allowance.plane)) {
            allowance = allowance.after(cut.cost(), size);
        }
        if (!mismatch_) add_sons(worker, id, cut, levels, allowance);
    }

    /// Large subdomains are tasks. The tree is the same for any number of threads.
    void add_sons(Worker& worker, int id, const Cut& cut, int levels, Allowance allowance) {
        TreeBuilder& builder = worker.builder;
        List<int> domains;
        for (const Index size : {cut.left, cut.right})
            if (size > 0) domains.push_back(builder.add_domain(id, size));
        if (cut.separator > 0) {
            const int separator = builder.add_son(id, cut.separator);
            for (const std::int32_t v : builder.arrangement().indices(builder.positions(separator)))
                heights_[v] = static_cast<std::uint8_t>(levels);
            builder.bisect(separator, separator_leaf_size_, levels - 1);
        }

        const Index least =
            std::max(grain::dissected_vertices, pattern_.n / (4 * grain::domains_per_thread * Team::size()));
        if (Team::size() == 1 || std::min(cut.left, cut.right) < least) {
            for (const int domain : domains) dissect(worker, domain, levels - 1, allowance);
            return;
        }
        std::array branches{builder.branch(domains[0]), builder.branch(domains[1])};
        parallel_for(2, [&](Index k) {
            Worker own{branches[k], cutter_for(branches[k])};
            dissect(own, 0, levels - 1, allowance);
        });
        for (Index k = 0; k < 2; ++k) builder.graft(domains[k], branches[k]);
    }

    /// Several components part near the middle.
    /// As they are sorted by size, that isolates one or shrinks by 2/3.
    std::optional<Cut> between_components(Positions range) const {
        const auto first = std::upper_bound(component_ends_.begin(), component_ends_.end(), range.begin);
        if (first == component_ends_.end() || *first >= range.end) return {};
        const Index middle = range.begin + range.size() / 2;
        auto end = std::lower_bound(first, component_ends_.end(), middle);
        if (end != first && middle - end[-1] <= *end - middle) --end;
        return Cut{*end - range.begin, range.end - *end, 0};
    }

    bool is_judged(Index size) const {
        return size >= std::max(defaults::least_for_mismatch, pattern_.n / defaults::smallest_judged_part);
    }

    bool is_too_thick(const Cut& cut, Index size) const {
        if (!is_judged(size)) return false;
        const auto vertices = static_cast<double>(size);
        const double in_a_mesh = dim_ <= 2 ? std::sqrt(vertices) : solid_separator(size);
        const double most =
            std::min(defaults::thickest_share * vertices, defaults::thickest_factor * in_a_mesh);
        return static_cast<double>(cut.separator) > most;
    }

    bool is_worth_thinning(const Cut& cut, Index size) const {
        if (size < defaults::least_for_thinning || size < defaults::thinned_share * pattern_.n) return false;
        if (cut.separator == 0 || cut.separator > size / 2) return false;
        return !cut.is_even || !is_stencil_;
    }

    std::vector<Place> thinned(const Cut& cut, std::span<const std::int32_t> vertices) {
        std::vector<Place> places(vertices.size(), in_separator);
        std::fill_n(std::fill_n(places.begin(), cut.left, in_left), cut.right, in_right);
        thinning().thin(vertices, places,
                        length(vertices) >= defaults::widely_thinned_share * pattern_.n ? 2 : 1);
        return places;
    }

    Thinning& thinning() {
        const std::lock_guard lock(making_thinning_);
        if (!thinning_) thinning_.emplace(own_graph_.emplace(pattern_, hubs_));
        return *thinning_;
    }

    /// Puts those last that touch separators, each separator's together, so that the factor's blocks below
    /// the leaf begin with zero columns.
    void order_domain_leaves() {
        std::uint8_t* touched = marks_.data();
        const std::uint8_t* heights = heights_.data();
        for (Index u = 0; u < pattern_.n; ++u) {
            std::uint8_t highest = touched[u];
            if (heights[u] == 0)
                pattern_.for_row(u, [&](Index v) { highest = std::max(highest, heights[v]); });
            else
                pattern_.for_row(u, [&](Index v) { touched[v] = std::max(touched[v], heights[u]); });
            touched[u] = highest;
        }
        Cutter<P> cutter = cutter_for(builder_);
        for (const Cluster& t : builder_.clusters())
            if (t.domain && t.is_leaf())
                cutter.group({t.begin, t.end()}, builder_.levels() + 2,
                             [&](Index i) { return touched[builder_.arrangement().index(t.begin + i)]; });
    }

    P pattern_;
    const Flags& hubs_;
    int dim_;
    bool is_stencil_;
    Index domain_leaf_size_, separator_leaf_size_;
    Supports supports_;
    TreeBuilder builder_;
    std::vector<std::uint8_t> marks_;  ///< by vertex; zero between cuts
    /// By vertex; zero in domains, and higher for separators nearer the root.
    std::vector<std::uint8_t> heights_;
    std::span<const Index> component_ends_;
    std::optional<MetisSeparators> metis_;
    std::optional<Graph> own_graph_;  ///< A + Aᵀ, if the pattern is not known to be that
    std::optional<Thinning> thinning_;
    std::mutex making_thinning_;
    std::atomic<bool> mismatch_ = false, has_thin_separators_ = true;
};

/// The points of a plane mesh in a frame with thinner separators, or none. A solid keeps its axes: diagonal
/// planes would halve the work of an exact factor, but a loose one would need half as many steps again.
template <class P>
std::vector<double> in_better_frame(const P& pattern, const Flags& hubs, int dim, const double* points) {
    if (dim != 2 || pattern.n < defaults::least_for_frame) return {};
    const Frame frame =
        thinnest_frame(sample_stars(pattern, hubs, pattern.n, dim, points, std::identity()), dim);
    if (!(frame.gain > defaults::worthwhile_frame)) return {};
    std::vector<double> turned;
    reserve_large(turned, pattern.n * dim);
    turned.assign(points, points + pattern.n * dim);
    for (Index v = 0; v < pattern.n; ++v) frame.apply(&turned[v * dim]);
    if (!std::ranges::all_of(turned, [](double x) { return is_finite(x); })) return {};
    return turned;
}

/// NULL if there are points, and they do not match the graph.
template <class P>
TreePtr dissect(const P& pattern, int dim, const double* points, Index node_size, const Options& options) {
    const Flags hubs = find_hubs(pattern);
    if (points != nullptr) {
        const std::vector<double> turned = in_better_frame(pattern, hubs, dim, points);
        if (turned.empty())
            return Dissection(pattern, hubs, dim, points, node_size, options).by_coordinates();
        return Dissection(pattern, hubs, dim, turned.data(), node_size, options).by_coordinates(points);
    }
    const Graph graph(pattern, hubs);
    Embedding embedding = embed(graph, hubs);
    Dissection dissection(graph.pattern(), hubs, Embedding::dim, embedding.points.data(), node_size, options);
    const TreePtr tree = dissection.by_graph(graph, embedding);
    return dissection.has_thin_separators() ? tree
                                            : or_minimum_degree(tree, Graph(pattern, {}), node_size, options);
}

/// The leaves have room for the largest node throughout. Where nodes are smaller, a cluster may fit into one
/// leaf.
TreePtr with_full_leaves(const TreePtr& tree, const Options& options) {
    std::vector<std::int32_t> leaves = leaf_ids(*tree);
    bool has_merged = false;
    for (Index id = tree->cluster_count() - 1; id >= 0; --id) {
        const Cluster& t = tree->clusters[id];
        const Index usual = t.domain ? defaults::domain_leaf_size : defaults::separator_leaf_size(tree->dim);
        if (t.is_leaf() || t.size > options.leaf_size.value_or(usual)) continue;
        std::fill_n(leaves.begin() + t.begin, t.size, t.id);
        has_merged = true;
    }
    return has_merged ? regroup(*tree, leaves) : tree;
}

template <class Int>
TreePtr dissect_nodes(const Pattern<Int>& pattern, int dim, const double* points, const Options& options) {
    const std::optional<Nodes> nodes = find_nodes(pattern, dim, points, options);
    if (!nodes) return dissect(pattern, dim, points, 1, options);
    const double* node_points = points != nullptr ? nodes->points.data() : nullptr;
    const TreePtr tree = dissect(nodes->pattern(), dim, node_points, nodes->largest, options);
    if (!tree) return nullptr;
    const TreePtr of_unknowns = expand(*tree, *nodes, points);
    return has_far_blocks(*tree) ? with_full_leaves(of_unknowns, options) : of_unknowns;
}

}  // namespace

template <class Int>
TreePtr tree_from_graph(const Pattern<Int>& pattern, int dim, const double* points, const Options& options) {
    require(pattern.n % options.block_size == 0, "n is ", pattern.n,
            ", which is not a multiple of the block size ", options.block_size);
    const TreePtr tree = points != nullptr ? dissect_nodes(pattern, dim, points, options) : nullptr;
    return tree ? tree : dissect_nodes(pattern, 0, nullptr, options);
}

template TreePtr tree_from_graph(const Pattern<std::int32_t>&, int, const double*, const Options&);
template TreePtr tree_from_graph(const Pattern<std::int64_t>&, int, const double*, const Options&);

}  // namespace h2
