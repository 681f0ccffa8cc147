#include "algebra/skew.hpp"

#include "algebra/heuristics.hpp"
#include "krylov/norm.hpp"

namespace h2 {

template <class T>
Skew largest_skew(const SparseMatrix<T>& a, const Scaling& scales) {
    Skew skew;
    if (a.hermitian && !is_complex<T>) return skew;
    const auto compare = [&](Index i, Index j, T a_ij, T a_ji) {
        if (!is_complex<T> && a_ij == a_ji) return;
        const double scale = scales.rows[i] * scales.rows[j];
        skew.hermitian = std::max(skew.hermitian, abs2(scale * (a_ij - conj(a_ji))));
        skew.symmetric = std::max(skew.symmetric, abs2(scale * (a_ij - a_ji)));
        if (a_ji == T(0)) skew.has_symmetric_pattern = false;
    };
    // The rows above row j meet its entries left of the diagonal in their order.
    std::vector<Index> next(a.row_start.begin(), a.row_start.end() - 1);
    const auto take = [&](Index j, Index column) {
        for (; next[j] < a.row_start[j + 1] && a.columns[next[j]] < column; ++next[j])
            compare(j, a.columns[next[j]], a.values[next[j]], 0);
        const bool found = next[j] < a.row_start[j + 1] && a.columns[next[j]] == column;
        return found ? a.values[next[j]++] : T(0);
    };
    for (Index i = 0; i < a.rows(); ++i) {
        if (const T diagonal = take(i, i); diagonal != T(0)) compare(i, i, diagonal, diagonal);
        for (Index p = next[i]; p < a.row_start[i + 1]; ++p)
            compare(i, a.columns[p], a.values[p], take(a.columns[p], i));
    }
    skew.hermitian = std::sqrt(skew.hermitian);
    skew.symmetric = std::sqrt(skew.symmetric);
    return skew;
}

template <class T>
bool is_hermitian(const SparseMatrix<T>& a) {
    if (a.hermitian) return true;
    std::vector<std::int32_t> met(a.rows());  // of the entries of each row, by the rows before this one
    for (Index i = 0; i < a.rows(); ++i)
        for (Index p = a.row_start[i] + met[i]; p < a.row_start[i + 1]; ++p) {
            const Index j = a.columns[p], q = a.row_start[j] + met[j]++;
            if (j < i || q == a.row_start[j + 1] || a.columns[q] != i || a.values[q] != conj(a.values[p]))
                return false;
        }
    return true;
}

template <class T>
double relative_skew(const AnyMatrix<T>& a, const Scaling& scales, Method method, double negligible) {
    if (method == Method::ldlt ? a.is_folded() : a.hermitian()) return 0;
    const LinearMap<T> scaled = scaled_map(as_map(a), scales);
    const LinearMap<T> mirrored = method == Method::ldlt ? conjugate_map(adj(scaled)) : adj(scaled);
    const double skew = estimate_norm(scaled - mirrored, heuristic::skew_steps);
    return skew <= negligible
               ? 0
               : skew / estimate_norm(scaled, heuristic::skew_steps);  // The norm is at least 1.
}

#define H2_INSTANTIATE(T)                                               \
    template bool is_hermitian(const SparseMatrix<T>&);                 \
    template Skew largest_skew(const SparseMatrix<T>&, const Scaling&); \
    template double relative_skew(const AnyMatrix<T>&, const Scaling&, Method, double);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)
#undef H2_INSTANTIATE

}  // namespace h2
