// Adaptive cross approximation: a block of low rank from a few of its rows and columns.
#pragma once

#include "assemble/skeleton.hpp"

namespace h2 {

/// D_r A(rows, cols) D_c / unit ≈ U diag(sizes)⁻¹ Vᴴ, where the sizes are the norms of the terms, and of the
/// columns of both U and V. So each factor alone shows the block from its side.
template <class T>
struct Cross {
    std::array<Matrix<T>, 2> factors;  ///< U and V, by Side
    List<double> sizes;
    bool has_zeros = false;  ///< among the entries that were seen
};

/// The rows and columns, by Side, ascend, and D_r and D_c hold their factors. It starts from row number
/// `first`, and stops at a part of the goal's threshold. The unknowns of a node are asked for together, and
/// apart from a few probes, no entry is asked for twice. Cost: r (m + n − r) entries for rank r.
template <class T>
Cross<T> cross_approximation(EntrySource<T>& a, std::array<const Sample*, 2> indices, Index first,
                             const SkeletonGoal& goal, Random& random);

}  // namespace h2
