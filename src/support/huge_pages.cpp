#include "support/huge_pages.hpp"

#include <sys/mman.h>

#include <cstdint>
#include <memory>
#include <new>

namespace h2 {

/// It keeps the highest aligned part of a larger mapping, which then joins the one that was made before.
std::byte* map_huge_pages(std::size_t bytes) {
    void* const room =
        mmap(nullptr, bytes + huge_page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED) throw std::bad_alloc();
    const std::size_t behind = reinterpret_cast<std::uintptr_t>(room) % huge_page,
                      before = huge_page - behind;
    std::byte* const first = static_cast<std::byte*>(room) + before;
    munmap(room, before);
    if (behind > 0) munmap(first + bytes, behind);
    ask_for_huge_pages(first, bytes);
    return first;
}

void unmap_huge_pages(void* first, std::size_t bytes) noexcept { munmap(first, bytes); }

void ask_for_huge_pages([[maybe_unused]] void* first, [[maybe_unused]] std::size_t bytes) noexcept {
#ifdef MADV_HUGEPAGE
    if (std::align(huge_page, huge_page, first, bytes) != nullptr)
        (void)madvise(first, bytes / huge_page * huge_page, MADV_HUGEPAGE);
#endif
}

}  // namespace h2
