#include "tree/embedding.hpp"

#include "dense/svd.hpp"
#include "tree/frame.hpp"

namespace h2 {
namespace {

using Vertices = std::span<const std::int32_t>;
constexpr std::int32_t unreached = std::numeric_limits<std::int32_t>::max();

class Search {
public:
    explicit Search(const Graph& graph)
        : graph_(graph),
          distance_(graph.size(), unreached),
          queue_(large_vector<std::int32_t>(graph.size())) {}

    /// Returns the component of `source`, nearest vertices first. It is valid until the next search.
    Vertices from(std::int32_t source) {
        for (Index i = 0; i < reached_; ++i) distance_[queue_[i]] = unreached;
        Index count = 1;
        queue_[0] = source;
        distance_[source] = 0;
        for (Index next = 0; next < count; ++next) {
            const std::int32_t further = distance_[queue_[next]] + 1;
            for (const std::int32_t v : graph_.neighbours(queue_[next])) {
                if (distance_[v] != unreached) continue;
                distance_[v] = further;
                queue_[count++] = v;
            }
        }
        reached_ = count;
        return {queue_.data(), queue_.data() + count};
    }

    const std::vector<std::int32_t>& distances() const { return distance_; }

private:
    const Graph& graph_;
    std::vector<std::int32_t> distance_, queue_;
    Index reached_ = 0;
};

/// Among equally far vertices it takes one with few neighbours, which in a mesh is a corner.
std::int32_t farthest(const Graph& graph, Vertices vertices, const std::vector<std::int32_t>& distance) {
    return *std::max_element(vertices.begin(), vertices.end(), [&](std::int32_t u, std::int32_t v) {
        if (distance[u] != distance[v]) return distance[u] < distance[v];
        return graph.neighbours(u).size() > graph.neighbours(v).size();
    });
}

/// Fills `order` and `ends`, and returns each vertex's distance to the first of its component.
std::vector<std::int32_t> find_components(const Graph& graph, const Flags& hubs, Search& search,
                                          Embedding& e) {
    std::vector<std::int32_t> distance(graph.size(), unreached), component(graph.size());
    std::vector<Index> sizes;
    for (std::int32_t v = 0; v < graph.size(); ++v) {
        if (distance[v] != unreached || (!hubs.empty() && hubs[v] != 0)) continue;
        const Vertices found = search.from(v);
        for (const std::int32_t u : found) {
            distance[u] = search.distances()[u];
            component[u] = narrow(length(sizes));
        }
        sizes.push_back(length(found));
    }
    std::vector<Index> by_size(sizes.size()), next(sizes.size());
    std::iota(by_size.begin(), by_size.end(), 0);
    std::stable_sort(by_size.begin(), by_size.end(), [&](Index a, Index b) { return sizes[a] > sizes[b]; });
    Index total = 0;
    for (const Index c : by_size) {
        next[c] = total;
        total += sizes[c];
        e.ends.push_back(total);
    }
    e.order.resize(total);
    for (std::int32_t v = 0; v < graph.size(); ++v)
        if (distance[v] != unreached) e.order[next[component[v]]++] = v;
    return distance;
}

constexpr Index axes = Embedding::dim, landmarks = defaults::landmarks;
using ByLandmark = std::array<float, landmarks>;

/// Places one component after the other.
class Placement {
public:
    /// `to_landmarks` has the distance of each vertex to any one of its component.
    Placement(const Graph& graph, Search& search, std::vector<std::int32_t> to_landmarks, double* points)
        : graph_(graph), search_(search), to_landmarks_(std::move(to_landmarks)), points_(points) {}

    /// Around the origin. Returns the number of axes along which it has more than a trace of extent.
    int place(Vertices component) {
        const Index diameter = measure(component);
        const Matrix<double> gram = centre();
        const Svd<double> principal = left_svd<double>(gram);
        int significant = 0;
        for (Index axis = 0; axis < axes; ++axis) {
            // The eigenvalues of the Gram matrix go with the fourth power of the extents.
            const double extent = std::pow(principal.sigma[axis] / principal.sigma[0], 0.25);
            significant += extent > defaults::significant_extent;
            weights_[axis] = {};
            for (Index l = 0; l < landmarks && extent > defaults::least_extent; ++l)
                weights_[axis][l] = static_cast<float>(principal.u(l, axis) / extent);
        }
        project(component, diameter);
        for (int sweep = 0; sweep < defaults::smoothing_sweeps && diameter > 4 * sweep + 4; ++sweep)
            smooth(component);
        return significant;
    }

private:
    /// Finds the squared distances to landmarks, each of which is farthest from all before. Returns the
    /// largest distance.
    Index measure(Vertices component) {
        squares_.clear();
        reserve_large(squares_, length(component));
        squares_.resize(component.size());
        const std::vector<std::int32_t>& distance = search_.distances();
        Index diameter = 0;
        for (Index l = 0; l < landmarks; ++l) {
            const Vertices reached = search_.from(farthest(graph_, component, to_landmarks_));
            diameter = std::max<Index>(diameter, distance[reached.back()]);
            for (Index i = 0; i < length(component); ++i) {
                const std::int32_t v = component[i];
                squares_[i][l] = static_cast<float>(distance[v]) * static_cast<float>(distance[v]);
                to_landmarks_[v] = l == 0 ? distance[v] : std::min(to_landmarks_[v], distance[v]);
            }
        }
        return diameter;
    }

