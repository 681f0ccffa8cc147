// The numbers that steer clustering, and the leaf sizes and admissibility of a tree whose options set none.
#pragma once

#include "support/types.hpp"

namespace h2::defaults {

inline constexpr Index point_leaf_size = 64;
/// Boxes come with costly entries, of which small leaves need fewer. The unknowns of a node cost about as
/// much as one, so their leaves are larger.
inline Index box_leaf_size(Index block_size) { return 24 * (block_size + 1); }
inline constexpr Index domain_leaf_size = 32;
/// The separators of a plane mesh are curves, whose ranks are low.
inline Index separator_leaf_size(int dim) { return dim <= 2 ? 32 : 64; }

/// In a graph without coordinates, a plane that cuts at most plane_allowance √size vertices is kept.
/// Otherwise METIS tries too, and subdomains then allow plane_slack times what the better of the two needed.
inline constexpr double plane_allowance = 1.25, plane_slack = 1.2;
inline constexpr Index least_for_metis = 128;

/// The same for a solid body, in units of size^⅔. Small domains are too ragged to be held to that.
inline constexpr double solid_allowance = 1.5;
inline constexpr Index least_for_solid = 1024;

/// An embedding comes from the distances to so many vertices, and is smoothed so often. Its axes count as
/// significant from the first of these shares of the longest on: distances in a square grid make up one of
/// 0.4. Below the second, they are rounding errors.
inline constexpr Index landmarks = 8;
inline constexpr int smoothing_sweeps = 2;
inline constexpr double significant_extent = 0.5, least_extent = 0.01;

/// A mesh with at least so many vertices is searched for better axes, by the edges at so many of them. Those
/// that the user gave are kept unless that gains this much.
inline constexpr Index least_for_frame = 2048, sampled_stars = 64;
inline constexpr double worthwhile_frame = 1.4;

/// A graph is no mesh if a large domain of m vertices needs a separator of more than so many times m^⅔. A
/// minimum-degree ordering is then tried. Its leaves are small, since their vertices have little in common.
inline constexpr double no_mesh_separator = 2.5;
inline constexpr Index unrelated_leaf_size = 8;

/// A vertex is a hub if its row and column have more entries than hub_over_root √n, which would swell the
/// separators of a plane mesh, and than hub_over_mean times the mean row, so that few vertices are hubs.
inline constexpr double hub_over_root = 4, hub_over_mean = 20;

/// Coordinates do not match a graph if a plane through a domain of m vertices cuts more than
/// thickest_share · m of them, or more than thickest_factor times the m^(1 − 1/d) of a mesh in d dimensions.
/// Domains below least_for_mismatch vertices or n / smallest_judged_part may be thick by chance.
inline constexpr double thickest_share = 0.25, thickest_factor = 8;
inline constexpr Index least_for_mismatch = 256, smallest_judged_part = 64;

/// Unknowns that are found to belong to one node, as in a shell with six and a temperature. The nodes are
/// used if they are fewer than this share of the unknowns.
inline constexpr Index largest_node = 8;
inline constexpr double nodes_per_unknown = 0.75;

/// A plane through a grid whose rows have no more entries than this is a smallest separator, if both its
/// sides agree.
inline constexpr double stencil_entries = 7.5;
/// Other separators are thinned in domains of at least so many nodes and this share of the graph, which have
/// nearly all the work of a factorization. Those with the second share get a band of two layers to either
/// side.
inline constexpr Index least_for_thinning = 48;
inline constexpr double thinned_share = 1.0 / 2048, widely_thinned_share = 1.0 / 16;

/// `dimension` is the intrinsic one: about 1 for a curve and 2 for a surface, in whatever space they lie.
inline double eta(double dimension) { return dimension < 1.5 ? 2 : 4; }
/// Boxes are nearer to each other than their centres are. With this, most that do not touch are far.
inline double box_eta(double dimension) { return dimension < 1.5 ? 3 : 10; }

}  // namespace h2::defaults
