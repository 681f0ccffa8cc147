#include "solver/solver.hpp"

#include "algebra/singular.hpp"
#include "algebra/skew.hpp"
#include "krylov/columns.hpp"
#include "solver/heuristics.hpp"
#include "support/grains.hpp"

namespace h2 {
namespace {

/// It is marked Hermitian if it is.
template <class T>
std::unique_ptr<const AnyMatrix<T>> own_copy(const AnyMatrix<T>& a) {
    if (a.sparse() == nullptr) return std::make_unique<const AnyMatrix<T>>(a.clone());
    const SparseMatrix<T>& given = *a.sparse();
    const auto large_copy = [](const auto& list) {
        std::decay_t<decltype(list)> twin;
        reserve_large(twin, length(list));
        twin.assign(list.begin(), list.end());
        return twin;
    };
    return std::make_unique<const AnyMatrix<T>>(
        SparseMatrix<T>{given.partition, is_hermitian(given), large_copy(given.row_start),
                        large_copy(given.columns), large_copy(given.values)});
}

template <class T>
void shift_exponents(View<T> x, const List<int>& exponents, int sign) {
    for (Index j = 0; j < x.cols(); ++j)
        for (const int half : {exponents[j] / 2, exponents[j] - exponents[j] / 2})  // Either is a double.
            if (half != 0) scale<T>(x.col_range(j, 1), std::ldexp(1.0, sign * half));
}

/// By column, the power of two by which B must be divided for D_r B to have entries of size 1.
template <class T>
List<int> exponents_of(const Vectors<T>& b, const std::vector<double>& row_scale) {
    constexpr int harmless =
        100;  // Within this range, nothing that refinement computes can overflow or vanish.
    const List<double> largest = column_maxima(b);
    const int of_scales = row_scale.empty() ? 0 : std::ilogb(std::ranges::max(row_scale));
    List<int> exponents(b.cols());
    for (Index j = 0; j < b.cols(); ++j) {
        const int exponent = largest[j] > 0 ? std::ilogb(largest[j]) + of_scales : 0;
        exponents[j] = std::abs(exponent) > harmless ? exponent : 0;
    }
    return exponents;
}

template <class T>
Index worst_column(const Refined<T>& refined, double Accuracy::*measure) {
    return std::ranges::max_element(refined.accuracy, {}, measure) - refined.accuracy.begin();
}

template <class T>
double worst(const Refined<T>& refined, double Accuracy::*measure) {
    return refined.accuracy[worst_column(refined, measure)].*measure;
}

template <class T>
Vectors<T> column_of(const Vectors<T>& x, Index j) {
    return Vectors<T>(x.col_range(j, 1));
}

double allowed_residual(const Options& options) {
    return std::max(heuristic::doubtful_residual, options.residual_goal);
}

bool is_doubtful(const ErrorEstimate& estimate) {
    return !estimate.is_solved || estimate.error > heuristic::doubtful_error;
}

}  // namespace

/// The number of steps is not known ahead, so each takes a share of what is left of its panel.
template <class T>
class Solver<T>::Iteration {
public:
    Iteration(const Options& options, Index panels) : options_(options), panels_(panels) {}

    void step() {
        if (!progress_) {
            progress_.emplace(options_, "iteration", panels_ * units);
            left_ = units;
        }
        const Index share = left_ / 8;
        left_ -= share;
        progress_->report_soon();
        progress_->advance(share);
    }

    void end_panel() {
        if (progress_) progress_->advance(left_);
        left_ = units;
        --panels_;
    }

