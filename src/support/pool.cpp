#include "support/pool.hpp"

#include <utility>

namespace h2 {

Pool::~Pool() {
    current = outer_;
    for (Piece* piece : free_)
        while (piece != nullptr) ::operator delete(std::exchange(piece, piece->next));
}

void* Pool::acquire_fresh(int size_class) {
    Pool* pool = current;
    if (pool == nullptr || !pool->bulk_) return ::operator new(capacity(size_class));
    return pool->slabs_[static_cast<int>(*pool->bulk_)].take(capacity(size_class));
}

void Pool::release_for_good(void* memory) noexcept {
    Slabs::holds(memory) ? Slabs::give_back(memory) : ::operator delete(memory);
}

}  // namespace h2
