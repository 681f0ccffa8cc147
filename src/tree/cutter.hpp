// Cuts one domain of a graph into two subdomains and their separator.
#pragma once

#include "tree/supports.hpp"

namespace h2 {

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

/// Rearranges the vertices of a domain. Tasks that have a cutter each may work on different domains.
template <class P>
class Cutter {
public:
    /// `marks` are by vertex, and zero between cuts.
    Cutter(const P& pattern, const Supports& supports, Arrangement& at, std::uint8_t* marks)
        : pattern_(pattern), supports_(supports), at_(at), marks_(marks) {}

    /// Across the longest side, in `units` if given. The separator consists of the ends of all cut edges on
    /// one side: the side with fewer, or else the larger.
    Cut by_plane(Positions range, int levels, const double* units) {
        const Halves halves = at_.halve(range, levels, units);
        if (!room_) room_.reset(new std::int32_t[pattern_.n]);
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

private:
    enum Mark : std::uint8_t { below = 1, above = 2, on_cut_edge = 4 };

    /// Lists the vertices that reach the plane, as both ends of a cut edge do. The first test saves most
    /// look-ups for the second, and neither has a branch that would keep their cache misses from overlapping.
    void find_near_plane(Positions range, const Halves& halves) {
        const double* coordinates = at_.coordinates(halves.axis);
        const Index dim = at_.dim();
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
        std::uint8_t* marks = marks_;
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

    P pattern_;
    const Supports& supports_;
    Arrangement& at_;
    std::uint8_t* marks_;
    std::unique_ptr<std::int32_t[]> room_;      ///< for near_plane_; most of it is never touched
    std::span<const std::int32_t> near_plane_;  ///< ascending positions
    std::vector<std::int32_t> next_, from_;
};

}  // namespace h2
