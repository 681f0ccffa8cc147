// One factorization of a prepared matrix at one threshold, unchecked. This is where the schedule is chosen.
#pragma once

#include "algebra/preparation.hpp"
#include "factor/triangular_factor.hpp"

namespace h2 {

template <class T>
struct Attempt {
    std::unique_ptr<ScaledFactor<T>> factor;
    PivotRange pivots;
    Index negative_eigenvalues = 0;  ///< of LOWER · UPPER, if that is Hermitian
};

/// Whether a sparse matrix is compressed at any tolerance, and for little: it is that of a plane mesh, or
/// small.
template <class T>
bool is_plane_or_small(const Prepared<T>& s);

/// The fronts of a sparse matrix, if an exact factorization takes at most so many operations for each of its
/// entries. A small matrix gets none.
template <class T>
std::shared_ptr<const Front> fronts_if_cheaper(const Prepared<T>& s, double operations_per_entry);

/// The triangles alone. Throws Breakdown and TooManyReplacements.
template <class T>
Eliminated<T> eliminate(const Prepared<T>& s, const Rule& rule, const Options& options);

/// The factor, with its replaced pivots undone. It throws the same.
template <class T>
Attempt<T> attempt(const Prepared<T>& s, const Rule& rule, const Options& options);

/// The same, but a sparse matrix that needs many replacements is first moved to a tree on which it needs
/// fewer.
template <class T>
Attempt<T> attempt_with_delays(Prepared<T>& s, const Rule& rule, const Options& options);

}  // namespace h2
