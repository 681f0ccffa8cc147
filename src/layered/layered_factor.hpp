// The factor that the layered schedule gives.
#pragma once

#include "factor/scaled_factor.hpp"
#include "layered/layers.hpp"
#include "matrix/scaling.hpp"

namespace h2 {

/// With the layers L G of S = D_r A D_c, it has LOWER = D_r⁻¹ L and UPPER = G D_c⁻¹. Neither is triangular.
template <class T>
class LayeredFactor final : public ScaledFactor<T> {
public:
    struct Contents {
        Partition partition;
        Scaling scales;  ///< `cols` is empty unless the method is LU, since D_c = D_r
        layered::Layers<T> layers;
        std::optional<Index> negative_eigenvalues;
    };

    explicit LayeredFactor(Contents contents) : f_(std::move(contents)) {}

    Method method() const override { return f_.layers.method(); }
    const Partition& partition() const override { return f_.partition; }
    void solve(Part part, View<T> x, bool adjoint) const override;
    void multiply(Part part, View<T> x, bool adjoint) const override;
    bool solves_in_parallel() const override { return true; }
    Determinant<T> determinant() const override;
    std::optional<Index> negative_eigenvalues() const override { return f_.negative_eigenvalues; }
    Index replaced_pivots() const override { return 0; }
    Index bytes() const override;
    /// Throws Status::argument.
    const TriangularFactor<T>& triangular() const override;

    void permute(View<T> /*x*/, bool /*transposed*/) const override {}
    void multiply_scaled(Part part, View<T> x, bool adjoint) const override;
    LinearMap<T> scaled_inverse() const override;
    void set_negative_eigenvalues(Index count) override { f_.negative_eigenvalues = count; }

    const Contents& contents() const { return f_; }

private:
    const std::vector<double>& scale(Part part) const {
        return part == Part::upper && method() == Method::lu ? f_.scales.cols : f_.scales.rows;
    }

    Contents f_;
};

}  // namespace h2
