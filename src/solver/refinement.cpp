#include "solver/refinement.hpp"

#include "dense/qr.hpp"
#include "krylov/columns.hpp"
#include "krylov/iteration.hpp"
#include "solver/heuristics.hpp"

namespace h2 {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

template <class T>
Vectors<T> copy_of(ConstView<T> x) {
    return Vectors<T>(x);
}

/// X −= Q Qᴴ X.
template <class T>
void project_out(ConstView<T> q, View<T> x) {
    add_product<T>(x, -1, q, product<T>(adj(q), x));
}

/// diag(d)^power X, for the powers 1 and −1.
template <class T>
Vectors<T> with_scale(ConstView<T> x, std::vector<double> d, int power) {
    if (power < 0)
        for (double& entry : d) entry = 1 / entry;
    Vectors<T> y(x);
    scale_rows<T>(y, d.data());
    return y;
}

/// The inverse of a singular matrix would blow up whatever lies outside its range, and add null vectors.
template <class T>
Vectors<T> apply_inverse(const System<T>& system, const Vectors<T>& given) {
    if (system.left_null == nullptr) return system.inverse(given);
    const Vectors<T> r = copy_of<T>(given);
    const ConstView<T> u = system.left_null->scaled;  // D_r r −= Q Qᴴ D_r r, with U = D_r Q
    const Vectors<T> outside(product<T>(u, product<T>(adj(u), r)));
    combine<T>(r, -1,
               with_scale<T>(with_scale<T>(outside, system.a.row_scale(), -1), system.a.row_scale(), -1));
    Vectors<T> x = system.inverse(r);
    // The null vectors in x can be so large that one projection leaves a rounding error of them.
    for (int pass = 0; pass < 2; ++pass) project_out<T>(system.right_null->orthonormal, x);
    return x;
}

/// r / w, as far as any x can change it.
template <class T>
Vectors<T> weighted(const System<T>& system, Vectors<T> r, const Vectors<double>& weights) {
    Vectors<T> e = std::move(r);
    divide_entries(e, weights);
    for (Index j = 0; system.left_null != nullptr && j < e.cols(); ++j) {
        const Matrix<T> w_u = system.left_null->scaled.clone();
        const Matrix<double> w(weights.col_range(j, 1));
        scale_rows<T>(w_u, w.data());
        project_out<T>(qr<T>(w_u).q, e.col_range(j, 1));
    }
    return e;
}

template <class T>
struct Update {
    Vectors<T> y;
    Index steps;
};

/// Adds to Y until each column of E − (A Y) / w has norm 1, and returns the steps. With both sides divided by
/// w, the matrix stays Hermitian and the steps are those of plain CG, but the residual has the norm that we
/// want. Returns nothing if the matrix turns out not to be definite.
template <class T>
std::optional<Index> steps_of_cg(const System<T>& system, const Vectors<T>& e, const Vectors<double>& w,
                                 const Vectors<T>& y, Index most_steps) try {
    const auto between = [&](const LinearMap<T>& inner, auto weigh) {
        return LinearMap<T>{e.rows(), e.rows(), [&inner, &w, weigh](ConstView<T> v, bool /*adjoint*/) {
                                Vectors<T> image(v);
                                weigh(image, w);
                                image = inner(image);
                                weigh(image, w);
                                return image;
                            }};
    };
    const Index steps = cg_cycle<T>(between(system.a.map(), divide_entries<T>),
                                    between(system.inverse, multiply_entries<T>), e, y, 1, most_steps);
    divide_entries(y, w);
    return steps;
} catch (const Error& error) {
    if (error.status() != Status::not_positive && error.status() != Status::not_finite) throw;
    scale<T>(y, 0);
    return std::nullopt;
}

/// The same for any matrix.
template <class T>
Index steps_of_gmres(const System<T>& system, const Vectors<T>& e, const Vectors<double>& w,
                     const Vectors<T>& y, Index most_steps) {
    const Index n = e.rows();
    const LinearMap<T> a{n, n, [&](ConstView<T> v, bool /*adjoint*/) {
                             Vectors<T> image = system.a.map()(v);
                             divide_entries(image, w);
                             return image;
                         }};
    const LinearMap<T> inverse{n, n, [&](ConstView<T> v, bool /*adjoint*/) {
                                   const Vectors<T> r(v);
                                   multiply_entries(r, w);
                                   return apply_inverse(system, r);
                               }};
    return gmres_cycle<T>(a, inverse, e, y, 1, std::min(most_steps, heuristic::cycle_steps));
}

/// The Y for which each column of E − (A Y) / w has `gains` times the norm that it has in E.
template <class T>
Update<T> correct(const System<T>& system, Vectors<T> e, const Vectors<double>& w, const List<double>& gains,
                  Index most_steps) {
    // In these units, the goal of every column is 1.
    const List<double> norms = column_norms(e);
    List<double> to_units(e.cols()), from_units(e.cols());
    for (Index j = 0; j < e.cols(); ++j) {
        if (!(gains[j] < 1 && norms[j] > 0 && norms[j] < infinity)) continue;
        from_units[j] = gains[j] * norms[j];
        to_units[j] = 1 / (gains[j] * norms[j]);
    }
    scale_columns(e, to_units);
    Vectors<T> y(e.rows(), e.cols());
    std::optional<Index> steps;
    if (system.is_definite) steps = steps_of_cg(system, e, w, y, most_steps);
    if (!steps) steps = steps_of_gmres(system, e, w, y, most_steps);
    scale_columns(y, from_units);
    return {std::move(y), *steps};
}

/// A correction that gains `estimate_gain`, for a residual that need not come from refinement. CG needs one
/// that a coarse correction has left, so a plain step comes first.
template <class T>
Update<T> correct_any(const System<T>& system, const Vectors<T>& e, const Vectors<double>& w) {
    List<double> gains(e.cols(), heuristic::estimate_gain);
    if (!system.is_definite) return correct(system, copy_of<T>(e), w, gains, heuristic::most_steps);
    const Vectors<T> r = copy_of<T>(e);
    multiply_entries(r, w);
    const Vectors<T> first = system.inverse(r);
    Vectors<T> rest = system.a.map()(first);
    divide_entries(rest, w);
    combine<T>(rest, 1, e, -1);
    const List<double> before = column_norms(e), after = column_norms(rest);
    for (Index j = 0; j < e.cols(); ++j) gains[j] *= before[j] / after[j];
    Update<T> update = correct(system, std::move(rest), w, gains, heuristic::most_steps);
    combine<T>(update.y, 1, first);
    ++update.steps;
    return update;
}

template <class T>
ErrorEstimate estimate_from(const System<T>& system, Residual<T> residual, const Vectors<T>& x) {
    const double size = max_abs<T>(x);
    Random random;
    const Vectors<T> rounding(random_matrix<T>(x.rows(), 1, random));
    multiply_entries(rounding, residual.w);
    combine<T>(residual.r, epsilon / 4, rounding);

    const Vectors<T> e = weighted(system, std::move(residual.r), residual.w);
    const Vectors<T> y = correct_any(system, e, residual.w).y;
    const Vectors<T> image = system.a.map()(y);
    divide_entries(image, residual.w);
    const double left = norm_after_adding<T>(image, -1, e) / vector_norm<T>(e), error = max_abs<T>(y) / size;
    return {std::isnan(error) ? infinity : error, left <= 10 * heuristic::estimate_gain};
}

template <class T>
class Refinement {
public:
    Refinement(const System<T>& system, const Vectors<T>& b, double rtol)
        : system_(system), b_(b), rtol_(rtol), x_(apply_inverse(system, b)) {}

