// Changes to a matrix that need no truncation. They cost O(its storage), and a failure leaves its entries as
// they were. A Hermitian matrix becomes general if a number that is not real makes it so. They all
// take a folded matrix.
#pragma once

#include "matrix/any_matrix.hpp"
#include "matrix/scaling.hpp"

namespace h2 {

/// Throws Status::not_finite for a result that has overflowed.
template <class T>
T representable(T x) {
    if (!is_finite(x)) fail(Status::not_finite, "the result overflows; scale the operands down");
    return x;
}

/// A *= alpha.
template <class T>
void scale(AnyMatrix<T>& a, Scalar<T> alpha);

/// A = D_r A D_c, for two lists that are not empty. A Hermitian A stays so if they are equal. Cost: O(n k²).
template <class T>
void scale_sides(AnyMatrix<T>& a, const Scaling& scaling);

/// A += diag(d), for a square partition and d in the tree's order.
template <class T>
void add_diagonal(AnyMatrix<T>& a, const std::vector<T>& d);

/// A copy with every entry conjugated.
template <class T>
AnyMatrix<T> conjugated(const AnyMatrix<T>& a);

}  // namespace h2
