// How the promise ‖computed − exact‖₂ ≤ 10 · tolerance · ‖exact‖₂ is shared out among the steps that lose
// accuracy. τ is the threshold: the most that one truncation may drop, in the Frobenius norm.
#pragma once

#include "support/types.hpp"

namespace h2::budget {

// ---- Factorizations, products and substitutions ----

/// τ over tolerance · (size of the result's largest entries). The errors of all truncations add up to between
/// 1 and 17 τ, and the norm of a matrix is at least its largest entry.
inline constexpr double threshold = 0.5;

/// The part of τ that is lost in condensing the weight of a factor's block row. It misleads the truncation
/// that follows by that much, so it must be well below 1; a smaller one only makes the weights larger.
inline constexpr double factor_weight = 0.25;

/// The part of τ by which rounding one block to 32 bits may change the product of the factors.
inline constexpr double rounding = 0.25;

/// The part of τ that the eager schedule drops from a temporary product, which is truncated again when it is
/// added to its block.
inline constexpr double eager_temporary = 0.25;

/// The part of τ by which the eager schedule may miss an update in projecting it onto a basis. Thousands of
/// updates reach one block, so each must be negligible.
inline constexpr double eager_projection = 1e-3;

/// How many times the tolerance a measured error may be. The estimate is from below, so half the promise is
/// held back.
inline constexpr double measured = 5;

/// No result is refused for a smaller relative error, which rounding alone can cause.
inline constexpr double rounding_error = 1000 * epsilon;

// ---- Construction from entries ----

/// How many times tolerance · norm all clusters of one side may lose together. Rows and columns both do, and
/// each cluster's loss is only estimated.
inline constexpr double construction = 3;

/// The part of τ that the choice of a skeleton may use up; interpolation from it amplifies that error.
inline constexpr double skeleton = 0.2;

/// The part of τ below which a whole far block is dropped. A cluster has some tens of them.
inline constexpr double dropped_block = 0.125;

/// The part of the tolerance up to which relative noise in the entries is left out of the bases.
inline constexpr double noise = 0.5;

// ---- Recompression, sums and updates ----

/// How many times tolerance · norm one call may drop. Updates come in long series, and their errors add up.
inline constexpr double recompression = 5, update = 1;

/// The same for the two steps of a sum: making near blocks far, and truncating the joint bases.
inline constexpr double sum_coarsening = 1, sum_truncation = 3;

/// The same for the measured error of a term that was compressed anew on the trees of the sum.
inline constexpr double embedding = 4;

/// The part of τ that is lost in condensing the weight of a cluster. Its descendants inherit that error.
inline constexpr double cluster_weight = 1.0 / 16;

/// The squared error of a block is the sum of what the clusters below it drop. Block-relative control lets
/// each level drop this fraction of what the level above may, shared out by size, so that the sum stays below
/// 1 / (1 − level_decay) = 4 for any depth.
inline constexpr double level_decay = 0.75;

/// Block-relative control takes this part of the matrix's norm for rounding error, in any block.
inline constexpr double block_noise = 8 * epsilon;

/// Bounds on how far an update may move the bases above it. They lose the square of that in orthonormality,
/// which must stay below rounding; and below the lower bound, they would keep rounding errors as columns.
inline constexpr double least_drift = 1e-14, most_drift = 1e-10;

}  // namespace h2::budget
