#include "matrix/sparse_matrix.hpp"

#include <numeric>

#include "matrix/vectors.hpp"

namespace h2 {
namespace {

/// The block of leaves that holds entry (row, col). Blocks on the way there are made as needed.
template <class T>
Block<T>& dense_block(std::unique_ptr<Block<T>>& slot, const Cluster& t, const Cluster& s, Index row,
                      Index col) {
    if (!slot) {
        slot = std::make_unique<Block<T>>(t, s, near_kind(t, s));
        if (slot->kind == BlockKind::dense) slot->values = Matrix<T>::zero(t.size, s.size);
    }
    if (slot->kind == BlockKind::dense) return *slot;
    const int i = t.part_with(row), j = s.part_with(col);
    return dense_block(slot->slot(i, j), t.part(i), s.part(j), row, col);
}

/// Adds alpha A X to rows first … end − 1 of Y.
/// Both views are stored as Vectors are, with conjugated entries.
template <class T>
void add_rows(View<T> y, T alpha, const SparseMatrix<T>& a, ConstView<T> x, Index first, Index end) {
    const Index k = x.cols(), ldx = x.ld();
    for (Index i = first; i < end; ++i) {
        T* const out = y.data() + i * y.ld();
        if (k == 1) {
            T sum = 0;
            for (Index p = a.row_start[i]; p < a.row_start[i + 1]; ++p)
                sum += conj(a.values[p]) * x.data()[a.columns[p] * ldx];
            *out += conj(alpha) * sum;
            continue;
        }
        for (Index p = a.row_start[i]; p < a.row_start[i + 1]; ++p) {
            const T factor = conj(alpha * a.values[p]), *in = x.data() + a.columns[p] * ldx;
            for (Index j = 0; j < k; ++j) out[j] += factor * in[j];
        }
    }
}

/// Y += alpha Aᴴ X, stored in the same way. Each row of A is scattered, so this is one task.
template <class T>
void add_adjoint(View<T> y, T alpha, const SparseMatrix<T>& a, ConstView<T> x) {
    for (Index i = 0; i < a.rows(); ++i)
        for (Index p = a.row_start[i]; p < a.row_start[i + 1]; ++p) {
            const T factor = conj(alpha) * a.values[p], *in = x.data() + i * x.ld();
            T* const out = y.data() + a.columns[p] * y.ld();
            for (Index j = 0; j < x.cols(); ++j) out[j] += factor * in[j];
        }
}

}  // namespace

template <class T>
void add_product(View<T> y, Scalar<T> alpha, const SparseMatrix<T>& a, bool adjoint, ConstView<T> x) {
    if (x.empty()) return;
    if (!x.is_adjoint()) return add_product<T>(y, alpha, a, adjoint, Vectors<T>(x));
    assert(y.is_adjoint());
    if (adjoint && !a.hermitian) return add_adjoint(y, alpha, a, x);
    const Index work_per_row = x.cols() * (1 + length(a.values) / a.rows());
    parallel_ranges(a.rows(), 1 + grain::sparse_multiplications / work_per_row,
                    [&](Index first, Index end) { add_rows(y, alpha, a, x, first, end); });
}

template <class T>
std::vector<T> diagonal(const SparseMatrix<T>& a) {
    std::vector<T> d(a.rows());
    for (Index i = 0; i < a.rows(); ++i)
        for (Index p = a.row_start[i]; p < a.row_start[i + 1]; ++p)
            if (a.columns[p] == i) d[i] = a.values[p];
    return d;
}

template <class T>
SparseMatrix<T> adjoint(const SparseMatrix<T>& a) {
    SparseMatrix<T> b{a.partition, a.hermitian, std::vector<Index>(a.rows() + 2),
                      std::vector<std::int32_t>(a.columns.size()), std::vector<T>(a.values.size())};
    for (const std::int32_t column : a.columns) ++b.row_start[Index{column} + 2];
    std::partial_sum(b.row_start.begin(), b.row_start.end(), b.row_start.begin());
    for (Index i = 0; i < a.rows(); ++i)
        for (Index p = a.row_start[i]; p < a.row_start[i + 1]; ++p) {
            const Index q = b.row_start[a.columns[p] + 1]++;
            b.columns[q] = static_cast<std::int32_t>(i);
            b.values[q] = conj(a.values[p]);
        }
    b.row_start.pop_back();
    return b;
}

template <class T>
H2Matrix<T> to_blocks(const SparseMatrix<T>& a) {
    H2Matrix<T> blocks(a.partition, a.hermitian);
    const Cluster &all_rows = a.partition.rows().root(), &all_cols = a.partition.cols().root();
    Block<T>* b = nullptr;
    for (const Cluster& t : a.partition.rows().clusters)
        for (Index i = t.begin; t.is_leaf() && i < t.end(); ++i)
            for (Index p = a.row_start[i]; p < a.row_start[i + 1]; ++p) {
                const Index j = a.columns[p];
                if (a.hermitian && j >= t.end()) break;
                if (b == nullptr || b->t != &t || !b->s->contains(j))
                    b = &dense_block(blocks.root, all_rows, all_cols, i, j);
                b->values(i - t.begin, j - b->s->begin) = a.values[p];
            }
    return blocks;
}

#define H2_INSTANTIATE(T)                                                              \
    template void add_product(View<T>, T, const SparseMatrix<T>&, bool, ConstView<T>); \
    template std::vector<T> diagonal(const SparseMatrix<T>&);                          \
    template SparseMatrix<T> adjoint(const SparseMatrix<T>&);                          \
    template H2Matrix<T> to_blocks(const SparseMatrix<T>&);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)

}  // namespace h2
