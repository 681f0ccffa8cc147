// Workspace that is reused, so that inner loops can return small matrices by value and never reach malloc.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <memory>
#include <new>
#include <optional>
#include <vector>

#include "support/slabs.hpp"

namespace h2 {

/// Pieces that are made in great numbers and freed together: with the result of a call, or before its end.
enum class Lifetime { result, scaffold };

/// While a Pool lives, it keeps the pieces that its thread releases and hands them out again, by size class.
/// A piece may outlive the pool or be released on another thread.
class Pool {
public:
    Pool() : outer_(current) { current = this; }
    ~Pool();
    Pool(const Pool&) = delete;
    Pool& operator=(const Pool&) = delete;

    /// Four classes per doubling: a piece is at most a quarter larger than asked for. Class 0 has 16 bytes.
    static int size_class(std::size_t bytes) {
        const std::size_t units = (bytes - 1) / 16;
        const int shift = static_cast<int>(std::bit_width(units | 4)) - 3;
        return 4 * shift + static_cast<int>(units >> shift);
    }
    static std::size_t capacity(int size_class) {
        const int shift = size_class < 8 ? 0 : size_class / 4 - 1;
        return static_cast<std::size_t>(size_class - 4 * shift + 1) << (shift + 4);
    }

    static void* acquire(int size_class) {
        Pool* pool = current;
        if (pool == nullptr || size_class >= classes || pool->free_[size_class] == nullptr || pool->bulk_)
            return acquire_fresh(size_class);
        Piece* piece = pool->free_[size_class];
        pool->free_[size_class] = piece->next;
        pool->held_ -= capacity(size_class);
        return piece;
    }

    static void release(void* memory, int size_class) noexcept {
        Pool* pool = current;
        if (pool == nullptr || size_class >= classes || pool->held_ >= most_held || Slabs::holds(memory))
            return release_for_good(memory);
        pool->free_[size_class] = new (memory) Piece{pool->free_[size_class]};
        pool->held_ += capacity(size_class);
    }

    /// Returns make(), which gets all its pieces from slabs. It must not fork, and should need no workspace.
    template <class Make>
    static auto in_bulk(Lifetime lifetime, const Make& make) {
        const auto leave = [](Pool* pool) { pool->bulk_.reset(); };
        const std::unique_ptr<Pool, decltype(leave)> scope(current, leave);
        if (scope) scope->bulk_ = lifetime;
        return make();
    }

private:
    static void* acquire_fresh(int size_class);
    static void release_for_good(void* memory) noexcept;

    struct Piece {
        Piece* next;
    };
    static constexpr int classes = 64;  // up to 2 MiB
#ifdef __SANITIZE_ADDRESS__
    static constexpr std::size_t most_held = 0;  // Reuse would hide faults from the sanitizer.
#else
    static constexpr std::size_t most_held = std::size_t{64} << 20;
#endif
    static inline constinit thread_local Pool* current = nullptr;

    Pool* outer_;
    std::size_t held_ = 0;
    std::optional<Lifetime> bulk_;
    std::array<Piece*, classes> free_{};
    std::array<Slabs, 2> slabs_;  ///< by Lifetime
};

template <class X>
struct PoolAllocator {
    using value_type = X;
    PoolAllocator() = default;
    template <class Y>
    PoolAllocator(const PoolAllocator<Y>& /*other*/) {}
    X* allocate(std::size_t count) { return static_cast<X*>(Pool::acquire(class_of(count))); }
    void deallocate(X* memory, std::size_t count) noexcept { Pool::release(memory, class_of(count)); }
    friend bool operator==(PoolAllocator /*a*/, PoolAllocator /*b*/) { return true; }

private:
    // NOLINTNEXTLINE(bugprone-sizeof-expression): X may well be a pointer
    static int class_of(std::size_t count) { return Pool::size_class(count * sizeof(X)); }
};

/// A short list in an inner loop.
template <class X>
using List = std::vector<X, PoolAllocator<X>>;

/// A base for tree nodes that come and go in inner loops.
template <class Node>
struct Pooled {
    static void* operator new(std::size_t /*bytes*/) { return Pool::acquire(Pool::size_class(sizeof(Node))); }
    static void operator delete(void* node) noexcept { Pool::release(node, Pool::size_class(sizeof(Node))); }
};

}  // namespace h2
