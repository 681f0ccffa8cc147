#include "matrix/h2_matrix.hpp"

#include <algorithm>

namespace h2 {
namespace {

/// With `lower_only`, b lies on the diagonal and the copy omits the blocks above it. `folded` says that b
/// is of a folded matrix.
template <class T>
std::unique_ptr<Block<T>> copy_blocks(BlockRef<T> b, bool lower_only, bool folded) {
    if (!b) return nullptr;
    auto twin = std::make_unique<Block<T>>(b.t(), b.s(), b.kind());
    if (b.kind() != BlockKind::subdivided) {
        twin->values = Matrix<T>(b.values());
        if (folded && b.is_adjoint()) conjugate<T>(twin->values);
        return twin;
    }
    for (int i = 0; i < b.t().parts(); ++i)
        for (int j = 0; j < (lower_only ? i + 1 : b.s().parts()); ++j)
            twin->slot(i, j) = copy_blocks(b.son(i, j), lower_only && i == j, folded);
    return twin;
}

template <class T>
H2Matrix<T> copy_matrix(const H2Matrix<T>& a, bool mirrored) {
    H2Matrix<T> twin(a.partition, mirrored && a.hermitian);
    twin.folded = mirrored && a.folded;
    twin.bases[row_side] = a.basis(row_side).clone();
    if (!twin.hermitian) twin.bases[col_side] = a.basis(col_side).clone();
    twin.root = copy_blocks(a.blocks(), mirrored, a.folded);
    twin.tolerance = a.tolerance;
    return twin;
}

template <class T>
void read_diagonal(const Block<T>* b, std::vector<T>& d) {
    if (b == nullptr) return;
    if (b->kind == BlockKind::dense)
        for (Index i = 0; i < b->t->size; ++i) d[b->t->begin + i] = b->values(i, i);
    for (int i = 0; i < b->t->son_count; ++i) read_diagonal(b->son(i, i), d);
}

template <class T>
bool are_conjugates(ConstView<T> a, ConstView<T> b) {
    if (a.empty() || b.empty()) return a.empty() && b.empty();
    if (a.rows() != b.rows() || a.cols() != b.cols()) return false;
    for (Index j = 0; j < a.cols(); ++j)
        for (Index i = 0; i < a.rows(); ++i)
            if (a.at(i, j) != conj(b.at(i, j))) return false;
    return true;
}

template <class T>
bool are_transposes(const Block<T>* b, const Block<T>* image) {
    if (b == nullptr || image == nullptr) return b == image;
    if (b->kind != image->kind) return false;
    if (b->kind != BlockKind::subdivided) return are_conjugates(b->values.view(), adj(image->values.view()));
    for (int i = 0; i < b->t->parts(); ++i)
        for (int j = 0; j < (b == image ? i + 1 : b->s->parts()); ++j)
            if (!are_transposes(b->son(i, j), image->son(j, i))) return false;
    return true;
}

template <class T>
void drop_upper_triangle(Block<T>* diagonal) {
    for (int i = 0; diagonal != nullptr && i < diagonal->t->son_count; ++i) {
        drop_upper_triangle(diagonal->son(i, i));
        for (int j = 0; j < i; ++j) diagonal->slot(j, i).reset();
    }
}

}  // namespace

template <class T>
void fold_if_symmetric(H2Matrix<T>& a) noexcept {
    if (!is_complex<T> || a.is_mirrored() || !a.root || !a.partition.is_square()) return;
    const auto agrees = [&](const Cluster& t) {
        return are_conjugates(a.bases[row_side].stacked(t), a.bases[col_side].stacked(t));
    };
    if (!are_transposes(a.root.get(), a.root.get()) ||
        !std::ranges::all_of(a.partition.rows().clusters, agrees))
        return;
    drop_upper_triangle(a.root.get());
    a.folded = true;
}

template <class T>
ClusterBasis<T> conjugated(const ClusterTree& tree, const ClusterBasis<T>& v) {
    ClusterBasis<T> twin = v.clone();
    for (const Cluster& t : tree.clusters) conjugate<T>(twin.storage(t));
    return twin;
}

template <class T>
H2Matrix<T>::H2Matrix(Partition rule, bool is_hermitian)
    : partition(std::move(rule)), hermitian(is_hermitian) {
    bases[row_side] = ClusterBasis<T>(partition.rows());
    if (!hermitian) bases[col_side] = ClusterBasis<T>(partition.cols());
}

template <class T>
H2Matrix<T> H2Matrix<T>::clone() const {
    return copy_matrix(*this, is_mirrored());
}

template <class T>
H2Matrix<T> H2Matrix<T>::general() const {
    return copy_matrix(*this, false);
}

template <class T>
Index H2Matrix<T>::bytes() const {
    Index sum = Index{sizeof(*this)} + partition.bytes() + bases[row_side].bytes() + bases[col_side].bytes();
    for_each_block(root.get(),
                   [&](const Block<T>& b) { sum += Index{sizeof(b)} + b.values.bytes() + bytes_of(b.sons); });
    return sum;
}

template <class T>
H2Matrix<T> adjoint(H2Matrix<T> a) {
    if (a.folded) conjugate(a);
    if (a.is_mirrored()) return a;
    a.root = copy_blocks(adj(a.blocks()), /*lower_only=*/false, /*folded=*/false);
    a.partition = a.partition.transposed();
    std::swap(a.bases[row_side], a.bases[col_side]);
    return a;
}

template <class T>
void conjugate(H2Matrix<T>& a) {
    for_each_block(a.root.get(), [](Block<T>& b) { conjugate<T>(b.values); });
    for (const Side side : {row_side, col_side})
        for (const Cluster& t : a.partition.tree(side)->clusters)
            if (side == row_side || !a.hermitian) conjugate<T>(a.bases[side].storage(t));
}

template <class T>
std::vector<T> diagonal(const H2Matrix<T>& a) {
    std::vector<T> d(a.rows());
    read_diagonal(a.root.get(), d);
    return d;
}

#define H2_INSTANTIATE(T)                                                            \
    template struct H2Matrix<T>;                                                     \
    template void fold_if_symmetric(H2Matrix<T>&) noexcept;                          \
    template ClusterBasis<T> conjugated(const ClusterTree&, const ClusterBasis<T>&); \
    template H2Matrix<T> adjoint(H2Matrix<T>);                                       \
    template void conjugate(H2Matrix<T>&);                                           \
    template std::vector<T> diagonal(const H2Matrix<T>&);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)
#undef H2_INSTANTIATE

}  // namespace h2
