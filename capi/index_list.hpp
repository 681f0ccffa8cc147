// The user's lists of distinct rows or columns.
#pragma once

#include <algorithm>

#include "capi/arguments.hpp"

namespace h2::capi {

/// Pairs of a position in the tree and a place in the list, in the tree's order. `name` is the list's
/// argument, which is also the word for what it counts. Cost: O(m log m) for m indices.
inline std::vector<std::pair<std::int32_t, std::int32_t>> distinct_positions(const ClusterTree& tree,
                                                                             Index size,
                                                                             std::string_view size_name,
                                                                             const int64_t* list,
                                                                             const char* name, Index base) {
    require(size <= tree.size(), size_name, " is ", size, ", but a has only ", tree.size(), " ", name);
    require(list != nullptr || size == tree.size() || size == 0, name, " is NULL, which means all ",
            tree.size(), " ", name, ", but ", size_name, " is ", size);
    std::vector<std::pair<std::int32_t, std::int32_t>> entries;
    entries.reserve(size);
    for (std::int32_t i = 0; i < size; ++i) {
        if (list == nullptr) {
            entries.emplace_back(i, tree.order[i]);
            continue;
        }
        require(list[i] >= base && list[i] - base < tree.size(), name, "[", i, "] is ", list[i], ", outside ",
                base, " to ", tree.size() - 1 + base, "; check the list and the index base");
        entries.emplace_back(tree.position[list[i] - base], i);
    }
    if (list == nullptr) return entries;
    std::sort(entries.begin(), entries.end());
    for (Index i = 1; i < size; ++i)
        require(entries[i - 1].first != entries[i].first, name, "[", entries[i - 1].second, "] and ", name,
                "[", entries[i].second, "] are both ", list[entries[i].second],
                "; the indices must be distinct");
    return entries;
}

}  // namespace h2::capi
