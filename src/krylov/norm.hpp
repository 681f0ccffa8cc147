// Estimates of the spectral norm.
#pragma once

#include "krylov/linear_map.hpp"

namespace h2 {

/// A lower bound on ‖A‖₂, from Golub-Kahan bidiagonalization with a fixed random start. Each step is one
/// product with A and one with Aᴴ. It ends early once a step gains less than a millionth; a looser test
/// would stop at the second singular value, where the estimate can linger.
template <class T>
double estimate_norm(const LinearMap<T>& a, Index steps = 20);

/// A lower bound on the largest modulus of an entry,
/// from the row in which a product with a random vector peaks.
template <class T>
double estimate_largest_entry(const LinearMap<T>& a);

}  // namespace h2
