// Vectors of many megabytes, whose first touch would otherwise cost a page fault every 4 KiB.
#pragma once

#include <sys/mman.h>

#include <memory>
#include <vector>

#include "support/types.hpp"

namespace h2 {

/// Reserves room in an empty vector, and asks for huge pages under it. The system may ignore that.
template <class X>
void reserve_large(std::vector<X>& v, Index count) {
    v.reserve(count);
#ifdef MADV_HUGEPAGE
    constexpr std::size_t page = std::size_t{2} << 20;
    void* first = v.data();
    std::size_t bytes = v.capacity() * sizeof(X);
    if (std::align(page, page, first, bytes) != nullptr)
        (void)madvise(first, bytes / page * page, MADV_HUGEPAGE);
#endif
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
