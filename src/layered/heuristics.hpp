// The constants that steer the layered schedule.
#pragma once

#include "support/types.hpp"

namespace h2::layered::heuristic {

// ---- When the choice is the library's ----

/// Layers take about twice the work of triangles, which gain 1.2 to 1.7 from any number of threads.
inline constexpr int least_threads = 6;

/// A smaller matrix has hardly any levels below its top, which is dense.
inline constexpr Index least_unknowns = 4096;

// ---- What is eliminated where ----

/// On a level with no more nodes, nearly all are neighbours, and it is left to the top.
inline constexpr Index most_top_clusters = 16;

/// A node that could eliminate no more than this share of its unknowns leaves them all to its father.
inline constexpr double resting_share = 0.1;

// ---- The threshold ----

/// What a node may drop, over the rule's τ. It is truncated once, where the accumulated schedule truncates a
/// cluster's rows many times, so with this the two have about the same error. The parts below refer to it.
inline constexpr double threshold_per_tau = 3;

/// A node with more points than this may drop more, by the cube root of the ratio: its unknowns are smooth,
/// and belong to large eigenvalues. That holds only if its far blocks are large, so the root of their norm
/// is a second bound. Without it, a loose threshold on coarse levels would ruin a differential operator.
inline constexpr double loosened_from = 64;

/// What one narrowing may lose. It misleads the truncation that follows by that much.
inline constexpr double weight_loss = 0.25;

/// The same for the fill from one neighbour, of which a node has several.
inline constexpr double fill_loss = 0.125;

// ---- Gram matrices ----

/// A Gram matrix tells apart what is above this share of the norm: the root of 50 ε.
inline constexpr double gram_resolution = 1e-7;

/// If that is not enough, a pass stops at pivots of this share, so that it is accurate itself. What it leaves
/// is then off by ε over this, and below `refined_below` that is corrected.
inline constexpr double pass_depth = 1e-5, refined_below = 1e-10;

/// The share of the norm that is rounding error.
inline constexpr double noise = 4 * epsilon;

// ---- Threads ----

/// A level with so many nodes for each thread keeps them busy without forks inside its tasks. Only the nodes
/// of one colour, an eighth or so, are sure to be independent.
inline constexpr Index nodes_per_thread = 16;

/// A node has blocks enough for so many threads. For more, each block is cut into strips.
inline constexpr int threads_for_blocks = 4;

/// Multiplications that repay a task, and the rows of a strip, which fill the registers of a kernel.
inline constexpr Index task_volume = 100'000, strip_rows = 32;

/// Nodes whose lists are made in one task.
inline constexpr Index listed_nodes = 32;

/// Multiplications of a solve that repay a task. A few tasks for each thread even out their sizes.
inline constexpr Index sweep_volume = 16'000, sweep_tasks_per_thread = 8;

}  // namespace h2::layered::heuristic
