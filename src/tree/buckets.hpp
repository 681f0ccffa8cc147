// A list for each cluster of a tree, all in one array.
#pragma once

#include <numeric>

#include "support/large_vector.hpp"
#include "tree/cluster_tree.hpp"

namespace h2 {

template <class Item>
class Buckets {
public:
    /// for_each(add) calls add(t, item) for each item of each cluster t, and is run twice.
    template <class ForEach>
    Buckets(const ClusterTree& tree, const ForEach& for_each)
        : first_(large_vector<Index>(tree.cluster_count() + 2)) {
        for_each([&](const Cluster& t, const Item& /*item*/) { ++first_[Index{t.id} + 2]; });
        std::partial_sum(first_.begin(), first_.end(), first_.begin());
        items_ = large_vector<Item>(first_.back());
        for_each([&](const Cluster& t, const Item& item) { items_[first_[Index{t.id} + 1]++] = item; });
    }

    std::span<const Item> of(const Cluster& t) const {
        return {items_.data() + first_[t.id], items_.data() + first_[Index{t.id} + 1]};
    }

private:
    std::vector<Index> first_;
    std::vector<Item> items_;
};

}  // namespace h2
