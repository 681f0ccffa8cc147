// The diagonal leaf of a triangular factor.
#pragma once

#include "dense/product.hpp"
#include "dense/triangular.hpp"

namespace h2 {

/// B = P B, or B = Pᵀ B, where P takes row i to row pivots[i]. NULL stands for P = I.
template <class T>
void permute_rows(View<T> b, const std::int32_t* pivots, bool transposed) {
    if (pivots == nullptr) return;
    const Matrix<T> old(adj(b));
    for (Index i = 0; i < b.rows(); ++i)
        for (Index j = 0; j < b.cols(); ++j)
            b.set(transposed ? i : pivots[i], j, conj(old(j, transposed ? pivots[i] : i)));
}

/// The matrix P L, whose row pivots[i] is row i of the lower triangular L.
/// What `l` holds above its diagonal is ignored.
template <class T>
struct Pivoted {
    ConstView<T> l;
    const std::int32_t* pivots = nullptr;  ///< NULL for P = I

    /// B = (P L)⁻¹ B, or B = (P L)⁻ᴴ B.
    void solve(View<T> b, bool adjoint = false) const {
        if (!adjoint) permute_rows(b, pivots, true);
        solve_triangular(adjoint ? adj(l) : l, b);
        if (adjoint) permute_rows(b, pivots, false);
    }

    /// P L with all its entries.
    Matrix<T> expanded() const {
        Matrix<T> a = Matrix<T>::zero(l.rows(), l.cols());
        for (Index j = 0; j < l.cols(); ++j)
            for (Index i = j; i < l.rows(); ++i) a(pivots != nullptr ? pivots[i] : i, j) = l.at(i, j);
        return a;
    }
};

}  // namespace h2
