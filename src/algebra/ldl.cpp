#include "algebra/factorize.hpp"
#include "algebra/skew.hpp"
#include "algebra/verified.hpp"

namespace h2 {
namespace {

template <class T>
Method method_for(const AnyMatrix<T>& a, const Scaling& scales, double tolerance) {
    const double allowed = allowed_skew(a, tolerance);
    const double from_adjoint = relative_skew(a, scales, Method::ldlh, tolerance);
    if (from_adjoint == 0) return Method::ldlh;
    const double from_transpose =
        is_complex<T> ? relative_skew(a, scales, Method::ldlt, tolerance) : from_adjoint;
    const double skew = std::min(from_adjoint, from_transpose);
    if (skew > allowed)
        fail(Status::not_symmetric, "a is ", is_complex<T> ? "neither Hermitian nor" : "not",
             " symmetric: it differs from its mirror image by ", skew, " of its norm, with a tolerance of ",
             tolerance, "; use h2_lu");
    return from_transpose < from_adjoint ? Method::ldlt : Method::ldlh;
}

/// If the iteration z ← z − F⁻¹ S z converges, no matrix between F and S is singular, so they have one
/// inertia.
template <class T>
bool has_true_inertia(const Prepared<T>& s, const ScaledFactor<T>& f) {
    constexpr int steps_to_settle = 3;
    const LinearMap<T> step = f.scaled_inverse() * s.scaled();
    Random random;
    const Vectors<T> z(random_matrix<T>(s.tree().size(), 1, random));
    double size = vector_norm<T>(z);
    const double goal = heuristic::inertia_shrinkage * size;
    for (int k = 0; k < heuristic::inertia_steps && size > goal; ++k) {
        const double before = size;
        size = norm_after_adding<T>(z, -1, step(z));
        if (k >= steps_to_settle && !(size < before)) return false;
    }
    return size <= goal;
}

template <class T>
Attempt<T> factor_or_refuse(Prepared<T>& s, Tightening& thresholds, const Options& options) {
    const Tightening first = thresholds;
    Verdict<T> verdict = verified(s, Remedy::delays, thresholds, options);
    if (!verdict.failure) return std::move(verdict.result);
    if (verdict.is_singular()) throw Error(*verdict.failure);

    // The smooth kernel of a compressed matrix can leave thousands of pivots at the level of its noise.
    thresholds = first;
    Verdict<T> raised = verified(s, Remedy::raising, thresholds, options);
    if (raised.failure) throw Error(raised.is_singular() ? *raised.failure : *verdict.failure);
    return std::move(raised.result);
}

}  // namespace

template <class T>
FactorPtr<T> ldl(const AnyMatrix<T>& a, const Options& options) {
    require_square(a.partition());
    Equilibration scaling = equilibrate(a);
    make_symmetric(scaling.scales);
    const Method method = method_for(a, scaling.scales, options.tolerance);
    Prepared<T> s = prepare(a, method, std::move(scaling));
    if (needs_matching(s)) s = matched(s, Moves::pairs, options);

    Tightening thresholds = thresholds_for(s, options);
    for (int spare = options.is_tolerance_chosen ? 0 : heuristic::attempts_for_inertia;; --spare) {
        Attempt<T> result = factor_or_refuse(s, thresholds, options);
        if (method == Method::ldlt) return std::move(result.factor);
        if (has_true_inertia(s, *result.factor))
            result.factor->set_negative_eigenvalues(result.negative_eigenvalues);
        if (result.factor->negative_eigenvalues() || spare == 0 || !thresholds.again())
            return std::move(result.factor);
    }
}

template FactorPtr<double> ldl(const AnyMatrix<double>&, const Options&);
template FactorPtr<Complex> ldl(const AnyMatrix<Complex>&, const Options&);

}  // namespace h2
