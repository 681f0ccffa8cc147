#include "support/arena.hpp"

#include <algorithm>

#include "support/large_vector.hpp"

namespace h2 {

void Arena::add_chunk(std::size_t at_least) {
    constexpr std::size_t page = 4096, huge_page = std::size_t{2} << 20;
    // A chunk adds an eighth or less to what is held, which bounds the unused rest of the last one.
    const std::size_t wanted = std::max(at_least, std::clamp(held_ / 8, page, 2 * huge_page));
    const bool huge = wanted >= huge_page / 2;
    const std::size_t size = huge ? (wanted + huge_page - 1) / huge_page * huge_page : wanted;
    const std::align_val_t chunk_alignment{huge ? huge_page : 64};
    std::unique_ptr<std::byte, Free> chunk(static_cast<std::byte*>(::operator new(size, chunk_alignment)),
                                           {chunk_alignment});
    chunks_.push_back(std::move(chunk));
    next_ = chunks_.back().get();
    room_ = size;
    held_ += size;
    if (huge) ask_for_huge_pages(next_, size);
}

}  // namespace h2
