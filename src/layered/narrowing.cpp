// Z is the pivoted Cholesky factor of C Cᴴ. Where that cannot resolve `delta`, the pivot rows are
// interpolated to the others, and what they miss there is narrowed in turn.
#include "layered/narrowing.hpp"

#include <algorithm>
#include <numeric>

#include "dense/triangular.hpp"

namespace h2::layered {
namespace {

/// C Cᴴ. The strips of its lower triangle are computed, and mirrored.
template <class T>
Matrix<T> gram_matrix(ConstView<T> c, Forks forks) {
    const Index m = c.rows(), height = heuristic::strip_rows;
    Matrix<T> gram(m, m);
    forks.each((m + height - 1) / height, m * c.size() / 2, [&](Index strip) {
        const Index first = strip * height, rows = std::min(height, m - first);
        forks.gemm<T>(1, c.row_range(first, rows), adj(c.row_range(0, first + rows)), 0,
                      gram.block(first, 0, rows, first + rows));
        copy<T>(adj(gram.block(first, 0, rows, first)), gram.block(0, first, first, rows));
    });
    return gram;
}

/// A Hermitian G ≈ L Lᴴ, where L(pivots, :) is lower triangular up to rounding.
template <class T>
class PivotedCholesky {
public:
    explicit PivotedCholesky(Matrix<T> gram) : gram_(std::move(gram)), left_(gram_.rows()) {
        for (Index i = 0; i < length(left_); ++i) left_[i] = std::real(gram_(i, i));
        survey();
    }

    /// The trace of G − L Lᴴ.
    double remaining() const { return remaining_; }

    /// Goes on until that is at most `trace`, or no pivot is above `least_pivot`.
    void run(double trace, double least_pivot, Index most_columns) {
        l = Matrix<T>(gram_.rows(), most_columns);
        while (length(pivots) < most_columns && remaining_ > trace && left_[next_] > least_pivot) step();
        l.keep_cols(length(pivots));
    }

    Matrix<T> l;
    List<Index> pivots;

private:
    void step() {
        const Index j = length(pivots), m = gram_.rows();
        const double unit = 1 / std::sqrt(left_[next_]);
        T* const column = &l(0, j);
        std::copy_n(&gram_(0, next_), m, column);
        gemm<T>(-unit, l.col_range(0, j), adj(l.block(next_, 0, 1, j)), unit, l.col_range(j, 1));
        for (Index i = 0; i < m; ++i) left_[i] -= abs2(column[i]);
        left_[next_] = 0;
        pivots.push_back(next_);
        survey();
    }

    /// Rounding leaves numbers of either sign in the rows that are done, far below any pivot that is taken.
    void survey() {
        double sum = 0, largest = left_[0];
        Index where = 0;
        for (Index i = 0; i < length(left_); ++i) {
            sum += left_[i];
            where = left_[i] > largest ? i : where;
            largest = std::max(largest, left_[i]);
        }
        remaining_ = sum;
        next_ = where;
    }

    Matrix<T> gram_;
    List<double> left_;  ///< the diagonal of G − L Lᴴ
    double remaining_ = 0;
    Index next_ = 0;
};

template <class T>
Matrix<T> rows_of(ConstView<T> a, const List<Index>& rows) {
    Matrix<T> part(length(rows), a.cols());
    for (Index j = 0; j < a.cols(); ++j)
        for (Index i = 0; i < part.rows(); ++i) part(i, j) = a.data()[rows[i] + j * a.ld()];
    return part;
}

List<Index> complement(const List<Index>& rows, Index count) {
    List<Index> others(count);
    std::iota(others.begin(), others.end(), 0);
    for (const Index i : rows) others[i] = -1;
    std::erase(others, -1);
    return others;
}

/// With the pivot rows first, C = [I; W] C₁ + [0; R] for W = L₂ L₁⁻¹, and Z = [L₁, 0; L₂, narrowed(R)].
template <class T>
Matrix<T> with_remainder(ConstView<T> c, const PivotedCholesky<T>& pass, double delta, bool refined,
                         Forks forks) {
    const Index m = c.rows(), k = length(pass.pivots);
    const List<Index> others = complement(pass.pivots, m);
    const Matrix<T> l1 = rows_of<T>(pass.l, pass.pivots), c1 = rows_of(c, pass.pivots);
    const Matrix<T> l2 = rows_of<T>(pass.l, others), r = rows_of(c, others);
    const auto subtract_interpolant = [&](Matrix<T> w) {
        solve_triangular<T>(adj(l1), adj(w));
        forks.gemm<T>(-1, w, c1, 1, r);
    };
    subtract_interpolant(l2.clone());
    if (refined) {
        Matrix<T> correction = forks.product<T>(r, adj(c1));
        solve_triangular<T>(l1, adj(correction));
        add<T>(l2, 1, correction);
        subtract_interpolant(std::move(correction));
    }

    const Matrix<T> rest = narrowed<T>(r, delta, forks);
    Matrix<T> z = Matrix<T>::zero(m, k + rest.cols());
    for (Index j = 0; j < k; ++j) {
        for (Index i = j; i < k; ++i) z(pass.pivots[i], j) = l1(i, j);
        for (Index i = 0; i < m - k; ++i) z(others[i], j) = l2(i, j);
    }
    for (Index j = 0; j < rest.cols(); ++j)
        for (Index i = 0; i < m - k; ++i) z(others[i], k + j) = rest(i, j);
    return z;
}

}  // namespace

template <class T>
Matrix<T> narrowed(ConstView<T> c, double delta, Forks forks) {
    assert(!c.is_adjoint());
    if (c.empty()) return Matrix<T>(c.rows(), 0);
    PivotedCholesky<T> pass(gram_matrix(c, forks));
    const double size = std::sqrt(pass.remaining());
    if (!is_finite(size))
        fail(Status::not_finite, "an intermediate result overflowed; scale the matrix down");
    delta = std::max(delta, heuristic::noise * size);

    const bool is_resolved = delta >= heuristic::gram_resolution * size;
    const double least = is_resolved ? delta : heuristic::pass_depth * size;
    const Index most = std::min(c.rows(), c.cols());
    pass.run(abs2(least), abs2(least) / static_cast<double>(c.rows()), most);
    if (is_resolved || length(pass.pivots) == c.rows()) return std::move(pass.l);
    return with_remainder(c, pass, delta, delta < heuristic::refined_below * size, forks);
}

template Matrix<double> narrowed(ConstView<double>, double, Forks);
template Matrix<Complex> narrowed(ConstView<Complex>, double, Forks);

}  // namespace h2::layered
