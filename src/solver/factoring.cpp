#include "solver/factoring.hpp"

#include "algebra/by_layers.hpp"
#include "algebra/skew.hpp"
#include "matrix/reorder.hpp"
#include "solver/heuristics.hpp"
#include "solver/nearly_full.hpp"
#include "solver/strong_couplings.hpp"
#include "support/error_budget.hpp"
#include "tree/minimum_degree.hpp"

namespace h2 {
namespace {

/// Gives an exact factorization double precision, and keeps it in its storage.
constexpr double exact_threshold = epsilon;

/// What a matrix is like, as far as the choice of a method goes.
template <class T>
struct Survey {
    Method method = Method::lu;
    Equilibration scaling;
    bool has_symmetric_pattern = true;

    explicit Survey(const AnyMatrix<T>& a) {
        const std::vector<T> d = diagonal(a);
        const bool may_be_definite = std::ranges::all_of(d, [](T x) { return std::real(x) > 0; });
        if (may_be_definite) {
            scaling = {scales_to_unit_diagonal(d), 1};
            if (symmetric_method(a, scaling.scales) == Method::ldlh) {
                method = Method::cholesky;
                return;
            }
        }
        scaling = equilibrate(a);
        Scaling symmetric = scaling.scales;
        make_symmetric(symmetric);
        method = symmetric_method(a, symmetric);
        if (method != Method::lu) scaling.scales = std::move(symmetric);
    }