    void interrupt() {
        if (progress_) progress_->advance(panels_ * units);
        progress_.reset();
    }

private:
    static constexpr Index units = 1 << 20;
    const Options& options_;
    Index panels_, left_ = units;
    std::optional<Progress> progress_;
};

template <class T>
Solver<T>::Solver(const AnyMatrix<T>& a, const Options& options)
    : a_(own_copy(a)), options_(options), factoring_(*a_, options), scales_(factoring_.scales()) {}

template <class T>
Solver<T>::Solver(const AnyMatrix<T>& a, const Solver& earlier)
    : a_(own_copy(a)),
      options_(earlier.options_),
      factoring_(*a_, earlier.factoring_),
      scales_(factoring_.scales()) {
    set_operator(earlier.exact_.callback, earlier.exact_.user);
}

template <class T>
void Solver<T>::set_operator(OperatorCallback callback, void* user) {
    last_ = {};
    exact_ = {callback, user, options_.index_base};
    operators_ = {};
    null_space_.reset();
    if (exact_) null_space_.emplace();
    is_examined_ = is_searched_ = is_ill_conditioned_ = false;
}

template <class T>
bool Solver<T>::is_at_best() const {
    return exact_ && factoring_.threshold() <= std::max(a_->compression(), heuristic::loose_threshold);
}

template <class T>
System<T> Solver<T>::system(bool adjoint, Iteration& iteration) {
    const Side rows = adjoint ? col_side : row_side;
    std::optional<Operator<T>>& a = operators_[rows];
    if (!a) {
        Operator<T> made(*a_, adjoint, scales_[rows], scales_[other(rows)]);
        if (exact_) made.replace_by(adjoint ? adj(exact_.on<T>(tree())) : exact_.on<T>(tree()));
        a = std::move(made);
    }

    const auto counted = [inverse = factoring_.inverse(), adjoint, &iteration](ConstView<T> x,
                                                                               bool of_adjoint) {
        iteration.step();
        return inverse.apply(x, adjoint != of_adjoint);
    };
    System<T> system{*a, {a_->rows(), a_->rows(), counted}};
    system.is_definite =
        factoring_.factor()->method() == Method::cholesky && factoring_.is_loose() && !exact_;
    system.is_patient = is_at_best();
    system.is_exact = factoring_.threshold() <= epsilon;
    if (null_space_ && null_space_->dimension() > 0) {
        system.is_definite = false;
        system.left_null = &null_space_->sides[rows];
        system.right_null = &null_space_->sides[other(rows)];
    }
    return system;
}

// ---- Singular matrices ----

template <class T>
bool Solver<T>::has_doubtful_pivot() const {
    const double pivot = factoring_.least_pivot(), tau = factoring_.threshold();
    if (!(pivot > std::min(heuristic::suspect_pivot * std::sqrt(tau), heuristic::doubtful_pivot)))
        return true;
    return pivot <= std::min(tau * a_->rows(), heuristic::floating_pivot) && has_floating_part(*a_);
}

/// A small pivot or a large x alone proves nothing: the solution of a badly scaled system can still be
/// accurate. And an inconsistent system can meet the goal, with a huge x.
template <class T>
auto Solver<T>::suspicion(const System<T>& system, const Vectors<T>& b, const Refined<T>& refined)
    -> Suspicion {
    if (null_space_) return Suspicion::none;
    if (refined.ending != Ending::met) return Suspicion::large_residual;
    const bool has_large_residual = worst(refined, &Accuracy::scaled_residual) > allowed_residual(options_);
    if (has_large_residual && a_->sparse() == nullptr && has_doubtful_pivot())
        return Suspicion::large_residual;

    const Index j = worst_column(refined, &Accuracy::amplification);
    const double amplification = refined.accuracy[j].amplification;
    if ((is_examined_ && !has_large_residual) || amplification == 0) return Suspicion::none;
    is_examined_ = true;
    if (amplification <= heuristic::doubtful_amplification && !has_doubtful_pivot()) return Suspicion::none;
    const ErrorEstimate estimate = estimate_error(system, column_of(b, j), column_of(refined.x, j));
    is_ill_conditioned_ = estimate.error > heuristic::polished_error;
    if (!is_doubtful(estimate)) return Suspicion::none;
    return has_large_residual ? Suspicion::large_residual : Suspicion::large_error;
}

template <class T>
bool Solver<T>::search_null_space(Suspicion reason, Iteration& iteration) {
    // A singular value near ε may be a true one, as of a long beam, or the rounding of the entries. It is
    // given the benefit of the doubt as long as the solutions are good, unless it is no larger than random
    // rounding makes it.
    const bool is_strict = reason == Suspicion::large_error && !has_floating_part(*a_);
    const double vanishing = heuristic::vanishing / (is_strict ? std::sqrt(a_->rows()) : 1);
    const System<T> plain = system(false, iteration);
    null_space_ = find_null_space(plain.a.map(), plain.inverse, scales_, vanishing);
    is_searched_ = is_examined_ = null_space_.has_value();
    if (!null_space_ || null_space_->dimension() > 0) return null_space_.has_value();
    if (is_strict) null_space_.reset();
    return false;
}

template <class T>
void Solver<T>::require_solution(const System<T>& system, const Vectors<T>& b, double residual) const {
    if (system.left_null == nullptr) return;
    const double share = inconsistency(system, b), rtol = options_.residual_goal;
    if (share > std::max(heuristic::inconsistency, rtol) || (rtol > 0 && residual > rtol && share > epsilon))
        fail(Status::singular, "the system has no solution: a is singular, with a null space of dimension ",
             null_space_->dimension(), ", and ", share, " of the right-hand side lies outside its range");
}

template <class T>
Index Solver<T>::nullity() {
    if (!null_space_ && !is_searched_) {
        const bool has_solved = max_abs<T>(last_.x) > 0;
        if (has_solved) forward_error();
        if (has_solved ? is_doubtful(*last_.estimate) : has_doubtful_pivot()) {
            Iteration iteration(options_, 1);
            if (search_null_space(Suspicion::large_error, iteration)) last_.estimate.reset();
            iteration.end_panel();
        }
    }
    return null_space_ ? null_space_->dimension() : 0;
}

// ---- Solving ----

template <class T>
Refined<T> Solver<T>::solve_panel(bool adjoint, const Vectors<T>& b, Iteration& iteration) {
    std::optional<Refined<T>> best;
    for (Index steps = 0;;) {
        const System<T> now = system(adjoint, iteration);
        require_solution(now, b, 0);
        Refined<T> refined = refine(now, b, options_.residual_goal);
        steps += refined.steps;

        const Suspicion reason = suspicion(now, b, refined);
        if (reason != Suspicion::none && search_null_space(reason, iteration)) {
            best.reset();
            is_ill_conditioned_ = false;
            continue;
        }
        const bool is_undecided = reason != Suspicion::none && !is_searched_;
        if (is_undecided && refined.ending != Ending::slow) {
            const bool is_explained =
                worst(refined, &Accuracy::scaled_residual) <= allowed_residual(options_);
            if (is_explained && factoring_.threshold() <= heuristic::decisive_threshold)
                is_searched_ = is_examined_ = true;
            else
                refined.ending = Ending::slow;
        }

        if (refined.ending == Ending::met && is_ill_conditioned_ && options_.residual_goal == 0)
            steps += polish(now, b, refined.x);
        // A singular operator shows only in this, since a huge x makes the backward error small.
        if (exact_ && worst(refined, &Accuracy::scaled_residual) > allowed_residual(options_))
            refined.ending = Ending::slow;
        const bool is_done = refined.ending != Ending::slow;
        if (is_done) require_solution(now, b, worst(refined, &Accuracy::residual));
        if (is_done || !best || worst(refined, &Accuracy::excess) < worst(*best, &Accuracy::excess))
            best = std::move(refined);
        best->steps = steps;
        if (is_done) return std::move(*best);
        iteration.interrupt();
        if (is_at_best() || !factoring_.improve()) return std::move(*best);
    }
}

template <class T>
std::optional<Error> Solver<T>::solve(Transposition op, View<T> x) {
    const Index n = x.rows(), k = x.cols();
    Record record{.adjoint = op.adjoint && (exact_ || !a_->hermitian())};
    const Index entries = factoring_.is_loose() ? heuristic::refined_entries : heuristic::solved_entries;
    const Index width =
        std::clamp(entries / std::max<Index>(n, 1) / grain::narrowest_panel * grain::narrowest_panel,
                   grain::narrowest_panel, heuristic::refined_columns);
    const Index panels = n == 0 ? 0 : (k + width - 1) / width;
    if (panels > 0) {
        record.b = Vectors<T>::unset(n, 1);
        record.x = Vectors<T>::unset(n, 1);
    }
    Iteration iteration(options_, panels);
    Ending ending = Ending::met;

    const auto solve_all = [&] {
        for (Index p = 0; p < panels; ++p) {
            const View<T> panel = x.col_range(p * width, std::min(width, k - p * width));
            const Vectors<T> b(panel);
            if (op.conjugated) conjugate<T>(b);
            const List<int> exponents = exponents_of(b, scales_[record.adjoint ? col_side : row_side]);
            shift_exponents<T>(b, exponents, -1);

            const Refined<T> refined = solve_panel(record.adjoint, b, iteration);
            iteration.end_panel();
            ending = std::max(ending, refined.ending);
            record.steps = std::max(record.steps, refined.steps);
            record.residual = std::max(record.residual, worst(refined, &Accuracy::residual));
            const Index j = worst_column(refined, &Accuracy::backward_error);
            if (p == 0 || refined.accuracy[j].backward_error > record.backward_error) {
                record.backward_error = refined.accuracy[j].backward_error;
                combine<T>(record.b, 1, b.col_range(j, 1), 0);
                combine<T>(record.x, 1, refined.x.col_range(j, 1), 0);
            }

            combine<T>(panel, 1, refined.x, 0);
            shift_exponents(panel, exponents, 1);
            if (op.conjugated) conjugate(panel);
        }
    };
    with_threads(solve_all, n * k >= grain::vector_entries);
    last_ = std::move(record);
    return ending == Ending::met ? std::nullopt : std::optional(missed_goal(ending, last_));
}

template <class T>
Error Solver<T>::missed_goal(Ending ending, const Record& record) const {
    const std::string state = message("the relative residual stays at ", record.residual,
                                      " and the backward error at ", record.backward_error);
    if (ending == Ending::rounding)
        return {Status::no_convergence,
                message(state, ", above the goal of ", options_.residual_goal,
                        ": rounding x to double precision causes as much. Name a looser goal, or none")};
    if (exact_)
        return {Status::no_convergence, message(state, " after ", record.steps,
                                                " steps; the operator is singular, too far from a, or "
                                                "not linear to the accuracy of the goal")};
    return {Status::no_convergence,
            message(state, " after ", factoring_.attempts(),
                    " factorizations; a is too close to singular for this right-hand side")};
}

template <class T>
double Solver<T>::forward_error() {
    if (!last_.estimate) {
        Iteration iteration(options_, 1);
        last_.estimate = last_.x.empty() ? ErrorEstimate{0, true}
                                         : estimate_error(system(last_.adjoint, iteration), last_.b, last_.x);
        iteration.end_panel();
    }
    return last_.estimate->error;
}

template <class T>
Index Solver<T>::bytes() const {
    Index sum = Index{sizeof(*this)} + a_->bytes() + factoring_.bytes() + bytes_of(scales_.rows) +
                bytes_of(scales_.cols) + (last_.b.size() + last_.x.size()) * Index{sizeof(T)};
    for (const std::optional<Operator<T>>& a : operators_) sum += a ? a->bytes() : 0;
    return sum + (null_space_ ? null_space_->bytes() : 0);
}

template class Solver<double>;
template class Solver<Complex>;

}  // namespace h2