    Refined<T> run() && {
        Index most_steps = system_.is_definite ? heuristic::most_definite_steps : heuristic::most_steps;
        if (system_.is_patient) most_steps = heuristic::most_patient_steps;
        measure(system_.is_exact ? Wanted::errors : Wanted::entries);
        for (int stalls = 0; worst(&Accuracy::excess) > 1 && best_.steps < most_steps;) {
            const std::vector<Accuracy> before = best_.accuracy;
            take_steps(most_steps - best_.steps);
            measure(Wanted::errors);
            if (has_halved(before)) continue;
            if (!is_at_rounding()) {
                if (++stalls == heuristic::most_stalls) break;
            } else if (precision_ == Precision::working && system_.a.has_extended_precision()) {
                precision_ = Precision::extended;
                measure(Wanted::entries);
            } else {
                break;
            }
        }
        if (is_at_rounding()) best_.ending = Ending::rounding;
        if (worst(&Accuracy::excess) <= 1 || (rtol_ == 0 && is_at_rounding())) best_.ending = Ending::met;
        replace_x({0, 0});
        return std::move(best_);
    }

private:
    double worst(double Accuracy::*measure) const {
        return std::ranges::max(best_.accuracy, {}, measure).*measure;
    }

    bool is_at_rounding() const {
        for (Index j = 0; j < b_.cols(); ++j)
            if (best_.accuracy[j].excess > 1 && !(reachable_[j] <= heuristic::stalled_accuracy)) return false;
        return true;
    }

