// Matrices whose ranks are so high that they are better stored and factored densely, or not made at all.
#pragma once

#include <string>

#include "assemble/layout.hpp"
#include "assemble/skeleton.hpp"

namespace h2 {

/// Whether A is square, and this machine has the memory to hold and factor it densely.
template <class T>
bool fits_densely(const EntrySource<T>& a);

/// For a message: the memory that A would take densely, and what this machine has.
template <class T>
std::string dense_memory(const EntrySource<T>& a);

/// Whether A fits densely, and would take longer to compress and factor than to factor densely. It finds the
/// column skeletons of ever larger subtrees, and extrapolates their ranks, until the answer is clear. Throws
/// Status::no_convergence if they are far beyond what can be compressed.
template <class T>
bool is_better_dense(EntrySource<T>& a, const Partners& partners, const SkeletonGoal& goal);

/// Subdivides all far blocks down to dense ones, and evaluates those.
template <class T>
void fill_densely(EntrySource<T>& a, const Layout<T>& layout, const Options& options);

}  // namespace h2
