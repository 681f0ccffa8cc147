// A factor as the drivers see it while they judge it: that of the scaled matrix S = D_r P A D_c ≈ L G.
#pragma once

#include "factor/factor.hpp"

namespace h2 {

template <class T>
class ScaledFactor : public Factor<T> {
public:
    /// X = P X, or X = Pᵀ X.
    virtual void permute(View<T> x, bool transposed) const = 0;
    /// X = op(L) X or op(G) X, as the elimination has left them.
    virtual void multiply_scaled(Part part, View<T> x, bool adjoint) const = 0;
    /// The approximate inverse of S. The factor must outlive it.
    virtual LinearMap<T> scaled_inverse() const = 0;
    virtual void set_negative_eigenvalues(Index count) = 0;
};

}  // namespace h2
