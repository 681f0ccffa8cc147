#include "algebra/preparation.hpp"

#include "algebra/heuristics.hpp"
#include "algebra/skew.hpp"
#include "factor/matching.hpp"
#include "matrix/reorder.hpp"
#include "matrix/sparse_merge.hpp"
#include "tree/dissection.hpp"
#include "tree/regroup.hpp"
#include "update/sum.hpp"

namespace h2 {
namespace {

template <class T>
using MatrixPtr = std::shared_ptr<const AnyMatrix<T>>;

template <class T>
MatrixPtr<T> owned(AnyMatrix<T> a) {
    return std::make_shared<const AnyMatrix<T>>(std::move(a));
}

template <class T>
MatrixPtr<T> borrowed(const AnyMatrix<T>& a) {
    return {std::shared_ptr<void>(), &a};
}

/// What the method factors of A.
template <class T>
MatrixPtr<T> part_for(Method method, MatrixPtr<T> a, const Scaling& scales) {
    if (a->is_folded() && method != Method::ldlt) a = owned<T>(a->blocks()->general());
    if (method == Method::lu || (a->hermitian() && method != Method::ldlt)) return a;
    if (a->blocks() != nullptr) return method == Method::ldlt ? a : owned<T>(hermitian_part(*a->blocks()));

    const SparseMatrix<T>& sparse = *a->sparse();
    if (largest_skew(sparse, scales)[method] <= heuristic::rounding_skew) return a;
    return owned<T>(merge(sparse, adjoint(sparse), [&](Index /*i*/, Index /*j*/, T own, T of_adjoint) {
        return own / 2.0 + (method == Method::ldlt ? conj(of_adjoint) : of_adjoint) / 2.0;
    }));
}

/// The scale of each row, by the position that it has once the rows are permuted.
std::vector<double> by_matched_column(const std::vector<double>& scales, const Matching& matching) {
    std::vector<double> moved(scales.size());
    for (Index j = 0; j < length(scales); ++j) moved[j] = scales[matching.row_of[j]];
    return moved;
}

template <class T>
std::vector<double> scaled_diagonal(const Prepared<T>& given) {
    const std::vector<T> entries = diagonal(*given.matrix);
    std::vector<double> sizes(entries.size());
    for (Index i = 0; i < length(sizes); ++i)
        sizes[i] = given.scales.rows[i] * std::abs(entries[i]) * given.scales.cols[i];
    return sizes;
}

/// The same S, with each position in another leaf.
template <class T>
Prepared<T> in_leaves(Prepared<T> given, const std::vector<std::int32_t>& leaves) {
    const TreePtr tree = regroup(given.tree(), leaves);
    if (same_clusters(*tree, given.tree())) return given;
    for (const Side side : {row_side, col_side})
        given.scales[side] = reorder(given.scales[side], given.tree(), *tree);
    given.fronts.reset();
    given.matrix = owned<T>(reorder(*given.matrix->sparse(), tree));
    return given;
}

template <class T>
Prepared<T> with_pairs(Prepared<T> given, const Matching& matching) {
    const std::vector<std::int32_t> partner = pair_up(*given.matrix->sparse(), given.scales, matching);
    const std::vector<double> diagonal = scaled_diagonal(given);
    std::vector<std::int32_t> leaves = leaf_ids(given.tree());
    for (Index i = 0; i < length(leaves); ++i)
        if (diagonal[i] < heuristic::safe_pivot && partner[i] > i) leaves[i] = leaves[partner[i]];
    return in_leaves(std::move(given), leaves);
}

template <class T>
Prepared<T> with_rows(Prepared<T> given, const Matching& matching, const Options& options) {
    if (std::ranges::is_sorted(matching.row_of)) return given;
    const ClusterTree& old = given.tree();
    given.rows.resize(old.size());
    for (Index j = 0; j < old.size(); ++j) given.rows[old.order[j]] = old.order[matching.row_of[j]];

    const TreePtr tree = dissect(*given.matrix->sparse(), given.rows, options);
    given.scales = {reorder(by_matched_column(given.scales.rows, matching), old, *tree),
                    reorder(given.scales.cols, old, *tree)};
    given.fronts.reset();
    given.matrix = owned<T>(reorder(*given.matrix->sparse(), tree, given.rows));
    return given;
}

template <class T>
void scale_further(Prepared<T>& given, const Scaling& further) {
    for (const Side side : {row_side, col_side}) {
        const double least = *std::ranges::min_element(given.scales[side]);
        for (Index i = 0; i < length(further[side]); ++i) given.scales[side][i] *= further[side][i];
        given.unit *= *std::ranges::min_element(given.scales[side]) / least;
    }
    given.unit = std::min(given.unit, 1.0);
}

}  // namespace

void require_square(const Partition& partition) {
    require(partition.rows().size() == partition.cols().size(), "a is ", partition.rows().size(), " x ",
            partition.cols().size(), "; it must be square");
    require(partition.is_square(), "the row and column trees of a differ; build it with one tree for both");
}

template <class T>
TreePtr dissect(const SparseMatrix<T>& a, const std::vector<std::int32_t>& rows, Options options) {
    options.block_size = 1;  // The rows of a node may have come apart.
    const ClusterTree& old = a.partition.rows();
    std::vector<Index> row_start{0}, columns;
    std::vector<double> points;
    columns.reserve(a.columns.size());
    for (Index index = 0; index < a.rows(); ++index) {
        const Index i = old.position[rows.empty() ? index : rows[index]];
        for (Index p = a.row_start[i]; p < a.row_start[i + 1]; ++p)
            columns.push_back(old.order[a.columns[p]]);
        row_start.push_back(length(columns));
        if (old.has_points) std::copy_n(old.point(old.position[index]), old.dim, std::back_inserter(points));
    }
    return tree_from_graph(Pattern<Index>{a.rows(), row_start.data(), columns.data(), 0},
                           old.has_points ? old.dim : 0, old.has_points ? points.data() : nullptr, options);
}

template <class T>
Prepared<T> prepare(const AnyMatrix<T>& a, Method method, Equilibration scaling) {
    MatrixPtr<T> part = part_for(method, borrowed(a), scaling.scales);
    return {method, std::move(part), std::move(scaling.scales), scaling.unit};
}

template <class T>
bool needs_matching(const Prepared<T>& given) {
    if (given.matrix->sparse() == nullptr) return false;
    return std::ranges::any_of(scaled_diagonal(given),
                               [](double size) { return size < heuristic::safe_pivot; });
}

template <class T>
Prepared<T> matched(const Prepared<T>& given, Moves moves, const Options& options) {
    assert(given.rows.empty() && (moves == Moves::pairs || given.method == Method::lu));
    Matching matching = match(*given.matrix->sparse(), given.scales);
    Prepared<T> result = given;
    if (matching.left_over) result.row_without_pivot = given.row_at(*matching.left_over);
    if (matching.scales && moves != Moves::rows_unscaled) {
        if (moves == Moves::pairs) make_symmetric(*matching.scales);
        scale_further(result, *matching.scales);
    }
    return moves == Moves::pairs ? with_pairs(std::move(result), matching)
                                 : with_rows(std::move(result), matching, options);
}

template <class T>
Prepared<T> delayed(const Prepared<T>& given, const std::vector<Replacement<T>>& replaced) {
    const std::vector<std::int32_t> old_leaves = leaf_ids(given.tree());
    std::vector<std::int32_t> leaves = old_leaves;
    for (const Replacement<T>& r : replaced) leaves[r.row] = leaves[r.col] = old_leaves[r.partner];
    return in_leaves(given, leaves);
}

template <class T>
Prepared<T> prepare_like(const AnyMatrix<T>& a, const Prepared<T>& earlier) {
    MatrixPtr<T> matrix = borrowed(a);
    if (!earlier.rows.empty() || !same_clusters(a.partition().rows(), earlier.tree()))
        matrix = owned<T>(reorder(*a.sparse(), earlier.matrix->partition().tree(row_side), earlier.rows));
    Equilibration scaling = equilibrate(*matrix, earlier.scales);
    if (earlier.method != Method::lu) make_symmetric(scaling.scales);
    matrix = part_for(earlier.method, std::move(matrix), scaling.scales);
    return {earlier.method, std::move(matrix), std::move(scaling.scales), scaling.unit, earlier.rows};
}

#define H2_INSTANTIATE(T)                                                                        \
    template Prepared<T> prepare(const AnyMatrix<T>&, Method, Equilibration);                    \
    template TreePtr dissect(const SparseMatrix<T>&, const std::vector<std::int32_t>&, Options); \
    template bool needs_matching(const Prepared<T>&);                                            \
    template Prepared<T> matched(const Prepared<T>&, Moves, const Options&);                     \
    template Prepared<T> delayed(const Prepared<T>&, const std::vector<Replacement<T>>&);        \
    template Prepared<T> prepare_like(const AnyMatrix<T>&, const Prepared<T>&);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)
#undef H2_INSTANTIATE

}  // namespace h2
