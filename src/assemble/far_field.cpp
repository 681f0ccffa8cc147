#include "assemble/far_field.hpp"

#include <algorithm>

#include "assemble/entries.hpp"

namespace h2 {
namespace {

/// The shares of the samples that go equally to each partner, and to each position, however far they are.
/// They bound the weights. The rest goes by the inverse fourth power of the distance.
constexpr double even_share = 0.18, size_share = 0.18;
/// The same floor, between the sons of a partner.
constexpr double flat_pull = 0.1;
/// Distances count from the box of t less this part on each side, so that none is close to 0.
constexpr double core_margin = 0.25;
/// A partner counts as close up to this multiple of the least squared distance.
constexpr double close_reach = 16;
/// A cluster with a smaller quota is not worth the descent to its sons.
constexpr double least_split_quota = 0.5;

}  // namespace

FarField::FarField(const ClusterTree& tree, const Cluster& t, const ClusterTree& others,
                   const Partners& partners)
    : others_(others), core_(tree.dim) {
    for (int d = 0; d < tree.dim; ++d) {
        const double low = tree.lower(t)[d], high = tree.upper(t)[d],
                     margin = core_margin * high - core_margin * low;
        core_[d] = {low + margin, high - margin};
    }
    strata_.reserve(128);
    double total = 0;
    for (const Cluster* ancestor = &t; ancestor != nullptr; ancestor = ancestor->father, ++levels_)
        for (const Cluster* s : partners[ancestor->id]) {
            strata_.push_back({s, squared_distance(*s)});
            nearest_ = std::min(nearest_, strata_.back().share);
            size_ += s->size;
        }
    for (Stratum& s : strata_) total += s.share = abs2(nearest_ / s.share);
    const double even = even_share / static_cast<double>(strata_.size());
    for (Stratum& s : strata_)
        s.share = even + (1 - even_share - size_share) / total * s.share +
                  size_share * s.cluster->size / static_cast<double>(size_);
}

/// From the core of t to a box; positive and finite.
double FarField::squared_distance(const double* low, const double* high) const {
    double sum = 0;
    for (Index d = 0; d < length(core_); ++d)
        sum += abs2(std::max({0.0, low[d] - core_[d].second, core_[d].first - high[d]}));
    return std::clamp(sum, 1e-300, 1e300);
}

void FarField::append_closest(Sample& sample) const {
    const auto to_cluster = [&](const Cluster& s) { return squared_distance(s); };
    const auto to_point = [&](Index at) { return squared_distance(others_.point(at), others_.point(at)); };
    if (others_.points.empty()) return;
    for (const Stratum& stratum : strata_) {
        const Cluster* s = stratum.cluster;
        if (squared_distance(*s) > close_reach * nearest_) continue;
        while (!s->is_leaf()) s = &*std::ranges::min_element(s->sons(), {}, to_cluster);
        sample.positions.push_back(std::ranges::min(positions_of(*s), {}, to_point));
        sample.weights.push_back(1);
    }
}

Sample FarField::draw(Index count, Random& random) const {
    Draw draw{random, random.uniform(), {}};
    draw.sample.positions.reserve(std::min(2 * count, size_));
    draw.sample.weights.reserve(std::min(2 * count, size_));
    for (const auto [s, share] : strata_)
        draw_from(*s, count >= size_ ? s->size : share * static_cast<double>(count), draw);
    return std::move(draw.sample);
}

/// Takes `quota` positions of s on average, one from each of as many slices.
void FarField::draw_from(const Cluster& s, double quota, Draw& draw) const {
    if (quota < draw.due && quota < least_split_quota) return void(draw.due -= quota);
    if (quota > least_split_quota && quota < s.size && !s.is_leaf()) {
        const double own = squared_distance(s);
        const auto pull = [&](const Cluster& son) {
            return son.size * (flat_pull + abs2(own / squared_distance(son)));
        };
        double total = 0;
        for (const Cluster& son : s.sons()) total += pull(son);
        for (const Cluster& son : s.sons()) draw_from(son, quota * pull(son) / total, draw);
        return;
    }
    Index count = s.size;
    if (quota < s.size) {
        count = static_cast<Index>(quota + 1 - draw.due);
        draw.due += static_cast<double>(count) - quota;
        count = std::min<Index>(count, s.size);
    }
    const double weight =
        std::sqrt(s.size / (quota < 1 ? quota : static_cast<double>(std::max<Index>(count, 1))));
    for (Index i = 0, first = 0; i < count; ++i) {
        const Index end = (i + 1) * s.size / count;
        draw.sample.positions.push_back(
            static_cast<std::int32_t>(s.begin + first + draw.random.below(end - first)));
        draw.sample.weights.push_back(weight);
        first = end;
    }
}

}  // namespace h2
