// Every domain is first cut by a plane, in the user's coordinates or in those of an Embedding. With the
// latter, METIS gets a turn wherever that cut looks poor. The vertices are nodes, if several unknowns belong
// to one.
#include "tree/dissection.hpp"

#include <array>

#include "tree/builder.hpp"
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

/// The sizes of two subdomains and their separator, which lie in this order.
struct Cut {
    Index left, right, separator;
    bool is_even = false;  ///< whether both sides of its plane have about equally many neighbours across it

    /// The separator's size, with a penalty for unequal halves.
    double cost() const {
        const auto a = static_cast<double>(left + 1), b = static_cast<double>(right + 1);
        return static_cast<double>(separator) * (a + b) * (a + b) / (4 * a * b);
    }
};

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
          at_(builder_.arrangement()),
          marks_(pattern.n),
          heights_(pattern.n),
          room_(new std::int32_t[pattern.n]) {}

    /// Returns NULL if the coordinates do not match the graph: some large domain has no thin separator.
    /// It gets the points `given`, if the planes were to cut in others.
    TreePtr by_coordinates(const double* given = nullptr) {
        Index end = pattern_.n;
        for (Index at = length(hubs_) - 1; at >= 0; --at) {
            if (hubs_[at_.index(at)] == 0) continue;
            --end;
            at_.swap(at, end);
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
        at_.permute({0, pattern_.n}, embedding.order.data());
        component_ends_ = embedding.ends;
        metis_.emplace(graph);
        thinning_.emplace(graph);
        build(end, {.plane = embedding.is_solid ? HUGE_VAL : defaults::plane_allowance});
        return builder_.finish(Coordinates::embedded, &supports_);
    }

    /// After by_graph().
    bool has_thin_separators() const { return has_thin_separators_; }

private:
    enum Mark : std::uint8_t { below = 1, above = 2, on_cut_edge = 4 };

    /// The hubs lie from `end` on.
    void build(Index end, Allowance allowance) {
        builder_.make_root_a_domain();
        if (end < pattern_.n && pattern_.n > domain_leaf_size_)
            add_sons(0, {end, 0, pattern_.n - end}, builder_.levels() + 1, allowance);
        else
            dissect(0, builder_.levels(), allowance);
        if (!mismatch_) order_domain_leaves();
    }

    void dissect(int id, int levels, Allowance allowance) {
        const Positions range = builder_.positions(id);
        if (mismatch_) return;
        if (range.size() <= domain_leaf_size_) {
            builder_.reached(id);
            return;
        }
        if (const std::optional<Cut> cut = between_components(range)) {
            add_sons(id, *cut, levels, allowance);
            return;
        }
        Cut cut = by_plane(range, levels);
        if (is_worth_thinning(cut, range.size())) cut = thinned(cut, range, levels);
        if (!metis_) {
            mismatch_ = is_too_thick(cut, range.size());
            if (mismatch_) return;
        } else if (range.size() >= defaults::least_for_metis && !allowance.covers(cut.cost(), range.size())) {
            cut = improved_by_metis(cut, range, levels);
            allowance = allowance.after(cut.cost(), range.size());
            if (is_judged(range.size()) &&
                cut.cost() > defaults::no_mesh_separator * solid_separator(range.size()))
                has_thin_separators_ = false;
        } else if (std::isinf(allowance.plane)) {
            allowance = allowance.after(cut.cost(), range.size());
        }
        add_sons(id, cut, levels, allowance);
    }

    void add_sons(int id, const Cut& cut, int levels, Allowance allowance) {
        std::optional<int> left, right;
        if (cut.left > 0) left = builder_.add_domain(id, cut.left);
        if (cut.right > 0) right = builder_.add_domain(id, cut.right);
        if (cut.separator > 0) {
            const int separator = builder_.add_son(id, cut.separator);
            const Positions range = builder_.positions(separator);
            for (Index at = range.begin; at < range.end; ++at)
                heights_[at_.index(at)] = static_cast<std::uint8_t>(levels);
            builder_.bisect(separator, separator_leaf_size_, levels - 1);
        }
        if (left) dissect(*left, levels - 1, allowance);
        if (right) dissect(*right, levels - 1, allowance);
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

    /// The separator consists of the ends of all cut edges on one side:
    /// the side with fewer, or else the larger.
    Cut by_plane(Positions range, int levels) {
        const Halves halves = at_.halve(range, levels, metis_ ? nullptr : supports_.mean_reach());
        find_near_plane(range, halves);
        mark_cut_edges(halves.middle);
        Index left_ends = 0, right_ends = 0;
        for (const Index at : near_plane_) {
            left_ends += marks_[at_.index(at)] == (below | on_cut_edge);
            right_ends += marks_[at_.index(at)] == (above | on_cut_edge);
        }
        const bool left_larger = halves.middle - range.begin > range.end - halves.middle;
        const Mark side = left_ends < right_ends || (left_ends == right_ends && left_larger) ? below : above;
        Index middle = halves.middle, end = range.end;
        for (auto at = near_plane_.rbegin(); at != near_plane_.rend(); ++at) {
            const bool separates = marks_[at_.index(*at)] == (side | on_cut_edge);
            marks_[at_.index(*at)] = 0;
            if (!separates) continue;
            --end;
            if (side == below) {  // by way of the last place in the lower half
                --middle;
                at_.swap(*at, middle);
                at_.swap(middle, end);
            } else {
                at_.swap(*at, end);
            }
        }
        return {middle - range.begin, end - middle, range.end - end,
                std::abs(left_ends - right_ends) <= 1 + left_ends / 32};
    }

    /// Lists the vertices that reach the plane, as both ends of a cut edge do. The first test saves most
    /// look-ups for the second, and neither has a branch that would keep their cache misses from overlapping.
    void find_near_plane(Positions range, const Halves& halves) {
        const double* coordinates = at_.coordinates(halves.axis);
        const Index dim = dim_;
        const double plane = halves.plane;
        const auto distance = [=](Index at) { return std::abs(coordinates[at * dim] - plane); };
        const double longest = supports_.longest_reach(halves.axis);
        Index count = 0, kept = 0;
        for (Index at = range.begin; at < range.end; ++at) {
            room_[count] = static_cast<std::int32_t>(at);
            count += distance(at) <= longest;
        }
        for (const std::int32_t at : std::span(room_.get(), count)) {
            room_[kept] = at;
            kept += distance(at) <= supports_.reach(at_.index(at), halves.axis);
        }
        near_plane_ = {room_.get(), room_.get() + kept};
    }

    void mark_cut_edges(Index middle) {
        std::uint8_t* marks = marks_.data();
        for (const Index at : near_plane_) marks[at_.index(at)] = at < middle ? below : above;
        const P pattern = pattern_;  // The compiler must assume that writing a byte changes any member.
        const std::int32_t* near = near_plane_.data();
        const std::span<const std::int32_t> order = at_.indices({0, pattern.n});
        const auto vertex = [=](Index k) { return order[near[k]]; };
        for (Index k = 0, count = length(near_plane_); k < count; ++k) {
            pattern.look_ahead(k, count, vertex);
            const Index u = vertex(k);
            const int opposite = (marks[u] & above) != 0 ? below : above;
            pattern.for_row(u, [=](Index v) {
                if ((marks[v] & opposite) == 0) return;
                marks[u] |= on_cut_edge;
                marks[v] |= on_cut_edge;
            });
        }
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

    Cut thinned(const Cut& cut, Positions range, int levels) {
        if (!thinning_) thinning_.emplace(own_graph_.emplace(pattern_, hubs_));
        std::vector<Place> places(range.size(), in_separator);
        std::fill_n(std::fill_n(places.begin(), cut.left, in_left), cut.right, in_right);
        thinning_->thin(at_.indices(range), places,
                        range.size() >= defaults::widely_thinned_share * pattern_.n ? 2 : 1);
        return better_of(cut, places, range, levels);
    }

    Cut improved_by_metis(const Cut& cut, Positions range, int levels) {
        return better_of(cut, metis_->parts(at_.indices(range)), range, levels);
    }

    /// The present cut, or that which puts each position into part 0 or 1, or into the separator 2.
    template <class Parts>
    Cut better_of(const Cut& cut, const Parts& part, Positions range, int levels) {
        std::array<Index, 3> sizes{};
        for (const auto p : part) ++sizes[p];
        const Cut found{sizes[0], sizes[1], sizes[2]};
        const Index largest = *std::max_element(sizes.begin(), sizes.end());
        if (found.left == 0 || found.right == 0 || halvings(largest) >= levels || found.cost() >= cut.cost())
            return cut;
        group(range, 3, [&](Index i) { return part[i]; });
        return found;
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
        for (const Cluster& t : builder_.clusters())
            if (t.domain && t.is_leaf())
                group({t.begin, t.end()}, builder_.levels() + 2,
                      [&](Index i) { return touched[at_.index(t.begin + i)]; });
    }

    /// Sorts a range stably by a key below `keys`, which is a function of the offset in the range.
    template <class Key>
    void group(Positions range, int keys, const Key& key) {
        next_.assign(keys, 0);
        for (Index i = 0; i < range.size(); ++i) ++next_[key(i)];
        std::exclusive_scan(next_.begin(), next_.end(), next_.begin(), 0);
        from_.resize(range.size());
        for (std::int32_t i = 0; i < range.size(); ++i) from_[next_[key(i)]++] = i;
        at_.permute(range, from_.data());
    }

    P pattern_;
    const Flags& hubs_;
    int dim_;
    bool is_stencil_;
    Index domain_leaf_size_, separator_leaf_size_;
    Supports supports_;
    TreeBuilder builder_;
    Arrangement& at_;
    std::vector<std::uint8_t> marks_;  ///< by vertex; zero between cuts
    /// By vertex; zero in domains, and higher for separators nearer the root.
    std::vector<std::uint8_t> heights_;
    std::unique_ptr<std::int32_t[]> room_;      ///< for near_plane_; most of it is never touched
    std::span<const std::int32_t> near_plane_;  ///< ascending positions
    std::vector<std::int32_t> next_, from_;
    std::span<const Index> component_ends_;
    std::optional<MetisSeparators> metis_;
    std::optional<Graph> own_graph_;  ///< A + Aᵀ, if the pattern is not known to be that
    std::optional<Thinning> thinning_;
    bool mismatch_ = false, has_thin_separators_ = true;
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
