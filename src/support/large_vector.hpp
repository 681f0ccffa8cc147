// Vectors of many megabytes, whose first touch would otherwise cost a page fault every 4 KiB.
#pragma once

#include <sys/mman.h>

#include <memory>
#include <vector>

#include "support/types.hpp"

namespace h2 {

/// For memory that has not been touched yet. The system may ignore the request.
inline void ask_for_huge_pages([[maybe_unused]] void* first, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
    constexpr std::size_t page = std::size_t{2} << 20;
    if (std::align(page, page, first, bytes) != nullptr)
        (void)madvise(first, bytes / page * page, MADV_HUGEPAGE);
#endif
}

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
