// The numbers that steer a matrix on several processes; docs/distributed.md tells where each comes in.
#pragma once

#include <algorithm>

#include "support/types.hpp"

namespace h2::heuristic {

// ---- Subdomains ----

/// The points from which all processes find the same planes. A few subdomains then differ by under one per
/// cent, and many by about a tenth.
inline Index bisected_samples(Index processes) { return std::max<Index>(65536, 512 * processes); }

/// The user's distribution stays if no process has more than this multiple of the mean number of rows, and
/// the diameters of its parts add up to no more than this multiple of those that planes would give.
inline constexpr double kept_imbalance = 1.1, kept_extent = 1.05;

// ---- The border ----

/// A cluster shows another process its sons if its diameter is more than this multiple of their distance.
/// Samples are then densest where the entries vary fastest.
inline constexpr double opened_cluster = 1;

/// The samples that stand for any other cluster: more than its rank at that distance. Each further attempt
/// takes four times as many.
inline Index ghost_samples(Index attempt) { return Index{128} << (2 * attempt); }

/// The bases are cut at this part of a cluster's usual threshold, and their errors may add up to the second
/// multiple of what those cuts explain. Smooth kernels show two to four times that, so the margin is wide:
/// a false alarm on one process would cost all of them another attempt.
inline constexpr double border_share = 0.125, allowed_border_miss = 16;

/// A jump makes the clusters all along the border look rough. With a smooth kernel on a surface, about one in
/// five hundred does by chance.
inline bool shows_jumps(Index rough, Index clusters) { return rough > 3 + clusters / 64; }

/// Smooth kernels need one attempt, and those with jumps two or three. Each costs several times the one
/// before.
inline constexpr Index border_attempts = 4;

/// The rows whose leaves give the size of the entries. The median ignores a few huge ones.
inline constexpr Index sized_rows = 31;

}  // namespace h2::heuristic
