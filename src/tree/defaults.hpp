// The leaf sizes and the admissibility parameter of a tree whose options set none.
#pragma once

#include "support/types.hpp"

namespace h2::defaults {

inline constexpr Index point_leaf_size = 64;
inline constexpr Index domain_leaf_size = 32;
/// The separators of a plane mesh are curves, whose ranks are low.
inline Index separator_leaf_size(int dim) { return dim <= 2 ? 32 : 64; }

/// In a graph without coordinates, a plane that cuts at most plane_allowance √size vertices is kept.
/// Otherwise METIS tries too, and subdomains then allow plane_slack times what the better of the two needed.
inline constexpr double plane_allowance = 1.25, plane_slack = 1.2;
inline constexpr Index least_for_metis = 128;

/// `dimension` is the intrinsic one: about 1 for a curve and 2 for a surface, in whatever space they lie.
inline double eta(double dimension) { return dimension < 1.5 ? 2 : 4; }

}  // namespace h2::defaults
