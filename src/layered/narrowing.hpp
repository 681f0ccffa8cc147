// Stands in for a wide matrix by one with few columns, with matrix products doing nearly all the work.
#pragma once

#include "layered/fetch.hpp"
#include "layered/forks.hpp"

namespace h2::layered {

/// Z with Z Zᴴ ≈ C Cᴴ: for each orthogonal projection Π, ‖Π Z‖_F is within about `delta` of ‖Π C‖_F. Its
/// columns come in the order of their importance. Throws Status::not_finite.
/// Cost: 1 to 3 m² c operations for an m × c matrix, the more the smaller `delta` is.
template <class T>
Matrix<T> narrowed(ConstView<T> c, double delta, Forks forks);

/// The parts, which have `rows` rows unless they are empty, side by side.
template <class T, class Parts>
Matrix<T> side_by_side(const Parts& parts, Index rows) {
    Index cols = 0;
    for (const ConstView<T>& part : parts) cols += part.empty() ? 0 : part.cols();
    Matrix<T> all(rows, cols);
    cols = 0;
    for (const ConstView<T>& part : parts) {
        if (part.empty()) continue;
        fetch(part);
        copy(part, all.col_range(cols, part.cols()));
        cols += part.cols();
    }
    return all;
}

}  // namespace h2::layered
