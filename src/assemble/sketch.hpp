// A few random sums of many rows, which show their norm.
#pragma once

#include <cmath>

#include "assemble/heuristics.hpp"
#include "dense/matrix.hpp"
#include "support/random.hpp"

namespace h2 {

/// Ω with ‖Ω E‖_F ≈ ‖E‖_F for an E of so many rows. For a few, it is the identity.
template <class T>
Matrix<T> sketch(Index rows, Random& random) {
    if (rows <= heuristic::least_sketched) return Matrix<T>::identity(rows);
    Matrix<T> omega(heuristic::sketch_rows, rows);
    const double size = 1 / std::sqrt(heuristic::sketch_rows);
    for (Index i = 0; i < omega.size(); ++i) omega.data()[i] = random.uniform() < 0.5 ? size : -size;
    return omega;
}

}  // namespace h2
