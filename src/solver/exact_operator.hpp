// The user's own product with the matrix of a system, which the solver's matrix only approximates.
#pragma once

#include "krylov/linear_map.hpp"

namespace h2 {

using OperatorCallback = std::int32_t (*)(void* user, std::int32_t op, Index k, const double* x, Index ldx,
                                          double* y, Index ldy);

struct ExactOperator {
    OperatorCallback callback = nullptr;
    void* user = nullptr;
    Index index_base = 0;

    explicit operator bool() const { return callback != nullptr; }

    /// For vectors in the order of the tree, which must outlive the map. It throws Status::callback if the
    /// callback fails or its result is not finite.
    template <class T>
    LinearMap<T> on(const ClusterTree& tree) const;
};

}  // namespace h2
