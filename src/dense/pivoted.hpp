// The diagonal leaf of a triangular factor.
#pragma once

#include "dense/product.hpp"
#include "dense/triangular.hpp"

namespace h2 {

/// The matrix P L, whose row pivots[i] is row i of the lower triangular L. What `l` holds above its diagonal
/// is ignored.
template <class T>
struct Pivoted {
    ConstView<T> l;
    const std::int32_t* pivots = nullptr;  ///< NULL for P = I

    /// B = (P L)⁻¹ B, or B = (P L)⁻ᴴ B.
    void solve(View<T> b, bool adjoint = false) const {
        if (!adjoint) permute(b, true);
        solve_triangular(adjoint ? adj(l) : l, b);
        if (adjoint) permute(b, false);
    }

    /// P L with all its entries.
    Matrix<T> expanded() const {
        Matrix<T> a = Matrix<T>::zero(l.rows(), l.cols());
        for (Index j = 0; j < l.cols(); ++j)
            for (Index i = j; i < l.rows(); ++i) a(pivots != nullptr ? pivots[i] : i, j) = l.at(i, j);
        return a;
    }

private:
    /// B = P B, or B = Pᵀ B.
    void permute(View<T> b, bool transposed) const {
        if (pivots == nullptr) return;
        const Matrix<T> old(adj(b));
        for (Index i = 0; i < b.rows(); ++i)
            copy(adj(old.col_range(transposed ? pivots[i] : i, 1)),
                 b.row_range(transposed ? i : pivots[i], 1));
    }
};

}  // namespace h2
