// The factor that an elimination gives.
#pragma once

#include "factor/correction.hpp"
#include "factor/scaled_factor.hpp"
#include "matrix/outline.hpp"
#include "matrix/scaling.hpp"

namespace h2 {

/// With the scaled matrix S = D_r P A D_c ≈ L G̃, it has LOWER = Pᵀ D_r⁻¹ L and UPPER = G̃ D_c⁻¹.
/// G̃ is the upper part of the triangles, with the correction for replaced pivots.
template <class T>
class TriangularFactor final : public ScaledFactor<T> {
public:
    struct Contents {
        Partition partition;
        Scaling scales;  ///< `cols` is empty unless the method is LU, since D_c = D_r
        /// Row i of P A is row row_order[i] of A. It is empty for P = I.
        std::vector<std::int32_t> row_order;
        Triangles<T> triangles;
        Correction<T> correction;
        std::optional<Index> negative_eigenvalues;
    };

    explicit TriangularFactor(Contents contents) : f_(std::move(contents)) {}

    Method method() const override { return f_.triangles.method; }
    const Partition& partition() const override { return f_.partition; }
    void solve(Part part, View<T> x, bool adjoint) const override;
    void multiply(Part part, View<T> x, bool adjoint) const override;
    bool solves_in_parallel() const override { return f_.triangles.triangle(Part::lower).is_dissected(); }
    Determinant<T> determinant() const override;
    std::optional<Index> negative_eigenvalues() const override { return f_.negative_eigenvalues; }
    Index replaced_pivots() const override { return f_.correction.rank(); }
    Index bytes() const override;
    const TriangularFactor& triangular() const override { return *this; }

    const Contents& contents() const { return f_; }
    void set_negative_eigenvalues(Index count) override { f_.negative_eigenvalues = count; }

    /// D_r or D_c.
    const std::vector<double>& scale(Part part) const {
        return part == Part::upper && method() == Method::lu ? f_.scales.cols : f_.scales.rows;
    }
    void permute(View<T> x, bool transposed) const override;
    void multiply_scaled(Part part, View<T> x, bool adjoint) const override {
        f_.triangles.multiply(part, x, adjoint);
    }
    /// (L G̃)⁻¹.
    LinearMap<T> scaled_inverse() const override;

    /// The blocks of a part's triangle that are not zero.
    std::vector<BlockOutline> outline(Part part) const;

private:
    /// X = op(G̃ diag(scale)⁻¹)⁻¹ X.
    void solve_upper(View<T> x, bool adjoint, const double* scale) const;
    void unscale(Part part, View<T> x) const;

    Contents f_;
};

}  // namespace h2
