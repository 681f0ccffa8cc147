#include "factor/diagonal_leaves.hpp"

#include "factor/heuristics.hpp"

namespace h2 {
namespace {

/// A pivot that would cause growth gets the size at which it causes none.
double replacement(double size, double reach) {
    const double root = std::sqrt(reach);
    const bool too_small =
        size < heuristic::vanishing_pivot || size < heuristic::replaced_share * std::min(reach, root);
    return too_small ? std::max(1.0, root) : size;
}

/// A leaf that has been eliminated in place.
template <class T>
struct EliminatedLeaf {
    Method method;
    Matrix<T> a;
    Steps<T> steps;

    Index order() const { return length(steps.pivots); }
    double pivot_size(Index j) const { return method == Method::lu ? std::abs(a(j, j)) : abs2(a(j, j)); }

    bool is_safe() const {
        for (Index j = 0; j < order(); ++j)
            if (pivot_size(j) < heuristic::safe_pivot) return false;
        return true;
    }

    DiagonalLeaves<T> triangles(Index first_position, PivotRange& range) && {
        const Index n = order();
        for (Index j = 0; j < n; ++j) range.include({first_position + steps.pivots[j], pivot_size(j)});
        if (std::is_sorted(steps.pivots.begin(), steps.pivots.end())) steps.pivots.clear();

        Matrix<T> l = a.rows() == n ? std::move(a) : Matrix<T>(a.block(0, 0, n, n)), u;
        if (method == Method::lu) {
            u = Matrix<T>(adj(l));
            for (Index j = 0; j < n; ++j) l(j, j) = 1;
        }
        return {{std::move(l), std::move(u)}, std::move(steps.pivots)};
    }
};

template <class T>
EliminatedLeaf<T> eliminate(const Cluster& s, Matrix<T> a, Method method, const Repair& repair,
                            BlockDiagonal<T>& d) {
    Steps<T> steps =
        method == Method::lu ? lu<T>(a, s.size, repair) : ldl<T>(a, d.hermitian, d.from(s.begin), repair);
    return {method, std::move(a), std::move(steps)};
}

template <class T>
Matrix<T> with_border(ConstView<T> a, Method method, const BorderSketch<T>& border) {
    const Index n = a.rows(), width = heuristic::border_rows;
    Matrix<T> all = padded(a, n + width, method == Method::lu ? n + width : n);
    copy<T>(border(0), all.block(n, 0, width, n));
    if (method == Method::lu) copy<T>(adj(border(1)), all.block(0, n, n, width));
    return all;
}

template <class T>
DiagonalLeaves<T> cholesky_leaf(const Cluster& s, Matrix<T> a, PivotRange& range) {
    const Index done = cholesky(a, heuristic::smallest_pivot);
    if (done < s.size) throw Breakdown({s.begin + done, std::real(a(done, done))});
    for (Index j = 0; j < s.size; ++j) range.include({s.begin + j, abs2(a(j, j))});
    return {{std::move(a), {}}, {}};
}

}  // namespace

template <class T>
DiagonalLeaves<T> factor_leaf(const Cluster& s, Matrix<T> a, const Rule& rule, const BorderSketch<T>& border,
                              BlockDiagonal<T>& d, Pivots<T>& pivots) {
    if (rule.method == Method::cholesky) return cholesky_leaf(s, std::move(a), pivots.range);

    const Repair raise = raise_to(std::max(rule.tau, heuristic::smallest_pivot));
    EliminatedLeaf<T> leaf = eliminate(s, a.clone(), rule.method, raise, d);
    const bool is_accepted = leaf.steps.changes.empty() && leaf.is_safe() && !rule.expects_growth;
    if (rule.small_pivots == SmallPivots::replace && !is_accepted) {
        if (border) a = with_border<T>(a, rule.method, border);
        leaf = eliminate(s, std::move(a), rule.method, replacement, d);
        for (const auto& [step, change] : leaf.steps.changes) {
            const std::int32_t row = s.begin + leaf.steps.pivots[step];
            pivots.replaced.push_back(
                {row, rule.method == Method::lu ? narrow(s.begin + step) : row, change});
        }
        if (length(pivots.replaced) > rule.most_replaced) throw TooManyReplacements();
    }
    return std::move(leaf).triangles(s.begin, pivots.range);
}

template <class T>
DiagonalLeaves<T> dense_lu(Matrix<T> a, Index first_position, PivotRange& range) {
    Steps<T> steps = lu<T>(a, a.rows(), raise_to(heuristic::smallest_pivot));
    return EliminatedLeaf<T>{Method::lu, std::move(a), std::move(steps)}.triangles(first_position, range);
}

#define H2_INSTANTIATE(T)                                                                                  \
    template DiagonalLeaves<T> factor_leaf(const Cluster&, Matrix<T>, const Rule&, const BorderSketch<T>&, \
                                           BlockDiagonal<T>&, Pivots<T>&);                                 \
    template DiagonalLeaves<T> dense_lu(Matrix<T>, Index, PivotRange&);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)
#undef H2_INSTANTIATE

}  // namespace h2
