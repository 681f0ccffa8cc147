// The numbers that steer the construction from entries; docs/construction.md tells where each comes in.
// The shares of the tolerance are in support/error_budget.hpp, and the sizes of tasks in support/grains.hpp.
#pragma once

#include <algorithm>

#include "support/types.hpp"

namespace h2::heuristic {

// ---- The size of the matrix ----

/// So many random submatrices of this order are evaluated. Their median ignores two unlucky ones, and
/// together they cost no more than a few dense blocks.
inline constexpr Index size_samples = 5, size_sample_order = 24;

/// The least unit of errors, so that its inverse times the factor of a sample does not overflow.
inline constexpr double least_unit = 1e-290;

/// Rows that seem this much smaller than the largest entry may show only noise, like those of a double layer
/// within a plane, and have their true entries in a few columns. So many rows are then evaluated in full.
inline constexpr double possible_noise = 1e-4;
inline constexpr Index full_rows = 32;

/// The most that a huge entry may exceed the unit of errors, so that sums of squares do not overflow.
inline constexpr double widest_range = 1e120;

/// A sum of squares between this and its inverse has neither underflowed nor overflowed.
inline constexpr double least_safe_square = 1e-280;

/// Mirror entries may differ by this relative rounding error at any tolerance: each is a sum of many terms.
inline constexpr double symmetry_rounding = 64 * epsilon;

// ---- Levelling the diagonal ----

/// A diagonal that varies by less is left alone, since levelling would not gain a digit.
inline constexpr double wide_diagonal = 8;

/// If the entries beside a levelled diagonal are this much larger, it says nothing of the size of the rows.
inline constexpr double dominated_diagonal = 1e3;

/// A diagonal entry is a penalty, and not the unit of its row, if the row is coupled to its neighbours this
/// many times more weakly than most rows are.
inline constexpr double weak_coupling = 16;

/// The largest levelled diagonal that leaves room for sums of entries.
inline constexpr double highest_level = 1e280;

/// Pairs of mirror entries that tell a row's unit from its column's. Only a power of two is wanted.
inline constexpr Index skew_samples = 8;

// ---- Where the far field is sampled ----

/// The shares of the samples that go equally to each partner, and to each position, however far they are.
/// They bound the factors of the samples. The rest goes by the inverse fourth power of the distance.
inline constexpr double even_share = 0.18, size_share = 0.18;

/// The same floor, between the sons of a partner.
inline constexpr double flat_pull = 0.1;

/// Distances count from the box of a cluster less this part on each side, so that none is close to 0.
inline constexpr double core_margin = 0.25;

/// Squared distances are kept between this and its inverse, so that their quotients are defined.
inline constexpr double least_squared_distance = 1e-300;

/// A partner counts as close up to this multiple of the least squared distance.
inline constexpr double close_reach = 16;

/// A partner that is due fewer samples is not worth the descent to its sons.
inline constexpr double least_split_quota = 0.5;

/// A partner with more sons than this is sampled uniformly, which keeps the descent free of allocations.
inline constexpr int most_sons = 4;

// ---- How many samples a skeleton takes ----

/// A pivoted QR needs a few times as many samples as its rank before it fits the others too.
inline constexpr Index samples_per_rank = 3, spare_samples = 12;

/// Higher ranks need more for each, since their last directions show in ever smaller parts of the far field.
inline Index usual_samples(Index rank) { return rank * std::min<Index>(rank / 6, 9); }

/// The first guess of a leaf's rank grows with the dimension, as its partners on one level do. It is capped,
/// since a guess that is too low costs only another round.
inline constexpr Index leaf_rank_per_partner = 2, highest_leaf_guess = 16;

/// Fresh samples may miss the threshold by this factor, since a fit flatters its own.
inline constexpr double accepted_miss = 2;

/// With ample samples for its rank, a smooth kernel never misses by this factor.
inline constexpr double surprising_miss = 100;
inline constexpr Index ample_samples_per_rank = 4, ample_spare_samples = 16;

/// Sampling ends at this multiple of the first sample and the candidates together. What is still missed then
/// lies in a few entries, which the checks find at less cost.
inline constexpr Index most_sample_growth = 16;

/// Positions of a cluster outside its skeleton at which each far block is checked. A block of rank k then
/// costs (k + 3)² entries in place of k².
inline constexpr Index probe_count = 3;

// ---- Skeletons from Gram matrices ----

/// Rounding errors are ε ‖Z‖² in Z Zᴴ, so a remainder of the first number times ‖Z‖ is still known to three
/// digits. A stage that is not the last ends at the second, and leaves errors of ε ‖Z‖ over it in the next.
/// The threshold must be well above those: at least the third number times ‖Z‖.
inline constexpr double last_gram_stage = 4e-7, gram_stage = 1e-4, gram_reach = 1e-11;

/// Between this norm and its inverse, the squares that matter are in range.
inline constexpr double least_gram_norm = 1e-100;

// ---- Crosses ----

/// The part of a cluster's threshold that the cross of one of its blocks may lose.
inline constexpr double cross_share = 0.5;

/// The part that the choice of a skeleton may use up, in place of budget::skeleton. Crosses show the far
/// field better than samples do, so interpolation amplifies the error less.
inline constexpr double crossed_skeleton_share = 0.5;

/// A pivot may be this part of the largest known entry. A smaller one would amplify the remainder.
inline constexpr double least_pivot = 0.125;

/// After a term below the first multiple of the threshold, the probes alone tell whether more is needed. One
/// above the second is seldom the last, so a row and a column must both show that it is.
inline constexpr double small_term = 4, large_term = 100;

/// An entry this much smaller than the largest of its row or column is a zero with rounding errors. So are
/// all entries of a row or column that stays below the second number times the threshold.
inline constexpr double relative_zero = 1e-10, silent = 1e-6;

/// A level of the trees is worked off in so many stretches, to hold less at a time. Each has 32 clusters or
/// more, for the threads to share.
inline Index stretches(Index depth) { return Index{1} << std::clamp<Index>(depth - 5, 0, 6); }

/// Room for so many terms is made at first.
inline constexpr Index first_cross_rank = 16;

/// The rows, and the columns, of the grid of probes. It costs a fraction of what one term does.
inline Index cross_probes(Index nodes) { return 2 + static_cast<Index>(std::sqrt(nodes) / 4); }

/// The fresh samples that test a skeleton of this size, if crosses have shown the nearer part of its far
/// field.
inline Index test_samples(Index size) { return 6 + size / 6; }

/// Where crosses have met zeros, they have not seen all sides of a cluster, and many samples show nothing.
/// The test is then so many times as large.
inline constexpr Index tests_amid_zeros = 5;

/// A far field of less than so many tests is evaluated in full, since the samples would repeat.
inline constexpr Index least_sampled_field = 4;

// ---- Noise, and far fields that do not compress ----

/// The relative noise of entries that are computed in double precision.
inline constexpr double rounding_noise = 32 * epsilon;

/// The remainder of a QR has levelled off at step k if its square is less than `plateau_fall` times that
/// after 2 k + `plateau_width` steps. So many steps of little progress are no accident.
inline constexpr Index plateau_width = 16;
inline constexpr double plateau_fall = 4;

/// Noise counts for this multiple of what was measured, since other samples will show more.
inline constexpr double noise_margin = 2;

/// Each fresh start assumes at least this much more noise, so that there are few of them.
inline constexpr double noise_growth = 1.5;

/// A cluster gives up if its rank is above `least_given_up`, is more than two thirds of its candidates, and
/// the squared remainder falls by less than slow_fall() from a quarter of the steps to half of them. Smaller
/// ranks are cheap enough even if they do not compress. A smooth kernel falls the further the more steps
/// there are.
inline constexpr Index least_given_up = 96;
inline bool keeps_most(Index rank, Index candidates) { return 3 * rank > 2 * candidates; }
inline double slow_fall(Index rank) { return std::clamp(static_cast<double>(rank) / 12, 5.0, 30.0); }

/// A higher rank is refused: one cluster would take many seconds, and one coupling matrix 32 MiB.
inline constexpr Index rank_limit = 2048;

// ---- Going dense ----

/// A smaller matrix takes about a second either way, and a dense one of more bytes is not chosen
/// unless the compressed one would take half as many.
inline constexpr Index least_for_dense = 4000;
inline constexpr double most_dense_bytes = 0x1p32;

/// A dense matrix fits if the machine's memory holds it so many times: for the user, the solver and the
/// factor.
inline constexpr double copies_of_dense = 3;

/// A forecast is rough, so a matrix is refused only if it exceeds the memory or the rank limit by this
/// factor. Below the telling rank, growth may be that of clusters which are too small to compress.
inline constexpr double refusal_margin = 2, telling_rank = 512;

/// The subtree whose ranks are extrapolated has at most one in so many indices, and costs at most that part
/// of the bases.
inline constexpr Index pilot_fraction = 16;

/// A smaller one is judged only if there is no larger: its rank says more of its shape than of the kernel.
inline constexpr Index least_pilot = 200;

/// Ranks grow more slowly in larger clusters, whose far fields shrink. The exponent is multiplied by this.
inline constexpr double lasting_growth = 0.7;

/// Compressing and factoring takes as long as a dense factorization where n³ is this multiple of Σ rank³.
inline constexpr double cost_of_cubed_rank = 1600;

/// The admissibility parameter of a dense matrix, with which its factors are dense too.
inline constexpr double dense_eta = 1e-100;

// ---- Checks and repairs ----

/// The errors at more than `least_sketched` rows are seen through so many random sums of them. Even an error
/// of rank 1 then seems half as large in only one case of fifty, and hardly ever twice.
inline constexpr Index sketch_rows = 8, least_sketched = 20;

/// A block may miss by this multiple of what its two bases have lost. Both are estimates from samples.
inline constexpr double allowed_miss = 2;

/// The sampling of a smooth kernel hardly ever misses the allowed error by this factor.
inline constexpr double gross_miss = 8;

/// More cases than one in so many are not the accidents of sampling.
inline constexpr Index rare = 256;

/// Boundary elements of one leaf see much the same neighbours. If fewer than one in so many have entries
/// beside the diagonal, the matrix is of another kind, whose few entries the crosses can miss.
inline constexpr Index sparse_leaf = 4;

/// Whatever the size of the matrix, so many entries are spent on a check without cause, on a check or a
/// repair with cause, and on storing what does not compress.
inline constexpr Index few_entries = Index{1} << 20, some_entries = Index{1} << 24,
                       many_entries = Index{1} << 26;

/// The spot check may spend the entries so far over the first number, and an inspection their multiple by
/// the second. Every callback pays for the former, and only a suspect one for the latter.
inline constexpr Index spot_check_divisor = 32, inspection_multiple = 8;

/// The divisor for costly entries. Their crosses have started in the nearest corners already.
inline constexpr Index costly_spot_check_divisor = 128;

/// The spot check always covers clusters with more than one in `large_fraction` of the indices, and more than
/// `least_large` of them. Their blocks are few, and are sampled most thinly.
inline constexpr Index large_fraction = 256, least_large = 64;

/// The fewest rows, and columns, that the spot check compares in a corner.
inline constexpr Index least_corner = 2;

/// The second attempt at the bases is guided by the first, and the third by good skeletons on both sides.
/// A further one would know nothing new.
inline constexpr Index attempts = 3;

// ---- Embedding ----

/// A compressed matrix has jumps of about its threshold between its blocks. To leave them out of the new
/// bases, it is compressed again to this multiple of the tolerance.
inline constexpr double embedding_slack = 2;

/// Steps of the norm estimates that check the result. Entries that were missed stand out at once.
inline constexpr Index embedding_steps = 6;

// ---- Requests ----

/// Entries of one request for several blocks, and of one that an inspection makes. They stay in the cache.
inline constexpr Index batch_entries = Index{1} << 15, inspected_entries = Index{1} << 14;

}  // namespace h2::heuristic
