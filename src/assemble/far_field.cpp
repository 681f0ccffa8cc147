#include "assemble/far_field.hpp"

#include <algorithm>

namespace h2 {

FarField::FarField(const ClusterTree& tree, const Cluster& t, const ClusterTree& others,
                   const Partners& partners)
    : others_(others), centre_(tree.dim) {
    constexpr double even_share = 0.3;
    for (int d = 0; d < tree.dim; ++d) centre_[d] = tree.lower(t)[d] / 2 + tree.upper(t)[d] / 2;
    double nearest = std::numeric_limits<double>::max(), total = 0;
    for (const Cluster* ancestor = &t; ancestor != nullptr; ancestor = ancestor->father)
        for (const Cluster* s : partners[ancestor->id]) {
            strata_.push_back({s, squared_distance(*s)});
            nearest = std::min(nearest, strata_.back().share);
            size_ += s->size;
        }
    for (Stratum& s : strata_) total += s.share = abs2(nearest / s.share);
    const double even = even_share / static_cast<double>(strata_.size());
    for (Stratum& s : strata_) s.share = even + (1 - even_share) / total * s.share;
}

/// From the centre of t to the box of s; positive and finite.
double FarField::squared_distance(const Cluster& s) const {
    const double *low = others_.lower(s), *high = others_.upper(s);
    double sum = 0;
    for (Index d = 0; d < length(centre_); ++d)
        sum += abs2(centre_[d] - std::min(std::max(centre_[d], low[d]), high[d]));
    return std::clamp(sum, 1e-300, 1e300);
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
    if (quota < draw.due && quota < 1) return void(draw.due -= quota);
    constexpr double split = 1;
    if (quota > split && quota < s.size && !s.is_leaf()) {
        const double own = squared_distance(s);
        const auto pull = [&](const Cluster& son) {
            return son.size * (0.02 + abs2(own / squared_distance(son)));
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
