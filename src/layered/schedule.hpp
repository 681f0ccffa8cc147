// Cholesky, LDL and LU by the layered schedule, for an H²-matrix with entries of size 1.
#pragma once

#include "factor/pivots.hpp"
#include "layered/layers.hpp"
#include "matrix/h2_matrix.hpp"
#include "matrix/scaling.hpp"
#include "support/options.hpp"

namespace h2::layered {

template <class T>
struct Result {
    Layers<T> layers;
    PivotRange pivots;  ///< The position of a pivot is the first of its cluster.
};

/// The layers of A, scaled by `scales`. A must be marked Hermitian for Cholesky and L D Lᴴ. Each node loses
/// a few times the rule's tau. Throws Breakdown, and TooManyReplacements if the rule would replace any pivot.
/// Cost: O(n k²), on a critical path of O(k³ log n).
template <class T>
Result<T> factorize(const H2Matrix<T>& a, const Scaling& scales, const Rule& rule, const Options& options);

}  // namespace h2::layered
