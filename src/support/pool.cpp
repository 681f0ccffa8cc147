#include "support/pool.hpp"

#include <utility>

namespace h2 {

Pool::~Pool() {
    current = outer_;
    for (Piece* piece : free_)
        while (piece != nullptr) ::operator delete(std::exchange(piece, piece->next));
}

}  // namespace h2
