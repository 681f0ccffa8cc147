// Preconditioned Krylov methods for A x = b.
#pragma once

#include "krylov/linear_map.hpp"

namespace h2 {

struct Convergence {
    Index steps = 0;
    double residual = 0;  ///< ‖b − A x‖ / ‖b‖, computed from x
};

/// One run of a method, for a correction d with A d ≈ r. `m` approximates A⁻¹. It adds to d, which is zero,
/// until its own estimate of ‖r − A d‖ is at most `goal` or `most_steps` are done, and returns their number.
template <class T>
using Cycle = Index (*)(const LinearMap<T>& a, const LinearMap<T>& m, ConstView<T> r, View<T> d, double goal,
                        Index most_steps);

/// Conjugate gradients, for several columns at once and each to the same goal. Throws Status::not_positive if
/// A or m shows that it is not positive definite.
template <class T>
Index cg_cycle(const LinearMap<T>& a, const LinearMap<T>& m, ConstView<T> r, View<T> d, double goal,
               Index most_steps);

/// Flexible GMRES, preconditioned from the right. It takes several columns at once, each to the same goal.
/// It returns after 60 steps at the latest, to bound its memory.
template <class T>
Index gmres_cycle(const LinearMap<T>& a, const LinearMap<T>& m, ConstView<T> r, View<T> d, double goal,
                  Index most_steps);

/// Improves x by cycles until the true relative residual is at most rtol, the steps are used up, or a cycle
/// no longer lowers it. x is never made worse. Throws Status::not_finite if b or x leaves the range of
/// doubles.
template <class T>
Convergence iterate(Cycle<T> cycle, const LinearMap<T>& a, const LinearMap<T>& m, ConstView<T> b, View<T> x,
                    double rtol, Index most_steps);

}  // namespace h2