    bool has_halved(const std::vector<Accuracy>& before) const {
        for (Index j = 0; j < b_.cols(); ++j)
            if (const double excess = best_.accuracy[j].excess;
                excess > 1 && !(excess < before[j].excess / 2))
                return false;
        return true;
    }

    /// The errors of x, as far as any x can change them.
    std::vector<Errors> reachable_errors() const {
        if (system_.left_null == nullptr) return residual_.errors;
        const Vectors<T> r = weighted(system_, copy_of<T>(residual_.r), residual_.w);
        multiply_entries(r, residual_.w);
        return system_.a.errors(b_, x_, r, residual_.w);
    }

    /// Finds the errors of x, notes the columns that are the best so far, and sets the gains for the next
    /// cycle.
    void measure(Wanted wanted) {
        residual_ = {};
        residual_ = system_.a.residual(b_, x_, precision_, system_.left_null ? Wanted::entries : wanted);
        const std::vector<Errors> errors = reachable_errors();
        const bool is_first = best_.steps == 1 && system_.is_definite;
        for (Index j = 0; j < b_.cols(); ++j) {
            const double error = errors[j].backward_error, relative = errors[j].residual;
            const double excess =
                rtol_ > 0 ? std::max(error, relative) / rtol_ : error / heuristic::direct_accuracy;
            if (excess < best_.accuracy[j].excess) {
                best_.accuracy[j] = {residual_.errors[j], excess};
                reachable_[j] = error;
                is_best_[j] = 1;
            }
            double aim = heuristic::direct_aim / error;
            if (rtol_ > 0) {
                const double expected =
                    is_first ? std::min(error, heuristic::peak_over_mean * errors[j].mean_error) : error;
                aim = heuristic::goal_margin * rtol_ / std::max(expected, relative);
            }
            gains_[j] = best_.accuracy[j].excess <= 1 ? 1 : std::max(aim, heuristic::cycle_gain);
        }
    }

    /// Whether the first solve has gained as much as each column still needs.
    bool will_second_solve_do() const {
        if (best_.steps > 1) return false;
        for (Index j = 0; j < b_.cols(); ++j)
            if (!(residual_.errors[j].scaled_residual <= gains_[j])) return false;
        return true;
    }

    /// A plain step saves the many passes over the vectors that a cycle makes.
    void take_steps(Index most) {
        if (residual_.r.empty()) residual_ = system_.a.residual(b_, x_, precision_);
        Update<T> update{{0, 0}, 1};
        if (will_second_solve_do()) {
            residual_.w = {0, 0};
            update.y = apply_inverse(system_, residual_.r);
        } else {
            update = correct(system_, weighted(system_, std::move(residual_.r), residual_.w), residual_.w,
                             gains_, most);
        }
        best_.steps += update.steps;
        combine<T>(update.y, 1, x_);
        replace_x(std::move(update.y));
    }