    /// Subtracts the means of rows and columns, after which the squares are inner products of positions,
    /// times −2. Returns their Gram matrix.
    Matrix<double> centre() {
        std::array<double, landmarks> sums{};
        for (const ByLandmark& row : squares_)
            for (Index l = 0; l < landmarks; ++l) sums[l] += row[l];
        std::array<std::array<double, landmarks>, landmarks> products{};
        for (ByLandmark& row : squares_) {
            for (Index l = 0; l < landmarks; ++l) row[l] -= static_cast<float>(sums[l] / length(squares_));
            const float mean = std::accumulate(row.begin(), row.end(), 0.0F) / landmarks;
            for (float& entry : row) entry -= mean;
            for (Index l = 0; l < landmarks; ++l)
                for (Index m = 0; m < landmarks; ++m) products[l][m] += static_cast<double>(row[l]) * row[m];
        }
        Matrix<double> gram(landmarks, landmarks);
        for (Index l = 0; l < landmarks; ++l) std::ranges::copy(products[l], &gram(0, l));
        return gram;
    }

    /// Onto the principal axes, of which the first becomes as long as the diameter.
    void project(Vertices component, Index diameter) {
        const auto along = [&](Index axis, const ByLandmark& row) {
            return std::inner_product(row.begin(), row.end(), weights_[axis].begin(), 0.0);
        };
        double radius = 0;
        for (const ByLandmark& row : squares_) radius = std::max(radius, std::abs(along(0, row)));
        const double factor = radius > 0 ? static_cast<double>(diameter) / 2 / radius : 0;
        for (Index i = 0; i < length(component); ++i)
            for (Index axis = 0; axis < axes; ++axis)
                points_[component[i] * axes + axis] = factor * along(axis, squares_[i]);
    }

    /// Moves each vertex to the mean of its neighbourhood, which evens out the steps of the distances.
    void smooth(Vertices component) {
        for (const std::int32_t v : component) {
            std::array<double, axes> sum{};
            std::copy_n(points_ + v * axes, axes, sum.begin());
            for (const std::int32_t u : graph_.neighbours(v))
                for (Index axis = 0; axis < axes; ++axis) sum[axis] += points_[u * axes + axis];
            const double share = 1 / static_cast<double>(length(graph_.neighbours(v)) + 1);
            for (Index axis = 0; axis < axes; ++axis) points_[v * axes + axis] = share * sum[axis];
        }
    }

    const Graph& graph_;
    Search& search_;
    std::vector<std::int32_t> to_landmarks_;
    double* points_;
    std::vector<ByLandmark> squares_;  ///< by place in the component
    std::array<ByLandmark, axes> weights_{};
};

/// Moves a component along the first axis, to begin at `from`. Returns where the next may begin.
double line_up(Vertices component, double from, double* points) {
    const auto first_coordinate = [&](std::int32_t v) -> double& { return points[v * axes]; };
    const auto [lowest, highest] = std::ranges::minmax(component, {}, first_coordinate);
    const double low = first_coordinate(lowest), extent = first_coordinate(highest) - low;
    for (const std::int32_t v : component) first_coordinate(v) += from - low;
    return from + 2 * extent + 2;
}

}  // namespace

Embedding embed(const Graph& graph, const Flags& hubs) {
    Embedding e;
    e.points = large_vector<double>(graph.size() * axes);
    Search search(graph);
    Placement placement(graph, search, find_components(graph, hubs, search, e), e.points.data());
    Index begin = 0;
    double from = 0;
    for (const Index end : e.ends) {
        const Vertices component(e.order.data() + begin, e.order.data() + end);
        const int significant = component.size() > 2 ? placement.place(component) : 0;
        if (begin == 0) e.is_solid = significant == axes;
        if (significant > 1 && length(component) >= defaults::least_for_frame) {
            const Stars stars = sample_stars(graph.pattern(), hubs, length(component), axes, e.points.data(),
                                             [&](Index i) { return component[i]; });
            const Frame frame = thinnest_frame(stars, significant);
            for (const std::int32_t v : component) frame.apply(&e.points[v * axes]);
        }
        from = line_up(component, from, e.points.data());
        begin = end;
    }
    return e;
}

}  // namespace h2
