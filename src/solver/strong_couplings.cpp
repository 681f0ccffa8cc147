#include "solver/strong_couplings.hpp"

#include "matrix/reorder.hpp"
#include "matrix/sparse_merge.hpp"
#include "solver/heuristics.hpp"

namespace h2 {
namespace {

template <class T>
double largest_coupling(const SparseMatrix<T>& a, Index i) {
    double largest = 0;
    for (Index p = a.row_start[i]; p < a.row_start[i + 1]; ++p)
        if (a.columns[p] != i) largest = std::max(largest, std::abs(a.values[p]));
    return largest;
}

template <class T>
bool has_many_weak_couplings(const SparseMatrix<T>& a, double weak) {
    Index all = 0, below = 0;
    for (Index i = 0; i < a.rows(); i += (a.rows() / heuristic::sampled_rows) | 1) {
        const double own = largest_coupling(a, i);
        for (Index p = a.row_start[i]; p < a.row_start[i + 1]; ++p) {
            const double size = std::abs(a.values[p]);
            all += a.columns[p] != i;
            below += size < weak * own && size < weak * largest_coupling(a, a.columns[p]);
        }
    }
    return static_cast<double>(below) > heuristic::weak_share * static_cast<double>(all);
}

}  // namespace

template <class T>
std::optional<Prepared<T>> strong_couplings(const Prepared<T>& s, double weak, const Options& options) {
    const SparseMatrix<T>& a = *s.matrix->sparse();
    if (!has_many_weak_couplings(a, weak)) return std::nullopt;
    std::vector<double> largest(a.rows());
    for (Index i = 0; i < a.rows(); ++i) largest[i] = largest_coupling(a, i);
    SparseMatrix<T> strong = merge(a, a, [&](Index i, Index j, T entry, T /*same*/) {
        return i != j && std::abs(entry) < weak * std::min(largest[i], largest[j]) ? T(0) : entry;
    });
    strong.hermitian = a.hermitian;

    const TreePtr tree = dissect(strong, {}, options);
    Prepared<T> result = s;
    result.matrix = std::make_shared<const AnyMatrix<T>>(reorder(strong, tree));
    for (const Side side : {row_side, col_side})
        result.scales[side] = reorder(s.scales[side], s.tree(), *tree);
    return result;
}

template std::optional<Prepared<double>> strong_couplings(const Prepared<double>&, double, const Options&);
template std::optional<Prepared<Complex>> strong_couplings(const Prepared<Complex>&, double, const Options&);

}  // namespace h2
