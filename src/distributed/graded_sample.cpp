#include "distributed/graded_sample.hpp"

#include "support/error.hpp"

namespace h2 {
namespace {

/// Goes through the positions, and takes one whenever their chances have added up to a whole number. As the
/// tree's order follows the space, the sample has neither clumps nor holes.
class GradedSampler {
public:
    GradedSampler(const ClusterTree& tree, const BoxView& box, double overlap)
        : tree_(tree), box_(box), overlap_(overlap) {}

    void visit(const Cluster& t) {
        const BoxView own = BoxView::of(tree_, t);
        const double diameter = own.diameter();
        if (own.is_far_from(box_, 1))
            return take(t.begin, t.size, chance(t, diameter, own.distance(box_) + diameter / 2));
        for (const Cluster& son : t.sons()) visit(son);
        for (Index at = t.begin; t.is_leaf() && at < t.end(); ++at)
            take(at, 1, chance(t, diameter, box_.distance({tree_.point(at), tree_.point(at), tree_.dim})));
    }

    std::vector<std::int32_t> taken;

private:
    /// (overlap · spacing / distance)², where a square of points has the spacing diameter / √(2 size).
    double chance(const Cluster& t, double diameter, double distance) const {
        return distance > 0 ? abs2(overlap_ * diameter / distance) / (2.0 * t.size) : 1;
    }

    void take(Index first, Index count, double each) {
        if (each >= 1) {
            for (Index i = 0; i < count; ++i) taken.push_back(narrow(first + i));
            return;
        }
        const double all = each * static_cast<double>(count);
        while (due_ < all) {
            taken.push_back(narrow(first + std::min(static_cast<Index>(due_ / each), count - 1)));
            due_ += 1;
        }
        due_ -= all;
    }

    const ClusterTree& tree_;
    BoxView box_;
    double overlap_;
    double due_ = 0.5;
};

}  // namespace

std::vector<std::int32_t> graded_sample(const ClusterTree& tree, const BoxView& box, double overlap) {
    GradedSampler sampler(tree, box, overlap);
    sampler.visit(tree.root());
    sampler.taken.erase(std::unique(sampler.taken.begin(), sampler.taken.end()), sampler.taken.end());
    return std::move(sampler.taken);
}

}  // namespace h2
