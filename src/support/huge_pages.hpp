// Memory in whole huge pages, straight from the system. Aligning it through malloc would leave a gap before
// each piece, and malloc's header there can make the system fill the gap with a huge page too.
#pragma once

#include <cstddef>

namespace h2 {

inline constexpr std::size_t huge_page = std::size_t{2} << 20;

/// `bytes` is a multiple of a huge page, and so is the address. Throws std::bad_alloc.
std::byte* map_huge_pages(std::size_t bytes);
void unmap_huge_pages(void* first, std::size_t bytes) noexcept;

/// For other memory that has not been touched yet. The system may ignore the request.
void ask_for_huge_pages(void* first, std::size_t bytes) noexcept;

}  // namespace h2
