#include "dense/blas_permit.hpp"

#include <sys/mman.h>

#include <array>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <new>

#include "dense/blas_routines.hpp"

namespace h2::lapack {
namespace {

constexpr int most_callers = 32;  // The host and OpenBLAS's own threads need buffers too.

bool is_serial_openblas() {
    const OpenBlas& openblas = routines().openblas;
    return openblas.get_parallel != nullptr && openblas.get_parallel() == 0;
}

/// Makes OpenBLAS hold `count` buffers, of which it has all but one, if there is room for that one.
bool map_buffers(int count) {
    constexpr std::size_t bytes = std::size_t{130} << 20;
    void* const room = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED) return false;
    munmap(room, bytes);
    const OpenBlas& openblas = routines().openblas;
    if (openblas.memory_alloc == nullptr || openblas.memory_free == nullptr) return true;
    std::array<void*, most_callers> taken{};
    for (int i = 0; i < count; ++i) taken[i] = openblas.memory_alloc(0);
    for (int i = 0; i < count; ++i) openblas.memory_free(taken[i]);
    return true;
}

/// There is a seat for each buffer. A thread returns to the one that it had last, which has a cache line of
/// its own, so callers share no writes unless seats are short.
class Gate {
public:
    int enter() {
        const int seat = growing_ ? none : take_free_seat();
        return seat != none ? seat : wait_for_seat();
    }

    void leave(int seat) {
        seats_[seat].is_taken = false;
        if (waiting_ == 0) return;
        const std::lock_guard lock(mutex_);
        changed_.notify_all();
    }

private:
    static constexpr int none = -1;

    struct alignas(128) Seat {
        std::atomic<bool> is_taken = false;

        bool take() { return !is_taken && !is_taken.exchange(true); }
    };

    int take_free_seat() {
        static constinit thread_local int last = 0;
        const int count = buffers_;
        for (int i = 0; i < count; ++i) {
            const int seat = (last + i) % count;
            if (!seats_[seat].take()) continue;
            last = seat;
            return seat;
        }
        return none;
    }

    int wait_for_seat() {
        static const int limit = is_serial_openblas() ? 1 : most_callers;
        std::unique_lock lock(mutex_);
        ++waiting_;
        int seat = none;
        for (bool may_grow = true;; may_grow = false) {
            changed_.wait(lock, [&] { return !growing_; });
            seat = take_free_seat();
            if (seat == none && may_grow && buffers_ < limit) {
                grow(lock);
                seat = take_free_seat();
            }
            if (seat != none || buffers_ == 0) break;
            changed_.wait(lock);
        }
        --waiting_;
        if (seat == none) throw std::bad_alloc();
        return seat;
    }

    /// OpenBLAS maps a new buffer only once all others are in use, so this takes all seats first.
    void grow(std::unique_lock<std::mutex>& lock) {
        const int count = buffers_;
        growing_ = true;
        for (int i = 0; i < count; ++i) changed_.wait(lock, [&] { return seats_[i].take(); });
        if (map_buffers(count + 1)) ++buffers_;
        for (int i = 0; i < count; ++i) seats_[i].is_taken = false;
        growing_ = false;
        changed_.notify_all();
    }

    std::array<Seat, most_callers> seats_;
    std::atomic<int> buffers_ = 0, waiting_ = 0;
    std::atomic<bool> growing_ = false;
    std::mutex mutex_;
    std::condition_variable changed_;
};

/// It is never destroyed, since the host may call us while it exits.
Gate& the_gate() {
    alignas(Gate) static std::array<std::byte, sizeof(Gate)> room;
    static Gate& gate = *new (room.data()) Gate;
    return gate;
}

}  // namespace

BlasPermit::BlasPermit() : seat_(the_gate().enter()) {}

BlasPermit::~BlasPermit() { the_gate().leave(seat_); }

}  // namespace h2::lapack
