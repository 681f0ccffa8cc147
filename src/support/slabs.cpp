#include "support/slabs.hpp"

#include <atomic>
#include <new>
#include <utility>

#include "support/huge_pages.hpp"

namespace h2 {
namespace {

constexpr std::size_t slab_bytes = huge_page, largest_piece = slab_bytes / 8;
constexpr std::size_t first_piece = 64 + 8;
#ifdef __SANITIZE_ADDRESS__
constexpr std::size_t least_asked = SIZE_MAX;  // The sanitizer cannot see within a slab.
#else
constexpr std::size_t least_asked = slab_bytes / 2;
#endif

}  // namespace

/// Lies at the start of its memory, which is aligned to its size.
struct Slabs::Slab {
    /// The pieces that are out. Until the slab is retired, it counts one for each of its bytes instead.
    std::atomic<std::size_t> holders = slab_bytes;

    static Slab* make() { return new (map_huge_pages(slab_bytes)) Slab; }

    void drop(std::size_t count) noexcept {
        if (holders.fetch_sub(count, std::memory_order_acq_rel) == count) unmap_huge_pages(this, slab_bytes);
    }
};

void* Slabs::take(std::size_t bytes) {
    if (bytes > largest_piece || (asked_ += bytes) < least_asked) return ::operator new(bytes);
    if (slab_ == nullptr || used_ + bytes > slab_bytes) {
        retire();
        slab_ = Slab::make();
        used_ = first_piece, pieces_ = 0;
    }
    ++pieces_;
    return reinterpret_cast<std::byte*>(slab_) + std::exchange(used_, used_ + bytes);
}

void Slabs::give_back(void* piece) noexcept {
    const std::size_t offset = reinterpret_cast<std::uintptr_t>(piece) % slab_bytes;
    reinterpret_cast<Slab*>(static_cast<std::byte*>(piece) - offset)->drop(1);
}

void Slabs::retire() noexcept {
    if (slab_ != nullptr) std::exchange(slab_, nullptr)->drop(slab_bytes - pieces_);
}

}  // namespace h2
