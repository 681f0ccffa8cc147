// The leaf sizes and the admissibility parameter of a tree whose options set none.
#pragma once

#include "support/types.hpp"

namespace h2::defaults {

inline constexpr Index point_leaf_size = 32;
inline constexpr Index domain_leaf_size = 32;
inline constexpr Index separator_leaf_size = 32;

/// `dimension` is the intrinsic one: about 1 for a curve and 2 for a surface, in whatever space they lie.
inline double eta(double dimension) { return dimension < 1.5 ? 2 : 4; }

}  // namespace h2::defaults
