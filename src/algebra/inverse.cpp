#include "algebra/inverse.hpp"

#include <numeric>

#include "algebra/by_layers.hpp"
#include "algebra/divide.hpp"
#include "algebra/factorize.hpp"
#include "algebra/inner.hpp"
#include "algebra/preparation.hpp"
#include "algebra/product.hpp"
#include "algebra/tightening.hpp"
#include "compress/magnitude.hpp"
#include "compress/recompress.hpp"
#include "eager/eager.hpp"
#include "eager/target.hpp"
#include "krylov/norm.hpp"
#include "support/error_budget.hpp"
#include "update/sum.hpp"

namespace h2 {
namespace {

template <class T>
H2Matrix<T> identity(const Partition& partition) {
    const Index n = partition.rows().size();
    SparseMatrix<T> one{partition, true, std::vector<Index>(n + 1), std::vector<std::int32_t>(n),
                        std::vector<T>(n, 1)};
    std::iota(one.row_start.begin(), one.row_start.end(), 0);
    std::iota(one.columns.begin(), one.columns.end(), 0);
    return to_blocks(one);
}

template <class T>
FactorPtr<T> factorize(const AnyMatrix<T>& a, const Options& options) {
    try {
        if (a.hermitian()) return cholesky(a, options);
    } catch (const Error& error) {
        if (error.status() != Status::not_positive) throw;
    }
    return lu(a, options, NewTree::forbidden);
}

/// S⁻¹ = U⁻ᴴ L⁻¹ + P (L⁻ᴴ Q)ᴴ, where the second term undoes replaced pivots.
template <class T>
H2Matrix<T> scaled_inverse(const TriangularFactor<T>& f, const Options& options) {
    const Triangles<T>& m = f.contents().triangles;
    const Partition& partition = f.partition();
    const H2Matrix<T> half = divide_by_triangle(identity<T>(partition), m.triangle(Part::upper), partition,
                                                false, nullptr, options);
    if (m.method == Method::cholesky)
        return plus_product<T>(H2Matrix<T>(partition, true), 1, {half, false}, {half, true}, options);

    H2Matrix<T> x = divide_by_triangle(half, m.triangle(Part::lower), partition, true, nullptr, options);
    if (f.contents().correction.rank() == 0) return x;
    const auto [p, q] = f.contents().correction.low_rank_inverse(m);
    m.solve(Part::lower, q, true);
    add_low_rank<T>(x, p, q, options);
    return x;
}

/// D_c S⁻¹ D_r. The scaling comes last, so that small rows are as accurate as large ones.
template <class T>
H2Matrix<T> from_triangles(const TriangularFactor<T>& f, const Options& options) {
    H2Matrix<T> x = scaled_inverse(f, options);
    orthonormalize(x, {f.scale(Part::upper), f.scale(Part::lower)});
    return x;
}

/// I UPPER⁻¹ LOWER⁻¹, which also serves a factor with a block diagonal.
template <class T>
H2Matrix<T> by_division(const Factor<T>& f, const Options& options) {
    H2Matrix<T> half = divide<T>(identity<T>(f.partition()), col_side, f, Part::upper, {}, options);
    return divide<T>(std::move(half), col_side, f, Part::lower, {}, options);
}

template <class T>
H2Matrix<T> from_factors(const Factor<T>& factor, bool hermitian, const Options& options) {
    const TriangularFactor<T>& f = factor.triangular();
    const bool plain = !has_block_diagonal(f.method()) && f.contents().row_order.empty();
    H2Matrix<T> x = plain ? from_triangles(f, options) : by_division(f, options);
    if (!hermitian || x.hermitian) return x;

    x = hermitian_part(x);  // That doubles the ranks, but only by what is below the tolerance.
    recompress(x, {budget::threshold * options.tolerance * estimate_largest_entry(as_map(x))});
    return x;
}

/// By the paper's block elimination, which starts again while ‖I − S⁻¹ S‖ is too large.
template <class T>
H2Matrix<T> by_elimination(const AnyMatrix<T>& a, const Options& options) {
    constexpr Index steps = heuristic::skew_steps;
    require_square(a.partition());
    Equilibration scaling = equilibrate(a);
    Scaling& scales = scaling.scales;
    if (a.hermitian()) scales.cols = scales.rows;
    const LinearMap<T> scaled = scaled_map(as_map(a), scales);
    const double allowed = std::max(budget::measured * options.tolerance, budget::rounding_error);

    Tightening tolerances(scaling.unit * options.tolerance);
    PivotRange pivots;
    do {
        Options tighter = options;
        tighter.tolerance = tolerances.threshold();
        pivots = {};
        H2Matrix<T> c = eager::invert(a, scales, tighter, pivots);
        const double size = norm_from_below(c), condition = size * estimate_norm(scaled, steps);
        if (!(condition * heuristic::smallest_pivot < 1)) break;

        const double residual = estimate_norm(identity_map<T>(a.rows()) - as_map(c) * scaled, steps);
        if (!(residual <= std::min(allowed * condition, 0.5))) continue;
        c = eager::UpdatedMatrix<T>(std::move(c), tighter, size).finish(a.hermitian());
        orthonormalize(c, {scales.cols, scales.rows});
        c.tolerance = options.tolerance;
        return c;
    } while (tolerances.again());
    fail(Status::singular,
         "a is singular to working precision, or needs more pivoting than H2_EAGER has: the pivot of row ",
         a.partition().rows().order[pivots.least.position] + options.index_base, " vanishes");
}

}  // namespace

template <class T>
H2Matrix<T> inverse(const AnyMatrix<T>& a, const Options& options) {
    H2Matrix<T> x = options.schedule == Schedule::eager
                        ? by_elimination(a, options)
                        : from_factors(*factorize(a, with_triangles(options)), a.hermitian(), options);
    if (!is_finite(norm_from_above(x))) fail(Status::not_finite, "the inverse overflows; scale a up");
    return x;
}

template <class T>
H2Matrix<T> inverse(const Factor<T>& f, const Options& options) {
    H2Matrix<T> x = from_factors(f, f.method() == Method::cholesky || f.method() == Method::ldlh, options);
    if (!is_finite(norm_from_above(x)))
        fail(Status::not_finite, "the inverse overflows; scale the matrix up");
    return x;
}

template <class T>
std::vector<T> inverse_diagonal(const Factor<T>& f, const AnyMatrix<T>* c, const Options& options) {
    if (f.method() != Method::cholesky) {
        if (c == nullptr) return diagonal(inverse(f, options));
        const H2Matrix<T> left =
            divide(*c, row_side, f, Part::upper, {.adjoint = true, .conjugated = false}, options);
        const H2Matrix<T> right = divide(*c, row_side, f, Part::lower, {}, options);
        const TreePtr& tree = c->partition().tree(col_side);
        const H2Matrix<T> zero({tree, tree, options.eta}, false);
        return diagonal(
            plus_product<T>(zero, 1, Oriented<T>{left, true}, Oriented<T>{right, false}, options));
    }
    std::vector<double> norms;
    if (c != nullptr) {
        norms = squared_norms(divide(*c, row_side, f, Part::lower, {}, options), col_side);
    } else {  // The scaling comes last here too.
        const TriangularFactor<T>& parts = f.triangular();
        const Triangle<T>& l = parts.contents().triangles.triangle(Part::lower);
        norms = squared_norms(
            divide_by_triangle(identity<T>(f.partition()), l, f.partition(), false, nullptr, options),
            row_side);
        for (Index i = 0; i < length(norms); ++i) norms[i] *= abs2(parts.scale(Part::lower)[i]);
    }
    return {norms.begin(), norms.end()};
}

#define H2_INSTANTIATE(T)                                              \
    template H2Matrix<T> inverse(const AnyMatrix<T>&, const Options&); \
    template H2Matrix<T> inverse(const Factor<T>&, const Options&);    \
    template std::vector<T> inverse_diagonal(const Factor<T>&, const AnyMatrix<T>*, const Options&);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)
#undef H2_INSTANTIATE

}  // namespace h2
