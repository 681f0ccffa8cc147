// The unitary matrix that separates the unknowns which a node keeps from those which it eliminates.
#pragma once

#include "layered/forks.hpp"

namespace h2::layered {

/// Q = I − W Vᴴ, the product of the reflections I − 2 v vᴴ in the columns v of V. Without any, Q = I.
template <class T>
struct Rotation {
    Matrix<T> v, w;
    Matrix<T> w_adjoint;  ///< Products are faster with an explicit left factor.

    /// X = Qᴴ X.
    void rotate_rows(View<T> x) const {
        if (!v.empty()) gemm<T>(-1, v, product<T>(w_adjoint, x), 1, x);
    }
    /// X = X Q.
    void rotate_columns(View<T> x) const {
        if (!v.empty()) gemm<T>(-1, product<T>(x, w), adj(v), 1, x);
    }
    /// The first columns of Q, one for each reflection.
    Matrix<T> kept_columns(Forks forks) const;
    Rotation conjugated() const;
};

/// Q with the fewest reflections k for which the rows of Qᴴ Z from k on have a Frobenius norm of at most
/// `tau`, if they are taken for the columns of Z in their order. Cost: O(m c²) for an m × c matrix.
template <class T>
Rotation<T> rotation_onto(Matrix<T> z, double tau, Forks forks);

/// The lower triangular R for which those reflections multiply to I − V R⁻ᴴ Vᴴ. That is unitary for any V
/// without a zero column, so V may be rounded.
template <class T>
Matrix<T> reflection_triangle(ConstView<T> v);

}  // namespace h2::layered
