#include "factor/equilibrate.hpp"

#include "factor/heuristics.hpp"
#include "krylov/columns.hpp"

namespace h2 {
namespace {

/// Calls visit(row, column, size) for the entries that are stored as such.
template <class T, class Visit>
void for_each_near_entry(const SparseMatrix<T>& a, const Visit& visit) {
    for (Index i = 0; i < a.rows(); ++i)
        for (Index p = a.row_start[i]; p < a.row_start[i + 1]; ++p)
            visit(i, a.columns[p], largest_part(a.values[p]));
}

template <class T, class Visit>
void for_each_near_entry(const H2Matrix<T>& a, const Visit& visit) {
    for_each_block(a.root.get(), [&](const Block<T>& b) {
        for (Index j = 0; b.kind == BlockKind::dense && j < b.s->size; ++j)
            for (Index i = 0; i < b.t->size; ++i) {
                visit(b.t->begin + i, b.s->begin + j, largest_part(b.values(i, j)));
                if (a.is_mirrored()) visit(b.s->begin + j, b.t->begin + i, largest_part(b.values(i, j)));
            }
    });
}

/// The largest scaled entry of each row and of each column. Raises `unscaled` to the largest entry of A.
template <class T>
Scaling largest_entries(const AnyMatrix<T>& a, const Scaling& d, double& unscaled) {
    Scaling largest{std::vector<double>(a.rows()), std::vector<double>(a.rows())};
    a.visit([&](const auto& form) {
        for_each_near_entry(form, [&](Index i, Index j, double size) {
            unscaled = std::max(unscaled, size);
            size *= d[row_side][i] * d[col_side][j];
            largest[row_side][i] = std::max(largest[row_side][i], size);
            largest[col_side][j] = std::max(largest[col_side][j], size);
        });
    });
    return largest;
}

}  // namespace

template <class T>
Scaling scales_to_unit_diagonal(const std::vector<T>& diagonal) {
    std::vector<double> d(diagonal.size());
    std::transform(diagonal.begin(), diagonal.end(), d.begin(),
                   [](T x) { return x == T(0) ? 1 : 1 / std::sqrt(std::abs(x)); });
    return {d, d};
}

template <class T>
Equilibration equilibrate(const AnyMatrix<T>& a, Scaling d) {
    if (d.rows.empty()) d = {std::vector<double>(a.rows(), 1.0), std::vector<double>(a.rows(), 1.0)};
    if (a.rows() == 0) return {d, 1};
    double largest_entry = 0;
    for (int sweep = 0; sweep < heuristic::most_scaling_sweeps; ++sweep) {
        const Scaling largest = largest_entries(a, d, largest_entry);
        const double overall = *std::ranges::max_element(largest.rows);
        if (overall == 0) return {d, 1};
        double spread = 1;
        for (const Side side : {row_side, col_side})
            for (Index i = 0; i < a.rows(); ++i) {
                const double size = largest[side][i] > 0 ? largest[side][i] : overall;
                d[side][i] /= std::sqrt(size);
                spread = std::max({spread, size / overall, overall / size});
            }
        if (spread <= heuristic::scaled_enough) break;
    }
    const auto least = [&](Side side) { return *std::ranges::min_element(d[side]); };
    const double unit = std::min(1.0, least(row_side) * largest_entry * least(col_side));
    return {std::move(d), unit};
}

void make_symmetric(Scaling& d) {
    for (Index i = 0; i < length(d.rows); ++i)
        if (d.rows[i] != d.cols[i]) d.rows[i] = std::sqrt(d.rows[i]) * std::sqrt(d.cols[i]);
    d.cols = d.rows;
}

template Scaling scales_to_unit_diagonal(const std::vector<double>&);
template Scaling scales_to_unit_diagonal(const std::vector<Complex>&);
template Equilibration equilibrate(const AnyMatrix<double>&, Scaling);
template Equilibration equilibrate(const AnyMatrix<Complex>&, Scaling);

}  // namespace h2