    /// Keeps the columns of x that are the best so far. Those that never were are zero.
    void replace_x(Vectors<T> next) {
        if (std::ranges::count(is_best_, 1) == b_.cols()) {
            best_.x = std::move(x_);
        } else {
            if (best_.x.empty()) best_.x = Vectors<T>(b_.rows(), b_.cols());
            for (Index j = 0; j < b_.cols(); ++j)
                if (is_best_[j] != 0) combine<T>(best_.x.col_range(j, 1), 1, x_.col_range(j, 1), 0);
        }
        std::ranges::fill(is_best_, 0);
        x_ = std::move(next);
    }

    const System<T>& system_;
    const Vectors<T>& b_;
    double rtol_;
    Precision precision_ = Precision::working;

    Vectors<T> x_;
    Residual<T> residual_;
    List<double> gains_ = List<double>(b_.cols());
    List<std::uint8_t> is_best_ = List<std::uint8_t>(b_.cols());

    Refined<T> best_{{0, 0}, std::vector<Accuracy>(b_.cols(), {{1, 1, 1, 1, 0}, infinity}), 1, Ending::slow};
    /// Its backward errors within the range of A.
    List<double> reachable_ = List<double>(b_.cols(), infinity);
};

}  // namespace

template <class T>
Refined<T> refine(const System<T>& system, const Vectors<T>& b, double rtol) {
    return Refinement<T>(system, b, rtol).run();
}

template <class T>
Index polish(const System<T>& system, const Vectors<T>& b, const Vectors<T>& x) {
    if (!system.a.has_extended_precision()) return 0;
    Residual<T> residual = system.a.residual(b, x, Precision::extended);
    const Update<T> update =
        correct_any(system, weighted(system, std::move(residual.r), residual.w), residual.w);
    combine<T>(x, 1, update.y);
    return update.steps;
}

template <class T>
ErrorEstimate estimate_error(const System<T>& system, const Vectors<T>& b, const Vectors<T>& x) {
    if (max_abs<T>(x) == 0) return {0, true};
    Residual<T> residual = system.a.residual(b, x, Precision::extended);
    const bool is_huge = residual.errors.front().scaled_residual > heuristic::doubtful_residual;
    const ErrorEstimate usual = estimate_from(system, std::move(residual), x);
    if (!is_huge || !system.a.has_extended_precision() || system.left_null != nullptr) return usual;

    // An x may be huge because it grows from row to row, as in a recurrence. The floor of the weights then
    // swamps its small entries, on which the large ones depend.
    const ErrorEstimate sharp =
        estimate_from(system, system.a.residual(b, x, Precision::extended, Wanted::entries, 0), x);
    return sharp.is_solved && !(usual.is_solved && usual.error < sharp.error) ? sharp : usual;
}

template <class T>
double inconsistency(const System<T>& system, const Vectors<T>& b) {
    if (system.left_null == nullptr) return 0;
    const List<double> outside =
        column_norms(Vectors<T>(product<T>(adj(system.left_null->scaled.view()), b)));
    const List<double> all = column_norms(with_scale<T>(b, system.a.row_scale(), 1));
    double largest = 0;
    for (Index j = 0; j < b.cols(); ++j)
        if (outside[j] > 0) largest = std::max(largest, outside[j] / all[j]);
    return largest;
}

#define H2_INSTANTIATE(T)                                                                          \
    template Index polish(const System<T>&, const Vectors<T>&, const Vectors<T>&);                 \
    template Refined<T> refine(const System<T>&, const Vectors<T>&, double);                       \
    template ErrorEstimate estimate_error(const System<T>&, const Vectors<T>&, const Vectors<T>&); \
    template double inconsistency(const System<T>&, const Vectors<T>&);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)
#undef H2_INSTANTIATE

}  // namespace h2
