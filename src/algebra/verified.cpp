#include "algebra/verified.hpp"

#include "algebra/singular.hpp"
#include "krylov/norm.hpp"
#include "support/error_budget.hpp"

namespace h2 {
namespace {

/// About the largest norm of a column of L times that of a row of G, from a product with random signs.
template <class T>
double size_of_triangles(const ScaledFactor<T>& m) {
    const auto largest = [&](Part part) {
        Random random;
        const Vectors<T> x = Vectors<T>::unset(m.tree().size(), 1);
        std::generate_n(x.data(), x.rows(), [&] { return random.uniform() < 0.5 ? -1 : 1; });
        m.multiply_scaled(part, x, part == Part::lower);
        return max_abs<T>(x);
    };
    return m.method() == Method::lu ? largest(Part::lower) * largest(Part::upper)
                                    : abs2(largest(Part::lower));
}

/// That size over ‖S‖₂, which is at least 1, and not estimated if that bound will do.
template <class T>
double growth(const Prepared<T>& s, const ScaledFactor<T>& m) {
    const double size = size_of_triangles(m);
    return size <= heuristic::harmless_growth ? size : size / std::max(1.0, estimate_norm(s.scaled(), 1));
}

/// ‖A − LOWER · UPPER‖₂ / ‖A‖₂, the larger of its values for A and for S.
template <class T>
double backward_error(const Prepared<T>& s, const ScaledFactor<T>& f) {
    const auto relative = [](const LinearMap<T>& error, const LinearMap<T>& exact) {
        const double size = estimate_norm(error, heuristic::norm_steps);
        return size == 0 ? 0 : size / estimate_norm(exact, heuristic::norm_steps);
    };
    const LinearMap<T> permutation =
        in_place_map<T>(s.tree().size(), [&](View<T> x, bool adjoint) { f.permute(x, adjoint); });
    const LinearMap<T> exact = as_map(*s.matrix), error = exact - permutation * f.product_map();
    const double plain = relative(error, exact), scaled = relative(scaled_map(error, s.scales), s.scaled());
    return plain > scaled || std::isnan(plain) ? plain : scaled;
}

Rule rule_for(Method method, Remedy remedy, double tau, double last_growth) {
    return {method,
            tau,
            tau / last_growth,
            remedy == Remedy::raising ? SmallPivots::raise : SmallPivots::replace,
            remedy == Remedy::few_replacements ? heuristic::few_replacements : heuristic::most_replacements,
            last_growth > heuristic::harmless_growth};
}

template <class T>
Verdict<T> refusal(Status status, const std::string& cause, bool met_small_pivot = true) {
    return {{}, Error(status, cause), met_small_pivot};
}

}  // namespace

template <class T>
Tightening thresholds_for(const Prepared<T>& s, const Options& options) {
    return Tightening(s.unit * budget::threshold * options.tolerance);
}

template <class T>
Verdict<T> verified(Prepared<T>& s, Remedy remedy, Tightening& thresholds, const Options& options) try {
    if (s.row_without_pivot)
        return refusal<T>(Status::singular, message("a is singular: its pattern leaves no pivot for row ",
                                                    *s.row_without_pivot + options.index_base));
    const double allowed = std::max(budget::measured * options.tolerance, budget::rounding_error);
    double grown = 1, error = 0;
    do {
        const Rule rule = rule_for(s.method, remedy, thresholds.threshold(), std::max(grown, 1.0));
        Attempt<T> result =
            remedy == Remedy::delays ? attempt_with_delays(s, rule, options) : attempt(s, rule, options);
        const Pivot weakest = result.pivots.least;
        const bool replaced = result.factor->replaced_pivots() > 0;

        grown = growth(s, *result.factor);
        const bool is_safe = grown <= heuristic::harmless_growth && weakest.value > heuristic::safe_pivot;
        error = is_safe ? 0 : backward_error(s, *result.factor);
        if (!(error <= allowed)) continue;
        if (!is_singular(s, result, rule.tau)) return {std::move(result), std::nullopt};
        return refusal<T>(Status::singular,
                          message("a is singular to working precision: the pivot of row ",
                                  s.row_at(weakest.position) + options.index_base, " vanishes"),
                          replaced || weakest.value < rule.tau);
    } while (thresholds.again(error));
    return refusal<T>(
        Status::no_convergence,
        message("the factors miss a by ", error, " of its norm, since their entries grow by a factor of ",
                grown, "; use h2_solver_create, which refines the solution, or raise the leaf size"));
} catch (const Error& error) {
    if (error.status() != Status::not_finite) throw;
    return refusal<T>(Status::no_convergence,
                      "the entries of the factors grow until they overflow; raise the leaf size");
} catch (const TooManyReplacements&) {
    return refusal<T>(
        Status::no_convergence,
        message("more than ", heuristic::most_replacements,
                " pivots of a are too small, and have no better ones "
                "in their leaves. Either it has as many null vectors, or it needs a larger leaf size"));
}

#define H2_INSTANTIATE(T)                                                   \
    template Tightening thresholds_for(const Prepared<T>&, const Options&); \
    template Verdict<T> verified(Prepared<T>&, Remedy, Tightening&, const Options&);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)
#undef H2_INSTANTIATE

}  // namespace h2
