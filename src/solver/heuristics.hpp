// The constants of the automatic solver. ω is the componentwise backward error, and S the scaled matrix.
#pragma once

#include "algebra/heuristics.hpp"

namespace h2::heuristic {

// ---- Choosing a factorization ----

/// A sparse matrix is factored as symmetric if mirror entries of S differ by no more than this. Assembly
/// leaves such differences, and refinement removes their effect in one step.
inline constexpr double negligible_skew = 1e-10;

/// A sparse matrix with points is compressed like a kernel matrix if it has this share of all entries, since
/// it then has no separators. Below this tolerance that would gain nothing.
inline constexpr double nearly_full = 0.25, tightest_compression = 1e-12;

/// In single precision, an exact factorization beats a loose one with its many steps up to so many operations
/// for each entry of A, and for one right-hand side. It is more for an indefinite matrix, which needs a
/// tighter factor, and for one without coordinates, whose far blocks have higher ranks.
inline constexpr double exact_if_definite = 50000, exact_if_indefinite = 400000;

/// An exact factor in double precision saves one solve or more for each right-hand side. In operations of the
/// factorization, that is worth the first of these for each of its entries, and their larger size costs the
/// second.
inline constexpr double solve_per_entry = 30, doubling_per_entry = 500;

/// With fewer operations for each entry of the factor, as in a plane mesh, fronts are too small for single
/// precision to gain what its further step costs. They get a tolerance at which only the storage is rounded.
inline constexpr double small_fronts = 500;

/// The tolerance for a definite matrix beyond that, and one right-hand side. The steps are about 400
/// √tolerance.
inline constexpr double loose_tolerance = 3e-3;

/// The parts of a coarse correction have up to so many unknowns. They are larger where the coarse matrix
/// would have more than about that many times √n, which keeps the cost of its factor linear in n.
inline constexpr Index coarse_part = 96;
inline constexpr double coarse_over_root = 16;

/// With it, this tolerance is best, and an exact factor is only up to so many operations for each entry. The
/// second limit is for translations without rotations, which take twice the steps.
inline constexpr double coarse_tolerance = 0.1, exact_if_coarse = 20000, exact_if_translated = 28000;

/// The kind of a matrix is told from about so many rows. One whose sum is this share of its moduli has none.
inline constexpr Index sampled_rows = 1000;
inline constexpr double vanishing_row_sum = 1e-3;

/// A matrix is taken for diffusion if its entries off the diagonal add up to minus this share of their
/// moduli, or less. Linear elements on poor meshes and quadratic ones have more than a half; elasticity and
/// edge elements have far less.
inline constexpr double diffusion_share = 0.5;

/// A coupling is weak if it is below this share of the loose tolerance, relative to the largest of its row.
/// If that share of all couplings is, the factor is made without them.
inline constexpr double weak_over_tolerance = 0.2, weak_share = 0.25;

/// The coarse matrix is factored to this tolerance, and its diagonal is raised by as much.
inline constexpr double coarse_shift = 1e-9;

/// Above this threshold, the steps are so many that CG beats GMRES.
inline constexpr double loose_threshold = 1e-5;

/// With m right-hand sides, the steps weigh more. The best tolerance falls about as ((m + 2) / 3) to this
/// power.
inline constexpr double tolerance_per_solves = -1.2;

/// The threshold with which another kind of factorization starts, once one has failed at all thresholds.
inline constexpr double fallback_threshold = 1e-10;

// ---- Refinement ----

/// The weights of ω include this share of ‖x‖∞ times the row sums of |A|. Without it, a row whose unknowns
/// are all zero could only be met exactly.
inline constexpr double weight_floor = 1e-8;

/// A solution with this ω is as accurate as a direct solver's. A cycle aims lower, at rounding error.
inline constexpr double direct_accuracy = 8 * epsilon, direct_aim = epsilon / 2;

/// Once ω no longer falls, this much is accepted, since long rows and H² products have such rounding errors.
inline constexpr double stalled_accuracy = 1e-12;

/// A cycle aims at this share of a goal that the user has named, as its own norm of the residual is another.
inline constexpr double goal_margin = 0.5;

/// Once a loose factor has smoothed the residual, ω is at most about so many times the root mean square of r
/// / w.
inline constexpr double peak_over_mean = 8;

/// The most that one cycle is to gain. Its estimate of the residual drifts from the truth beyond that.
inline constexpr double cycle_gain = 1e-11;

/// Steps of one cycle, and of all cycles with one factor. A tighter factor is cheaper than more.
inline constexpr Index cycle_steps = 30, most_steps = 60;

/// The same for a loose Cholesky factor. It is far cheaper than a tighter one, and CG needs no restarts.
inline constexpr Index most_definite_steps = 150;

/// The same against the user's operator, where a tighter factor of its approximation would gain nothing.
inline constexpr Index most_patient_steps = 1000;

/// So many cycles that do not halve the error end the refinement.
inline constexpr int most_stalls = 3;

/// Right-hand sides are refined together in panels of at most so many columns and, if there are more than
/// `grain::narrowest_panel`, so many entries. GMRES keeps two panels for each step.
inline constexpr Index refined_columns = 32, refined_entries = Index{1} << 23;

/// The same with a tight factor, which takes few steps.
inline constexpr Index solved_entries = Index{1} << 24;

/// The gain to which the equation of the forward error is solved. A singular matrix shows in that this fails,
/// and a random vector has about 1/√n of its norm outside the range.
inline constexpr double estimate_gain = 1e-6;

/// Solutions are polished in extended precision if a matrix has shown a larger forward error.
inline constexpr double polished_error = 1e-8;

// ---- Singular systems ----

/// A matrix may be singular if its least pivot is below this, or if ‖D_c⁻¹ x‖ exceeds ‖D_r b‖ by this factor.
inline constexpr double doubtful_pivot = 0.03, doubtful_amplification = 1e6;

/// Errors can add up to a larger last pivot in a large matrix. Below this one, its rows are searched for a
/// floating part.
inline constexpr double floating_pivot = 0.2;

/// Null vectors are then sought if the forward error or the row-scaled residual is above these.
inline constexpr double doubtful_error = 1e-4, doubtful_residual = 1e-5;

/// A random vector with entries of size 1 has a part of about that size along each null vector. There is none
/// if refinement shrinks it to this.
inline constexpr double vanished_probe = 1e-5;
inline constexpr int most_probe_rounds = 6;

/// If a search cannot tell, the factor is tightened. From this threshold on, a matrix then counts as regular,
/// unless its residual is large.
inline constexpr double decisive_threshold = 1e-10;

/// ‖S z‖ / (‖S‖ ‖z‖) of a null vector.
inline constexpr double null_residual = 1e-14;

/// The number of probes grows by this factor while all of them find null vectors, up to so many, and so many
/// entries.
inline constexpr Index probe_growth = 8, most_probes = 512, most_probe_entries = Index{1} << 24;

/// A system has no solution if this share of its scaled right-hand side lies outside the range.
inline constexpr double inconsistency = 1e-8;

}  // namespace h2::heuristic
