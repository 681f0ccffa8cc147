#include "tests/support/heap.hpp"

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <new>

namespace {

std::atomic<std::int64_t> asked, held, first_refused, end_refused;

[[maybe_unused]] void* allocate(std::size_t bytes,
                                std::align_val_t alignment = std::align_val_t{16}) noexcept {
    const std::int64_t number = asked++;
    void* memory = nullptr;
    if ((first_refused <= number && number < end_refused) ||
        posix_memalign(&memory, std::max<std::size_t>(static_cast<std::size_t>(alignment), 16), bytes) != 0)
        return nullptr;
    ++held;
    return memory;
}

[[maybe_unused]] void* or_throw(void* memory) { return memory != nullptr ? memory : throw std::bad_alloc(); }

[[maybe_unused]] void release(void* memory) noexcept {
    if (memory != nullptr) --held;
    std::free(memory);
}

}  // namespace

#ifndef __SANITIZE_THREAD__  // Its runtime defines them itself.
void* operator new(std::size_t bytes) { return or_throw(allocate(bytes)); }
void* operator new(std::size_t bytes, std::align_val_t align) { return or_throw(allocate(bytes, align)); }
void* operator new(std::size_t bytes, const std::nothrow_t& /*tag*/) noexcept { return allocate(bytes); }
void operator delete(void* memory) noexcept { release(memory); }
void operator delete(void* memory, std::size_t /*bytes*/) noexcept { release(memory); }
void operator delete(void* memory, std::align_val_t /*align*/) noexcept { release(memory); }
void operator delete(void* memory, std::size_t /*bytes*/, std::align_val_t /*align*/) noexcept {
    release(memory);
}
#endif

namespace test::heap {

std::int64_t live() { return held; }
std::int64_t count() { return asked; }

Shortage::Shortage(std::int64_t allowed, bool lasting) : first_(asked + allowed) {
    first_refused = first_;
    end_refused = lasting ? INT64_MAX : first_ + 1;
}
Shortage::~Shortage() { end_refused = 0; }

}  // namespace test::heap
