#include "tree/fronts.hpp"

#include <algorithm>
#include <utility>

namespace h2 {
namespace {

class FrontFinder {
public:
    FrontFinder(const ClusterTree& tree, std::span<const SortedRows> patterns, double most_operations)
        : patterns_(patterns), operations_left_(most_operations), seen_in_(tree.size(), -1) {}

    std::optional<Front> front_of(const Cluster& domain) {
        Front front{&domain, {}, domain.begin, {}};
        for (const Cluster& son : domain.sons()) {
            if (!son.domain) break;
            std::optional<Front> below = front_of(son);
            if (!below) return std::nullopt;
            front.first = narrow(son.end());
            front.operations += below->operations;
            front.entries += below->entries;
            front.sons.push_back(std::move(*below));
        }
        for (const Front& son : front.sons)
            if (!son.border.empty() && son.border.front() < front.first) return std::nullopt;
        find_border(front);
        adopt_grandsons(front);

        const auto p = static_cast<double>(front.pivots()), b = static_cast<double>(length(front.border));
        const double operations = p * (p * p / 3 + p * b + b * b);
        front.operations += operations;
        front.entries += p * (p / 2 + b);
        operations_left_ -= operations;
        return operations_left_ >= 0 ? std::optional(std::move(front)) : std::nullopt;
    }

private:
    /// A son without pivots would only pass on the updates of its own sons. That is not worth a large array.
    static void adopt_grandsons(Front& front) {
        constexpr double operations_per_addition = 200;
        const auto only_passes_on = [](const Front& son) {
            const auto b = static_cast<double>(length(son.border));
            return son.pivots() == 0 && operations_per_addition * b * b > son.operations;
        };
        if (std::ranges::none_of(front.sons, only_passes_on)) return;
        for (Front& son : std::exchange(front.sons, {})) {
            if (only_passes_on(son))
                std::ranges::move(son.sons, std::back_inserter(front.sons));
            else
                front.sons.push_back(std::move(son));
        }
    }

    /// The sons' borders and the columns of the pivots, beyond the domain.
    void find_border(Front& front) {
        const Index end = front.domain->end();
        const std::int32_t id = front.domain->id;
        found_.clear();
        const auto add = [&](std::int32_t row) {
            if (seen_in_[row] != id) found_.push_back(row);
            seen_in_[row] = id;
        };
        const auto merge_from = [&](Index middle) {
            front.border.resize(found_.size());
            std::merge(found_.begin(), found_.begin() + middle, found_.begin() + middle, found_.end(),
                       front.border.begin());
            found_ = front.border;
        };
        for (const Front& son : front.sons) {
            const Index before = length(found_);
            std::for_each(std::ranges::lower_bound(son.border, end), son.border.end(), add);
            merge_from(before);
        }
        const Index inherited = length(found_);
        for (const SortedRows& pattern : patterns_)
            for (Index j = front.first; j < end; ++j)
                for (Index p = pattern.first(j + 1) - 1; p >= pattern.first(j) && pattern.columns[p] >= end;
                     --p)
                    add(pattern.columns[p]);
        std::sort(found_.begin() + inherited, found_.end());
        merge_from(inherited);
    }

    std::span<const SortedRows> patterns_;
    double operations_left_;
    std::vector<std::int32_t> seen_in_;  ///< by position, the last domain in whose border it was found
    std::vector<std::int32_t> found_;
};

}  // namespace

std::optional<Front> find_fronts(const ClusterTree& tree, std::span<const SortedRows> patterns,
                                 double most_operations) {
    if (!tree.root().domain || tree.size() == 0) return std::nullopt;
    return FrontFinder(tree, patterns, most_operations).front_of(tree.root());
}

}  // namespace h2
