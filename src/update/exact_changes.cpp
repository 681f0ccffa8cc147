#include "update/exact_changes.hpp"

#include "compress/recompress.hpp"
#include "matrix/sparse_merge.hpp"

namespace h2 {
namespace {

/// Makes a change that is itself safe against failure. `hermitian` says whether it keeps A so.
template <class T, class Change>
void change_blocks(H2Matrix<T>& a, bool hermitian, const Change& change) {
    if (hermitian || !a.hermitian) return change(a);
    H2Matrix<T> general = a.general();
    change(general);
    a = std::move(general);
}

template <class T>
void replace(AnyMatrix<T>& a, SparseMatrix<T> changed, bool hermitian) {
    changed.hermitian = a.hermitian() && hermitian;
    a = std::move(changed);
}

template <class T>
void scale_blocks(H2Matrix<T>& a, T alpha) {
    for_each_block(a.root.get(),
                   [&](const Block<T>& b) { representable(std::abs(alpha) * max_abs<T>(b.values)); });
    for_each_block(a.root.get(), [&](Block<T>& b) { scale(b.values, alpha); });
}

/// The dense diagonal blocks of a matrix, with zeros for those that are absent. Making it changes nothing.
template <class T>
struct DiagonalBlocks {
    std::vector<Block<T>*> leaves;
    std::vector<std::pair<std::unique_ptr<Block<T>>*, std::unique_ptr<Block<T>>>>
        zeros;  ///< with their slots

    void collect(std::unique_ptr<Block<T>>& slot, const Cluster& t) {
        Block<T>* b = slot.get();
        if (b == nullptr) {
            b = zeros.emplace_back(&slot, std::make_unique<Block<T>>(t, t, near_kind(t, t))).second.get();
            if (t.is_leaf()) b->values = Matrix<T>::zero(t.size, t.size);
        }
        if (t.is_leaf()) leaves.push_back(b);
        for (int i = 0; i < t.son_count; ++i) collect(b->slot(i, i), t.part(i));
    }
};

template <class T>
void add_to_diagonal_blocks(H2Matrix<T>& a, const std::vector<T>& d) {
    if (d.empty()) return;
    std::vector<T> sum = diagonal(a);
    for (Index i = 0; i < length(d); ++i) sum[i] = representable(sum[i] + d[i]);
    DiagonalBlocks<T> blocks;
    blocks.collect(a.root, a.partition.rows().root());
    for (auto& [slot, zero] : blocks.zeros) *slot = std::move(zero);
    for (Block<T>* b : blocks.leaves)
        for (Index i = 0; i < b->t->size; ++i) b->values(i, i) = sum[b->t->begin + i];
}

}  // namespace

template <class T>
void scale(AnyMatrix<T>& a, Scalar<T> alpha) {
    const bool real = std::imag(alpha) == 0;
    if (const SparseMatrix<T>* sparse = a.sparse())
        replace(a, merge(*sparse, *sparse, [&](Index, Index, T x, T) { return representable(alpha * x); }),
                real);
    else if (alpha == T(0))
        a = H2Matrix<T>(a.partition(), a.hermitian());
    else
        change_blocks(*a.blocks(), real, [&](H2Matrix<T>& blocks) { scale_blocks(blocks, alpha); });
}

template <class T>
void scale_sides(AnyMatrix<T>& a, const Scaling& scaling) {
    const bool alike = scaling.rows == scaling.cols;
    if (const SparseMatrix<T>* sparse = a.sparse()) {
        const auto scaled = [&](Index i, Index j, T x, T) {
            // Mirror entries are multiplied in the same order, so that they still agree exactly.
            const auto [less, more] = std::minmax(scaling.rows[i], scaling.cols[j]);
            return representable(x * less * more);
        };
        return replace(a, merge(*sparse, *sparse, scaled), alike);
    }
    H2Matrix<T> scaled = a.blocks()->is_mirrored() && !alike ? a.blocks()->general() : a.blocks()->clone();
    orthonormalize(scaled, scaling);
    for_each_block(scaled.root.get(), [](const Block<T>& b) { representable(max_abs<T>(b.values)); });
    fold_if_symmetric(scaled);
    a = std::move(scaled);
}

template <class T>
void add_diagonal(AnyMatrix<T>& a, const std::vector<T>& d) {
    const bool real = std::all_of(d.begin(), d.end(), [](T x) { return std::imag(x) == 0; });
    if (a.blocks() != nullptr)
        return change_blocks(*a.blocks(), real,
                             [&](H2Matrix<T>& blocks) { add_to_diagonal_blocks(blocks, d); });
    SparseMatrix<T> b{a.partition(), false, std::vector<Index>(d.size() + 1),
                      std::vector<std::int32_t>(d.size()), d};
    std::iota(b.row_start.begin(), b.row_start.end(), 0);
    std::iota(b.columns.begin(), b.columns.end(), 0);
    replace(a, merge(*a.sparse(), b, [](Index, Index, T x, T y) { return representable(x + y); }), real);
}

template <class T>
AnyMatrix<T> conjugated(const AnyMatrix<T>& a) {
    if (a.sparse() != nullptr) {
        SparseMatrix<T> c = a.sparse()->clone();
        for (T& x : c.values) x = conj(x);
        return c;
    }
    H2Matrix<T> c = a.blocks()->clone();
    conjugate(c);
    return c;
}

#define H2_INSTANTIATE(T)                                             \
    template void scale(AnyMatrix<T>&, T);                            \
    template void scale_sides(AnyMatrix<T>&, const Scaling&);         \
    template void add_diagonal(AnyMatrix<T>&, const std::vector<T>&); \
    template AnyMatrix<T> conjugated(const AnyMatrix<T>&);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)

}  // namespace h2
