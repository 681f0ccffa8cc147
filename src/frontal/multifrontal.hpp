// The exact factorization of a sparse matrix, front by front. It truncates nothing, and so needs no bases.
// Where low rank would save little, its large products make it several times as fast as the accumulated
// schedule.
#pragma once

#include "factor/triangles.hpp"
#include "matrix/scaling.hpp"
#include "matrix/sparse_matrix.hpp"
#include "support/options.hpp"
#include "tree/fronts.hpp"

namespace h2::frontal {

/// The fronts of a method for A, as find_fronts() finds them.
template <class T>
std::optional<Front> fronts_for(const SparseMatrix<T>& a, Method method, double most_operations);

enum class Precision { single, full };

/// The triangles of A, scaled by `scales`. They have dense blocks alone. Every method but LU reads the upper
/// triangle of A. Throws Breakdown and TooManyReplacements.
template <class T>
Eliminated<T> eliminate(const SparseMatrix<T>& a, const Scaling& scales, const Front& root, const Rule& rule,
                        Precision precision, const Options& options);

}  // namespace h2::frontal
