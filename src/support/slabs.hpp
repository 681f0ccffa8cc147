// Huge pages for the many small pieces of a large object. The first touch of ordinary pages would cost as
// much as computing what goes into them.
#pragma once

#include <cstddef>
#include <cstdint>

namespace h2 {

/// Hands out consecutive pieces of one slab after another, to one thread. Pieces may outlive it, and any
/// thread may give them back. Their room is not reused: a slab is freed with its last piece.
class Slabs {
public:
    Slabs() = default;
    ~Slabs() { retire(); }
    Slabs(const Slabs&) = delete;
    Slabs& operator=(const Slabs&) = delete;

    /// A multiple of 16 bytes, aligned to 8. Large pieces, and all before the first megabyte, come from
    /// operator new instead, so that a small object stays small.
    void* take(std::size_t bytes);

    /// Whether a piece lies in a slab. Its address tells, since operator new aligns to 16 bytes.
    static bool holds(const void* piece) { return reinterpret_cast<std::uintptr_t>(piece) % 16 != 0; }
    static void give_back(void* piece) noexcept;

private:
    static_assert(__STDCPP_DEFAULT_NEW_ALIGNMENT__ >= 16);
    struct Slab;

    void retire() noexcept;

    Slab* slab_ = nullptr;
    std::size_t used_ = 0, pieces_ = 0;  ///< of `slab_`
    std::size_t asked_ = 0;              ///< bytes in all
};

}  // namespace h2