    /// LDL if A has a symmetry, and otherwise LU.
    Method symmetric_method(const AnyMatrix<T>& a, const Scaling& scales) {
        if (a.hermitian()) return Method::ldlh;
        std::optional<Skew> skew;
        if (a.sparse() != nullptr) skew = largest_skew(*a.sparse(), scales);
        has_symmetric_pattern = !skew || skew->has_symmetric_pattern;
        for (const Method candidate : {Method::ldlh, Method::ldlt}) {
            if (candidate == Method::ldlt && !is_complex<T>) break;
            const double allowed = allowed_skew(a, heuristic::negligible_skew / 2);
            if ((skew ? (*skew)[candidate] : relative_skew(a, scales, candidate, allowed)) <= allowed)
                return candidate;
        }
        return Method::lu;
    }
};

/// Pairs need a symmetric pattern, but a symmetric method has one in the part of A that it factors.
template <class T>
Prepared<T> with_pivots(Prepared<T> s, bool has_symmetric_pattern, const Options& options) {
    if (!needs_matching(s)) return s;
    return matched(s, has_symmetric_pattern || s.method != Method::lu ? Moves::pairs : Moves::rows, options);
}

template <class T>
Prepared<T> for_ldl(const AnyMatrix<T>& a, const Options& options) {
    Equilibration scaling = equilibrate(a);
    make_symmetric(scaling.scales);
    return with_pivots(prepare(a, Method::ldlh, std::move(scaling)), true, options);
}

/// Gives S its fronts if it is best factored exactly, and returns the tolerance to start with.
template <class T>
double choose_compression(Prepared<T>& s, const Options& options) {
    if (options.is_tolerance_chosen || options.schedule == Schedule::eager || s.matrix->sparse() == nullptr)
        return options.tolerance;
    const bool definite = s.method == Method::cholesky;
    const double tighter =
        std::pow(static_cast<double>(options.solves + 2) / 3, heuristic::tolerance_per_solves);
    const LowEnergy known = definite ? low_energy(*s.matrix->sparse()) : LowEnergy::unknown;
    const bool gets_coarse = known != LowEnergy::unknown;
    double limit = s.tree().has_points ? heuristic::exact_if_definite : heuristic::exact_if_indefinite;
    if (gets_coarse)
        limit =
            known == LowEnergy::translations ? heuristic::exact_if_translated : heuristic::exact_if_coarse;
    if (!has_far_blocks(s.tree())) limit = heuristic::exact_if_indefinite;
    s.fronts = fronts_if_cheaper(s, definite ? limit / std::cbrt(tighter) : heuristic::exact_if_indefinite);
    if (s.fronts) {
        const double gain = (heuristic::solve_per_entry * static_cast<double>(options.solves) -
                             heuristic::doubling_per_entry) *
                            s.fronts->entries;
        if (gain > s.fronts->operations) return exact_threshold / budget::threshold;
        const bool has_small_fronts = s.fronts->operations < heuristic::small_fronts * s.fronts->entries;
        return has_small_fronts ? heuristic::single_if_refined : options.tolerance;
    }
    if (!definite || is_plane_or_small(s)) return options.tolerance;
    return std::max(options.tolerance,
                    (gets_coarse ? heuristic::coarse_tolerance : heuristic::loose_tolerance) * tighter);
}

bool is_own_loose_choice(const Tightening& thresholds, const Options& options) {
    return !options.is_tolerance_chosen && thresholds.threshold() > options.tolerance;
}

/// Goes on to the next better factor of this kind, if there is one. Where a loose factor has failed, as for a
/// nearly incompressible body, tighter ones serve badly too, so an exact one is taken if it can be afforded.
template <class T>
bool tighten(Prepared<T>& s, Tightening& thresholds, const Options& options) {
    if (!s.fronts && is_own_loose_choice(thresholds, options)) {
        s.fronts = fronts_if_cheaper(s, heuristic::exact_if_indefinite);
        if (s.fronts) {
            thresholds = Tightening(budget::threshold * options.tolerance);
            return true;
        }
    }
    if (!thresholds.again()) return false;
    if (s.fronts) thresholds = Tightening(exact_threshold);
    return true;
}

/// Whether the factorization of an earlier matrix can be repeated for one that needs the method `needed`.
bool serves(Method earlier, Method needed) {
    return earlier == needed || earlier == Method::lu ||
           (earlier == Method::ldlh && needed == Method::cholesky);
}

}  // namespace

template <class T>
Factoring<T>::Factoring(const AnyMatrix<T>& a, const Options& options)
    : a_(&a), options_(with_fastest_schedule(options)) {
    require_square(a.partition());
    start(cheapest_state());
}

template <class T>
Factoring<T>::Factoring(const AnyMatrix<T>& a, const Factoring& earlier)
    : a_(&a), options_(earlier.options_) {
    require_square(a.partition());
    const State& old = earlier.now_;
    if (old.plan == Plan::strong_only) {
        start(cheapest_state());
        return;
    }
    const ClusterTree& old_tree = earlier.a_->partition().rows();
    const bool was_moved = !old.prepared.rows.empty() || !same_clusters(old.prepared.tree(), old_tree);
    if (was_moved && same_clusters(a.partition().rows(), old_tree) && a.sparse() != nullptr &&
        serves(old.prepared.method, Survey<T>(a).method)) {
        State state{old.plan, prepare_like(a, old.prepared), Tightening(old.thresholds.threshold())};
        if (old.prepared.fronts) choose_compression(state.prepared, options_);
        try {
            const Rule rule{state.prepared.method, old.thresholds.threshold(), old.thresholds.threshold(),
                            SmallPivots::replace, heuristic::delayed_replacements};
            ++attempts_;
            Attempt<T> result = attempt(state.prepared, rule, options_);
            now_ = {old.plan, std::move(state.prepared), state.thresholds, std::move(result.factor),
                    result.pivots.least.value};
            return;
        } catch (const TooManyReplacements&) {  // The old pivots do not suit the new values.
        }
    }
    State state = first_state();
    if (state.prepared.method == Method::cholesky && old.prepared.method == Method::ldlh) {
        state.prepared = for_ldl(a, options_);
        choose_compression(state.prepared, options_);
    }
    if (state.prepared.method == old.prepared.method && !state.prepared.fronts == !old.prepared.fronts)
        state.thresholds = Tightening(old.thresholds.threshold());
    start(std::move(state));
}

template <class T>
auto Factoring<T>::first_state() const -> State {
    Survey<T> survey(*a_);
    Prepared<T> s = prepare(*a_, survey.method, std::move(survey.scaling));
    if (survey.method != Method::cholesky)
        s = with_pivots(std::move(s), survey.has_symmetric_pattern, options_);
    const double tolerance = choose_compression(s, options_);
    return {Plan::by_symmetry, std::move(s), Tightening(budget::threshold * tolerance)};
}

template <class T>
auto Factoring<T>::cheapest_state() const -> State {
    State state = first_state();
    const Prepared<T>& s = state.prepared;
    if (s.fronts || !is_own_loose_choice(state.thresholds, options_) ||
        state.thresholds.threshold() <= heuristic::loose_threshold ||
        low_energy(*s.matrix->sparse()) != LowEnergy::constants)
        return state;
    const double weak = heuristic::weak_over_tolerance * state.thresholds.threshold() / budget::threshold;
    std::optional<Prepared<T>> strong = strong_couplings(s, weak, options_);
    if (strong) return {Plan::strong_only, std::move(*strong), state.thresholds};
    return state;
}

template <class T>
auto Factoring<T>::next_plan(const State& state) const -> std::optional<State> {
    if (state.plan == Plan::strong_only) return first_state();
    const Tightening thresholds(heuristic::fallback_threshold);
    if (state.plan == Plan::raising) return std::nullopt;
    if (state.plan == Plan::by_symmetry && a_->sparse() != nullptr) {
        const Moves moves = state.prepared.rows.empty() ? Moves::rows : Moves::rows_unscaled;
        return State{Plan::by_rows, matched(prepare(*a_, Method::lu, equilibrate(*a_)), moves, options_),
                     thresholds};
    }
    State last = first_state();
    if (last.prepared.method == Method::cholesky) last.prepared = for_ldl(*a_, options_);
    return State{Plan::raising, std::move(last.prepared), thresholds};
}

template <class T>
void Factoring<T>::factor(State& state) {
    const double tau = state.thresholds.threshold();
    const bool is_first = state.plan <= Plan::by_symmetry && !state.factor;
    const Rule rule{state.prepared.method,
                    tau,
                    is_first ? tau : 0,
                    state.plan == Plan::raising ? SmallPivots::raise : SmallPivots::replace,
                    heuristic::most_replacements,
                    !is_first,
                    is_first && tau > heuristic::loose_threshold};
    ++attempts_;
    std::optional<Prepared<T>> compressed =
        compressed_if_nearly_full(state.prepared, tau / budget::threshold, options_);
    Attempt<T> result = attempt_with_delays(compressed ? *compressed : state.prepared, rule, options_);
    state.factor = std::move(result.factor);
    state.least_pivot = result.pivots.least.value;
    if (state.plan == Plan::strong_only) {
        state.coarse =
            CoarseSpace<T>::of(reorder(*a_->sparse(), state.prepared.matrix->partition().tree(row_side)));
        return;
    }
    const bool is_loose_cholesky = rule.trims && rule.method == Method::cholesky && !state.prepared.fronts;
    const bool wants_coarse = is_loose_cholesky && a_->sparse() != nullptr &&
                              low_energy(*a_->sparse()) != LowEnergy::unknown &&
                              !is_plane_or_small(state.prepared);
    state.coarse = wants_coarse ? CoarseSpace<T>::of(*state.prepared.matrix->sparse()) : nullptr;
}

template <class T>
auto Factoring<T>::carry_out(State state) -> std::optional<State> {
    try {
        factor(state);
        return state;
    } catch (const Breakdown&) {
        if (state.plan == Plan::strong_only) return carry_out(first_state());
        // A loose threshold may be to blame, and is no good for an indefinite matrix either.
        if (!is_own_loose_choice(state.thresholds, options_) ||
            !tighten(state.prepared, state.thresholds, options_)) {
            state.prepared = for_ldl(*a_, options_);
            const double tolerance = choose_compression(state.prepared, options_);
            if (!state.factor) state.thresholds = Tightening(budget::threshold * tolerance);
        }
        return carry_out(std::move(state));
    } catch (const TooManyReplacements&) {  // The next plan may have better pivots.
    } catch (const Error& error) {
        if (error.status() != Status::not_finite)
            throw;  // The same goes for entries that grow until they overflow.
    }
    std::optional<State> next = next_plan(state);
    return next ? carry_out(std::move(*next)) : std::nullopt;
}

template <class T>
void Factoring<T>::start(State state) {
    std::optional<State> done = carry_out(std::move(state));
    if (!done) fail(Status::no_convergence, "no factorization of a stays finite; raise the leaf size");
    now_ = std::move(*done);
}

template <class T>
bool Factoring<T>::improve() {
    std::optional<State> next = now_;
    if (now_.plan == Plan::strong_only || !tighten(next->prepared, next->thresholds, options_))
        next = next_plan(now_);
    if (next) next = carry_out(std::move(*next));
    if (!next) return false;
    now_ = std::move(*next);
    return true;
}

template <class T>
bool Factoring<T>::is_loose() const {
    return threshold() > heuristic::loose_threshold;
}

template <class T>
Index Factoring<T>::bytes() const {
    const Prepared<T>& s = now_.prepared;
    return now_.factor->bytes() + (s.matrix.get() != a_ ? s.matrix->bytes() : 0) + bytes_of(s.scales.rows) +
           bytes_of(s.scales.cols) + bytes_of(s.rows) + (now_.coarse ? now_.coarse->bytes() : 0);
}

template <class T>
LinearMap<T> Factoring<T>::inverse() const {
    const Factor<T>& f = *now_.factor;
    return reordered(now_.coarse ? now_.coarse->around(f.inverse_map()) : f.inverse_map(), f.tree(), f.tree(),
                     a_->partition().rows());
}

template <class T>
Scaling Factoring<T>::scales() const {
    const Prepared<T>& s = now_.prepared;
    const ClusterTree& tree = a_->partition().rows();
    Scaling d{std::vector<double>(tree.size()), reorder(s.scales.cols, s.tree(), tree)};
    for (Index at = 0; at < tree.size(); ++at) d.rows[tree.position[s.row_at(at)]] = s.scales.rows[at];
    return d;
}

template class Factoring<double>;
template class Factoring<Complex>;

}  // namespace h2
