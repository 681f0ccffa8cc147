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
Vectors<T> apply_inverse(const System<T>& system, Vectors<T> r) {
    if (system.left_null == nullptr) return system.inverse(r);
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
Vectors<T> weighted(const System<T>& system, const Residual<T>& residual) {
    Vectors<T> e = copy_of<T>(residual.r);
    divide_entries(e, residual.w);
    for (Index j = 0; system.left_null != nullptr && j < e.cols(); ++j) {
        const Matrix<T> w_u = system.left_null->scaled.clone();
        const Matrix<double> w(residual.w.col_range(j, 1));
        scale_rows<T>(w_u, w.data());
        project_out<T>(qr<T>(w_u).q, e.col_range(j, 1));
    }
    return e;
}

/// As correct(), for one column. With both sides divided by w, the matrix stays Hermitian and the steps are
/// those of plain CG, but the residual has the norm that we want. Returns nothing if the matrix turns out not
/// to be definite.
template <class T>
std::optional<Index> correct_by_cg(const System<T>& system, const Vectors<T>& e, const Vectors<double>& w,
                                   double gain, const Vectors<T>& x, Index most_steps) try {
    const auto between = [&](const LinearMap<T>& inner, auto weigh) {
        return LinearMap<T>{e.rows(), e.rows(), [&inner, &w, weigh](ConstView<T> v, bool /*adjoint*/) {
                                Vectors<T> y(v);
                                weigh(y, w);
                                y = inner(y);
                                weigh(y, w);
                                return y;
                            }};
    };
    const Vectors<T> y(e.rows(), 1);
    const Index steps =
        cg_cycle<T>(between(system.a.map(), divide_entries<T>), between(system.inverse, multiply_entries<T>),
                    e, y, gain * vector_norm<T>(e), most_steps);
    divide_entries(y, w);
    combine<T>(x, 1, y);
    return steps;
} catch (const Error& error) {
    if (error.status() != Status::not_positive && error.status() != Status::not_finite) throw;
    return std::nullopt;
}

/// Adds to X the Y for which each column of E − (A Y) / w has `gains` times the norm that it has in E.
template <class T>
Index correct(const System<T>& system, const Vectors<T>& e, const Vectors<double>& w,
              const List<double>& gains, const Vectors<T>& x, Index most_steps) {
    const Index n = e.rows();
    if (system.is_definite && e.cols() == 1 && gains.front() < 1)
        if (const auto steps = correct_by_cg(system, e, w, gains.front(), x, most_steps)) return *steps;
    most_steps = std::min(most_steps, heuristic::cycle_steps);
    const LinearMap<T> a{n, n, [&](ConstView<T> y, bool /*adjoint*/) {
                             Vectors<T> image = system.a.map()(y);
                             divide_entries(image, w);
                             return image;
                         }};
    const LinearMap<T> inverse{n, n, [&](ConstView<T> v, bool /*adjoint*/) {
                                   Vectors<T> r(v);
                                   multiply_entries(r, w);
                                   return apply_inverse(system, std::move(r));
                               }};

    // In these units, the goal of every column is 1.
    const List<double> norms = column_norms(e);
    List<double> to_units(e.cols());
    List<T> from_units(e.cols());
    for (Index j = 0; j < e.cols(); ++j) {
        if (!(gains[j] < 1 && norms[j] > 0 && norms[j] < infinity)) continue;
        from_units[j] = gains[j] * norms[j];
        to_units[j] = 1 / (gains[j] * norms[j]);
    }
    const Vectors<T> start = copy_of<T>(e), y(n, e.cols());
    scale_columns(start, to_units);
    const Index steps = gmres_cycle<T>(a, inverse, start, y, 1, most_steps);
    add_columns(x, from_units, y);
    return steps;
}

double ratio(double a, double b) { return a == 0 ? 0 : a / b; }

/// ‖x_j‖₂ for entries of any size.
template <class T>
List<double> safe_norms(const Vectors<T>& x) {
    constexpr double safe = 1e140;
    if (x.cols() == 1) return column_norms(x);
    const List<double> largest = column_maxima(x);
    if (std::ranges::all_of(largest,
                            [](double size) { return size == 0 || (size < safe && size > 1 / safe); }))
        return column_norms(x);
    List<double> norms(x.cols());
    for (Index j = 0; j < x.cols(); ++j) norms[j] = std::isnormal(largest[j]) ? 1 / largest[j] : 1;
    const Vectors<T> unit = copy_of<T>(x);
    scale_columns(unit, norms);
    const List<double> of_unit = column_norms(unit);
    for (Index j = 0; j < x.cols(); ++j) norms[j] = of_unit[j] / norms[j];
    return norms;
}

/// The largest modulus in each column, from above.
template <class T>
List<double> largest_moduli(const Vectors<T>& e) {
    if constexpr (is_complex<T>) {
        const Vectors<double> squares = Vectors<double>::unset(e.rows(), e.cols());
        std::transform(e.data(), e.data() + e.size(), squares.data(), [](T x) { return abs2(x); });
        List<double> largest = column_maxima(squares);
        for (double& x : largest) x = std::sqrt(x);
        return largest;
    } else {
        return column_maxima(e);
    }
}

template <class T>
class Refinement {
public:
    Refinement(const System<T>& system, const Vectors<T>& b, double rtol)
        : system_(system),
          b_(b),
          rtol_(rtol),
          b_norms_(safe_norms(b)),
          x_(apply_inverse(system, copy_of<T>(b))),
          best_{Vectors<T>(b.rows(), b.cols()), std::vector<Accuracy>(b.cols(), {1, 1, 1, 0, infinity}), 1,
                Ending::slow} {}

    Refined<T> run() && {
        Index most_steps = system_.is_definite ? heuristic::most_definite_steps : heuristic::most_steps;
        if (system_.is_patient) most_steps = heuristic::most_patient_steps;
        measure();
        for (int stalls = 0; worst(&Accuracy::excess) > 1 && best_.steps < most_steps;) {
            const std::vector<Accuracy> before = best_.accuracy;
            const Index room = most_steps - best_.steps;
            best_.steps += correct(system_, e_, residual_.w, gains_, x_, room);
            measure();
            if (has_halved(before)) continue;

            if (!is_at_rounding()) {
                if (++stalls == heuristic::most_stalls) break;
            } else if (precision_ == Precision::working && system_.a.has_extended_precision()) {
                precision_ = Precision::extended;
                measure();
            } else {
                break;
            }
        }
        if (is_at_rounding()) best_.ending = Ending::rounding;
        if (worst(&Accuracy::excess) <= 1 || (rtol_ == 0 && is_at_rounding())) best_.ending = Ending::met;
        add_scaled_sizes();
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

    /// Finds the errors of x, keeps the best of each column, and sets the gains for the next cycle.
    void measure() {
        residual_ = system_.a.residual(b_, x_, precision_);
        e_ = weighted(system_, residual_);
        const List<double> errors = largest_moduli(e_), norms = safe_norms(residual_.r);
        List<double> all_errors = errors, reachable_norms = norms;
        if (system_.left_null != nullptr) {
            const Vectors<T> all = copy_of<T>(residual_.r), reachable = copy_of<T>(e_);
            divide_entries(all, residual_.w);
            multiply_entries(reachable, residual_.w);
            all_errors = largest_moduli(all);
            reachable_norms = safe_norms(reachable);
        }

        List<Index> better;
        const bool is_first = best_.steps == 1 && system_.is_definite;
        List<double> means = is_first ? column_norms(e_) : List<double>();
        for (double& mean : means) mean /= std::sqrt(b_.rows());

        for (Index j = 0; j < b_.cols(); ++j) {
            const double relative = ratio(reachable_norms[j], b_norms_[j]);
            const double excess =
                rtol_ > 0 ? std::max(errors[j], relative) / rtol_ : errors[j] / heuristic::direct_accuracy;
            if (excess < best_.accuracy[j].excess) {
                best_.accuracy[j] = {all_errors[j], ratio(norms[j], b_norms_[j]), 0, 0, excess};
                reachable_[j] = errors[j];
                better.push_back(j);
            }
            double aim = heuristic::direct_aim / errors[j];
            if (rtol_ > 0) {
                const double expected =
                    is_first ? std::min(errors[j], heuristic::peak_over_mean * means[j]) : errors[j];
                aim = heuristic::goal_margin * rtol_ / std::max(expected, relative);
            }
            gains_[j] = best_.accuracy[j].excess <= 1 ? 1 : std::max(aim, heuristic::cycle_gain);
        }
        if (length(better) == b_.cols()) return combine<T>(best_.x, 1, x_, 0);
        for (const Index j : better) combine<T>(best_.x.col_range(j, 1), 1, x_.col_range(j, 1), 0);
    }

    void add_scaled_sizes() {
        struct Sizes {
            double b_square = 0, r_square = 0, b_largest = 0, x_largest = 0;
        };
        const Index k = b_.cols();
        List<Sizes> sizes(k);
        for (Index i = 0; i < b_.rows(); ++i) {
            const double row = system_.a.row_scale()[i], inverse_col = 1 / system_.a.col_scale()[i];
            for (Index j = 0, p = i * k; j < k; ++j, ++p) {
                sizes[j].b_square += abs2(row * b_.data()[p]);
                sizes[j].r_square += abs2(row * residual_.r.data()[p]);
                sizes[j].b_largest = std::max(sizes[j].b_largest, row * largest_part(b_.data()[p]));
                sizes[j].x_largest =
                    std::max(sizes[j].x_largest, inverse_col * largest_part(best_.x.data()[p]));
            }
        }
        for (Index j = 0; j < k; ++j) {
            best_.accuracy[j].scaled_residual = std::sqrt(ratio(sizes[j].r_square, sizes[j].b_square));
            best_.accuracy[j].amplification = ratio(sizes[j].x_largest, sizes[j].b_largest);
        }
    }

    const System<T>& system_;
    const Vectors<T>& b_;
    double rtol_;
    List<double> b_norms_;
    Precision precision_ = Precision::working;

    Vectors<T> x_;
    Residual<T> residual_{{0, 0}, {0, 0}};
    Vectors<T> e_{0, 0};
    List<double> gains_ = List<double>(b_.cols());

    Refined<T> best_;
    List<double> reachable_ =
        List<double>(b_.cols(), infinity);  ///< its backward errors within the range of A
};

}  // namespace

template <class T>
Refined<T> refine(const System<T>& system, const Vectors<T>& b, double rtol) {
    return Refinement<T>(system, b, rtol).run();
}

template <class T>
Index polish(const System<T>& system, const Vectors<T>& b, const Vectors<T>& x) {
    if (!system.a.has_extended_precision()) return 0;
    const Residual<T> residual = system.a.residual(b, x, Precision::extended);
    const List<double> gains(b.cols(), heuristic::estimate_gain);
    return correct(system, weighted(system, residual), residual.w, gains, x, heuristic::most_steps);
}

template <class T>
ErrorEstimate estimate_error(const System<T>& system, const Vectors<T>& b, const Vectors<T>& x) {
    const double size = max_abs<T>(x);
    if (size == 0) return {0, true};
    Residual<T> residual = system.a.residual(b, x, Precision::extended);
    Random random;
    const Vectors<T> rounding(random_matrix<T>(b.rows(), 1, random)), y(b.rows(), 1);
    multiply_entries(rounding, residual.w);
    combine<T>(residual.r, epsilon / 4, rounding);

    const Vectors<T> e = weighted(system, residual);
    correct(system, e, residual.w, {heuristic::estimate_gain}, y, heuristic::most_steps);
    const Vectors<T> image = system.a.map()(y);
    divide_entries(image, residual.w);
    const double left = norm_after_adding<T>(image, -1, e) / vector_norm<T>(e), error = max_abs<T>(y) / size;
    return {std::isnan(error) ? infinity : error, left <= 10 * heuristic::estimate_gain};
}

template <class T>
double inconsistency(const System<T>& system, const Vectors<T>& b) {
    if (system.left_null == nullptr) return 0;
    const List<double> outside =
        column_norms(Vectors<T>(product<T>(adj(system.left_null->scaled.view()), b)));
    const List<double> all = column_norms(with_scale<T>(b, system.a.row_scale(), 1));
    double largest = 0;
    for (Index j = 0; j < b.cols(); ++j) largest = std::max(largest, ratio(outside[j], all[j]));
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
