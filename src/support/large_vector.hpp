// Vectors of many megabytes, whose first touch would otherwise cost a page fault every 4 KiB.
#pragma once

#include <vector>

#include "support/huge_pages.hpp"
#include "support/types.hpp"

namespace h2 {

/// Reserves room in an empty vector, with huge pages under it.
template <class X>
void reserve_large(std::vector<X>& v, Index count) {
    v.reserve(count);
    ask_for_huge_pages(v.data(), v.capacity() * sizeof(X));
}

/// `count` zeros.
template <class X>
std::vector<X> large_vector(Index count) {
    std::vector<X> v;
    reserve_large(v, count);
    v.resize(count);
    return v;
}

}  // namespace h2
