#include "assemble/row_skeleton.hpp"

#include <algorithm>
#include <numeric>

#include "assemble/heuristics.hpp"
#include "dense/product.hpp"
#include "dense/qr.hpp"
#include "dense/triangular.hpp"

namespace h2 {
namespace {

/// Z Zᴴ, of which only the lower triangle is set.
template <class T>
Matrix<T> lower_gram(ConstView<T> z) {
    constexpr Index panel = 24;  // a whole number of the product's tiles in both directions
    const Index c = z.rows();
    Matrix<T> g(c, c);
    for (Index j = 0; j < c; j += panel) {
        const Index width = std::min(panel, c - j);
        gemm<T>(1, z.row_range(j, c - j), adj(z.row_range(j, width)), 0, g.block(j, j, c - j, width));
    }
    return g;
}

/// At most `most` steps of a pivoted Cholesky factorization, until the trace of the rest is at most `stop`.
template <class T>
RowSkeleton<T> pivoted_cholesky(const Matrix<T>& g, double stop, Index most) {
    const Index c = g.rows();
    RowSkeleton<T> f{Matrix<T>(c, most), {}};
    f.pivots.reserve(most);
    List<double> rest(c);
    for (Index i = 0; i < c; ++i) rest[i] = std::real(g(i, i));
    for (Index k = 0; k < most && std::reduce(rest.begin(), rest.end()) > stop; ++k) {
        const Index p = std::ranges::max_element(rest) - rest.begin();
        T* const column = &f.l(0, k);
        for (Index i = 0; i < p; ++i) column[i] = conj(g(p, i));
        std::copy_n(&g(p, p), c - p, column + p);
        const double root = std::sqrt(rest[p]);
        gemm<T>(-1 / root, f.l.col_range(0, k), adj(f.l.block(p, 0, 1, k)), 1 / root, f.l.col_range(k, 1));
        for (const Index earlier : f.pivots) column[earlier] = 0;
        column[p] = root;
        for (Index i = 0; i < c; ++i) rest[i] = std::max(0.0, rest[i] - abs2(column[i]));
        rest[p] = 0;
        f.pivots.push_back(p);
    }
    f.l.keep_cols(length(f.pivots));
    return f;
}

List<Index> complement(Index count, const List<Index>& taken) {
    List<Index> others(count);
    std::iota(others.begin(), others.end(), 0);
    for (const Index i : taken) others[i] = -1;
    std::erase(others, -1);
    return others;
}

/// The other rows of Z, less their interpolation from the pivots: Z₂ − L₂ L₁⁻¹ Z₁.
template <class T>
Matrix<T> remaining_rows(ConstView<T> z, const RowSkeleton<T>& f, const List<Index>& others) {
    const Matrix<T> weights = gather_rows<T>(f.l, others);
    solve_triangular<T>(adj(gather_rows<T>(f.l, f.pivots).view()), adj(weights));
    Matrix<T> rest = gather_rows(z, others);
    add_product<T>(rest, -1, weights, gather_rows(z, f.pivots));
    return rest;
}

}  // namespace

template <class T>
Matrix<T> gather_rows(ConstView<T> z, std::span<const Index> rows) {
    assert(!z.is_adjoint());
    Matrix<T> part(length(rows), z.cols());
    const Index m = part.rows(), n = part.cols(), ld = z.ld();
    constexpr Index together = 4;  // columns, for which each index is read once
    for (Index j = 0; j < n; j += together) {
        const T* const from = z.data() + j * ld;
        T* const to = part.data() + j * m;
        const auto gather = [&](auto width) {
            for (Index i = 0; i < m; ++i)
                for (Index k = 0; k < width; ++k) to[i + k * m] = from[rows[i] + k * ld];
        };
        if (j + together <= n)
            gather(std::integral_constant<Index, together>());
        else
            gather(n - j);
    }
    return part;
}

template <class T>
RowSkeleton<T> plain_row_skeleton(ConstView<T> z, double tau) {
    RowSkeleton<T> f;
    f.l = Matrix<T>(adj(truncated_qr<T>(adj(z), tau, &f.pivots).r.view()));
    return f;
}

template <class T>
RowSkeleton<T> row_skeleton(ConstView<T> z, double tau) {
    const double size = norm(z);
    if (!(size > heuristic::least_gram_norm && size < 1 / heuristic::least_gram_norm) ||
        tau < heuristic::gram_reach * size)
        return plain_row_skeleton(z, tau);

    const bool is_last = tau > heuristic::last_gram_stage * size;
    RowSkeleton<T> first = pivoted_cholesky(lower_gram(z), abs2(is_last ? tau : heuristic::gram_stage * size),
                                            std::min(z.rows(), z.cols()));
    const Index rank = length(first.pivots);
    if (is_last || rank == std::min(z.rows(), z.cols())) return first;

    const List<Index> others = complement(z.rows(), first.pivots);
    const RowSkeleton<T> second = row_skeleton<T>(remaining_rows(z, first, others), tau);
    grow(first.l, z.rows(), rank + second.l.cols());
    for (Index k = 0; k < second.l.cols(); ++k) {
        first.pivots.push_back(others[second.pivots[k]]);
        for (Index i = 0; i < length(others); ++i) first.l(others[i], rank + k) = second.l(i, k);
    }
    return first;
}

#define H2_INSTANTIATE(T)                                             \
    template RowSkeleton<T> row_skeleton(ConstView<T>, double);       \
    template RowSkeleton<T> plain_row_skeleton(ConstView<T>, double); \
    template Matrix<T> gather_rows(ConstView<T>, std::span<const Index>);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)
#undef H2_INSTANTIATE

}  // namespace h2
