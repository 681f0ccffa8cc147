// The graph of a sparse matrix.
#pragma once

#include <algorithm>
#include <numeric>
#include <span>

#include "support/large_vector.hpp"
#include "tree/defaults.hpp"
#include "tree/pattern.hpp"

namespace h2 {

/// One flag per vertex.
using Flags = std::vector<std::uint8_t>;

/// Flags the hubs: the dense rows and columns, which bring all vertices close and belong in every separator.
/// They are less than a tenth of the vertices. Returns an empty vector if there are none.
template <class P>
Flags find_hubs(const P& pattern) {
    const auto n = static_cast<double>(pattern.n);
    const double mean_row = static_cast<double>(pattern.entries()) / std::max(n, 1.0);
    const double most = std::max(defaults::hub_over_root * std::sqrt(n), defaults::hub_over_mean * mean_row);
    std::vector<std::uint32_t> in_column = large_vector<std::uint32_t>(pattern.n);
    for (Index p = 0, count = pattern.entries(); p < count; ++p) ++in_column[pattern.column(p)];
    Flags hubs;
    for (Index v = 0; v < pattern.n; ++v)
        if (static_cast<double>(in_column[v] + pattern.first(v + 1) - pattern.first(v)) > most) {
            hubs.resize(pattern.n);
            hubs[v] = 1;
        }
    return hubs;
}

inline bool touches_hub(const Flags& hubs, Index u, Index v) {
    return !hubs.empty() && (hubs[u] | hubs[v]) != 0;
}

/// Whether rows are short and, as far as a sample shows, no two neighbours of a vertex are neighbours too.
template <class P>
bool is_stencil(const P& pattern) {
    if (pattern.entries() > defaults::stencil_entries * pattern.n) return false;
    bool has_triangle = false;
    std::vector<Index> row;
    for (Index u = 0; u < pattern.n; u += (pattern.n / defaults::sampled_stars) | 1) {
        row.clear();
        pattern.for_row(u, [&](Index v) {
            if (v != u) row.push_back(v);
        });
        std::ranges::sort(row);
        for (const Index v : row)
            pattern.for_row(v,
                            [&](Index w) { has_triangle |= w != v && std::ranges::binary_search(row, w); });
    }
    return !has_triangle;
}

/// Undirected, with each edge once in the list of either end, and without loops.
class Graph {
public:
    /// The graph of A + Aᵀ, in which the hubs have no edges.
    template <class P>
    Graph(const P& pattern, const Flags& hubs) : start_(large_vector<Index>(pattern.n + 2)) {
        const auto for_edges = [&](const auto& f) {
            for (Index u = 0; u < pattern.n; ++u)
                pattern.for_row(u, [&](Index v) {
                    if (u == v || touches_hub(hubs, u, v)) return;
                    f(u, v);
                    f(v, u);
                });
        };
        for_edges([&](Index u, Index /*v*/) { ++start_[u + 2]; });
        std::partial_sum(start_.begin(), start_.end(), start_.begin());
        neighbours_ = large_vector<std::int32_t>(start_.back());
        for_edges([&](Index u, Index v) { neighbours_[start_[u + 1]++] = static_cast<std::int32_t>(v); });
        start_.pop_back();
        drop_repeats();
    }

    Index size() const { return length(start_) - 1; }
    std::span<const std::int32_t> neighbours(Index v) const {
        return {neighbours_.data() + start_[v], neighbours_.data() + start_[v + 1]};
    }
    Pattern<Index, std::int32_t> pattern() const { return {size(), start_.data(), neighbours_.data(), 0}; }

private:
    void drop_repeats();

    std::vector<Index> start_;
    std::vector<std::int32_t> neighbours_;
};

}  // namespace h2
