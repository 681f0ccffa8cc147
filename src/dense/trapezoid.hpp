// Large products of which only the lower trapezoid is needed, in single or double precision.
#pragma once

#include "dense/matrix.hpp"
#include "dense/trapezoid_kernels.hpp"

namespace h2 {

/// The real type of an entry: float, double, or a complex number of either.
template <class E>
using RealOf = decltype(std::real(E()));

/// How many real numbers an entry has.
template <class E>
inline constexpr Index reals_in = std::is_floating_point_v<E> ? 1 : 2;

/// The columns of an array for subtract_trapezoid() that has so many rows lie this far apart. That leaves
/// room for the kernel's overrun, and is an odd number of cache lines, so that a row does not fall into one
/// set of the cache.
template <class E>
Index padded_rows(Index rows) {
    constexpr Index line = trapezoid_overrun / sizeof(E);
    return (((rows + line - 1) / line + 1) | 1) * line;
}

/// The most columns that the operands may have.
template <class E>
inline constexpr Index most_trapezoid_columns = trapezoid_depth / sizeof(E);

enum class Start { from_zero, from_c };

/// A trapezoid may be cut into a smaller one and rectangles below it. Nothing below a piece changes if its
/// rows are a multiple of `trapezoid_overrun`.
enum class Shape { trapezoid, rectangle };

/// C −= X Mᴴ on and below the diagonal of C. Some entries above it change too, and C has padded_rows(). No
/// view is adjoint. Cost: 2 k operations for each of those entries, near the processor's peak.
template <class E>
void subtract_trapezoid(View<E> c, ConstView<E> x, ConstView<E> m, Start start,
                        Shape shape = Shape::trapezoid);

}  // namespace h2
