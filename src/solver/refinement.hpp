// Iterative refinement, with cycles of GMRES that minimize the componentwise backward error in the mean.
#pragma once

#include "solver/null_space.hpp"
#include "solver/residual.hpp"

namespace h2 {

/// op(A) X = B.
template <class T>
struct System {
    const Operator<T>& a;
    LinearMap<T> inverse;      ///< approximate
    bool is_definite = false;  ///< whether both are Hermitian and, as far as is known, positive definite
    bool is_exact = false;     ///< whether one solve is expected to do
    /// Of op(A) from the left and from the right, if it is known to be singular.
    const NullVectors<T>* left_null = nullptr;
    const NullVectors<T>* right_null = nullptr;
    bool is_patient = false;  ///< No better inverse can be had, so it goes on for as long as the error falls.
};

struct Accuracy : Errors {
    /// The factor by which it misses the goal. What lies outside the range of A does not count.
    double excess = 0;
};

enum class Ending {
    met,
    rounding,  ///< The backward error is down to rounding error, and the user's goal is still missed.
    slow       ///< A better inverse may help.
};

template <class T>
struct Refined {
    Vectors<T> x;
    std::vector<Accuracy> accuracy;
    Index steps;
    Ending ending;
};

/// Solves to the goal of h2_options_set_residual. The scaled columns of B have entries of size 1, or are
/// zero.
template <class T>
Refined<T> refine(const System<T>& system, const Vectors<T>& b, double rtol);

/// Corrects X by residuals in extended precision. A backward error at the level of rounding still leaves a
/// forward error of that times the condition, and this removes it.
template <class T>
Index polish(const System<T>& system, const Vectors<T>& b, const Vectors<T>& x);

struct ErrorEstimate {
    double error;    ///< of ‖x − A⁻¹ b‖∞ / ‖x‖∞
    bool is_solved;  ///< If the equation of the error is not, A may be singular.
};

/// For one column: solves A y = r + e, where e is a random rounding error for each row.
template <class T>
ErrorEstimate estimate_error(const System<T>& system, const Vectors<T>& b, const Vectors<T>& x);

/// The largest share of a scaled column of B that lies outside the range of a singular op(A).
template <class T>
double inconsistency(const System<T>& system, const Vectors<T>& b);

}  // namespace h2
