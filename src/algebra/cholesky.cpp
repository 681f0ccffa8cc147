#include "algebra/attempt.hpp"
#include "algebra/factorize.hpp"
#include "krylov/norm.hpp"

namespace h2 {
namespace {

/// What A has lost to compression so far.
template <class T>
double compression(const AnyMatrix<T>& a) {
    return a.blocks() != nullptr ? a.blocks()->tolerance : 0;
}

template <class T>
void require_hermitian(const AnyMatrix<T>& a, const Scales& scales, double tolerance) {
    constexpr Index steps = 3;
    if (a.hermitian()) return;
    const LinearMap<T> scaled = scaled_map(as_map(a), scales);
    const double skew = estimate_norm(scaled - adj(scaled), steps);
    if (skew <= tolerance) return;  // The norm is at least 1.
    const double ratio = skew / estimate_norm(scaled, steps);
    if (ratio > 2 * tolerance + 4 * compression(a))
        fail(Status::not_symmetric, "a is not ", is_complex<T> ? "Hermitian" : "symmetric",
             ": it differs from its adjoint by ", ratio, " of its norm, with a tolerance of ", tolerance,
             "; use h2_lu");
}

template <class T>
[[noreturn]] void refuse(const AnyMatrix<T>& a, Pivot pivot, const Options& options) {
    const Index row = user_index(a.partition(), pivot.position, options);
    if (compression(a) == 0)
        fail(Status::not_positive, "a is not positive definite: the pivot of row ", row, " is ", pivot.value,
             " times its diagonal entry; use h2_lu");
    fail(Status::not_positive, "a is not positive definite: the pivot of row ", row, " is ", pivot.value,
         " times its diagonal entry. It was compressed to a tolerance of ", compression(a),
         "; if the true matrix is positive definite, build it with a tolerance below a tenth of its smallest "
         "eigenvalue "
         "(or nugget) over its diagonal. Otherwise use h2_lu");
}

/// A pivot that stays put under a much tighter threshold is the matrix's own.
bool agree(Pivot a, Pivot b) {
    return a.position == b.position && std::abs(a.value - b.value) <= 0.1 * std::abs(b.value);
}

}  // namespace

template <class T>
Factor<T> cholesky(const AnyMatrix<T>& a, const Options& options) {
    require_square(a.partition());
    const std::vector<T> d = diagonal(a);
    const Scales scales = scales_to_unit_diagonal(d);
    require_hermitian(a, scales, options.tolerance);
    for (Index i = 0; i < a.rows(); ++i)
        if (!(std::real(d[i]) > 0))
            fail(Status::not_positive, "a is not positive definite: the diagonal entry of row ",
                 user_index(a.partition(), i, options), " is ", d[i], "; use h2_lu");

    Pivot failed;
    for (double tau = first_threshold(options.tolerance); tau > 0; tau = tighter_threshold(tau)) {
        try {
            Attempt<T> result = attempt(a, scales, Method::cholesky, tau, options);
            if (is_singular(a, scales, result, tau))
                fail(Status::not_positive,
                     "a is not positive definite: it is singular to working precision, as the pivot of row ",
                     user_index(a.partition(), result.pivots.least.position, options),
                     " shows; fix an unknown or add a shift");
            return std::move(result.factor);
        } catch (const Breakdown& breakdown) {
            if (agree(std::exchange(failed, breakdown.pivot), breakdown.pivot)) break;
        }
    }
    refuse(a, failed, options);
}

template Factor<double> cholesky(const AnyMatrix<double>&, const Options&);
template Factor<Complex> cholesky(const AnyMatrix<Complex>&, const Options&);

}  // namespace h2
