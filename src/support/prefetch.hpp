// Hints that memory will be read soon. They cannot fault, so they may point anywhere.
#pragma once

#include "support/types.hpp"

namespace h2 {

inline constexpr Index cache_line = 64;

[[gnu::always_inline]] inline void prefetch_address(std::intptr_t address) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): pointer arithmetic must not leave its array
    __builtin_prefetch(reinterpret_cast<const void*>(address));
}

/// Prefetches at least `bytes` bytes, from `offset` bytes after `data` on. It takes four lines at a time, so
/// that short ranges all take the same branches.
[[gnu::always_inline]] inline void prefetch(const void* data, Index bytes, Index offset = 0) {
    const std::intptr_t first = reinterpret_cast<std::intptr_t>(data) + offset;
    Index byte = 0;
    do {
        for (int line = 0; line < 4; ++line, byte += cache_line) prefetch_address(first + byte);
    } while (byte < bytes);
}

}  // namespace h2
