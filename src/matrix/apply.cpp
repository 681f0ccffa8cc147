// The product of an H²-matrix with vectors: forward transformation, blocks, backward transformation.
#include "matrix/coefficients.hpp"
#include "matrix/forks.hpp"
#include "matrix/h2_matrix.hpp"
#include "support/prefetch.hpp"

namespace h2 {
namespace {

/// Of the start of each block. The processor follows on by itself from there.
constexpr Index prefetched_bytes = 1024;

/// Whether the work on a cluster and k vectors is enough for several tasks.
bool worth_tasks(const Cluster& t, Index k) {
    return is_worth_tasks(t) && t.size * k >= grain::product_entries;
}

/// Visits the leaves below b, such that two visits at the same time share neither rows nor columns. The sons
/// of a block go in rounds, each a wrapped diagonal. If a leaf also stands for its mirror image, the rows of
/// one visit do not meet the columns of another either.
template <class T, class Visit>
void for_each_leaf(const Block<T>* b, bool mirrored, Index k, const Visit& visit) {
    if (b == nullptr) return;
    if (b->kind != BlockKind::subdivided) return visit(*b);
    if (!worth_tasks(*b->t, k) || !worth_tasks(*b->s, k)) {
        for (const auto& son : b->sons)  // Small blocks lie apart, so the processor cannot foresee them.
            if (son) prefetch(son->values.data(), std::min(son->values.bytes(), prefetched_bytes));
        for (const auto& son : b->sons) for_each_leaf(son.get(), mirrored, k, visit);
        return;
    }
    const int rows = b->t->parts(), cols = b->s->parts(), rounds = std::max(rows, cols);
    for (int round = 0; round < rounds; ++round)
        parallel_for(
            rows,
            [&](Index i) {
                const int j = static_cast<int>(i + round) % rounds;
                if (j < cols) for_each_leaf(b->son(static_cast<int>(i), j), mirrored, k, visit);
            },
            round == 0 || !mirrored || b->t->id != b->s->id);
}

/// Vectors, and their coefficients in a basis.
template <class T, class Entries>
struct Expanded {
    Entries entries;
    Coefficients<T> hat;
};

template <class T, class X, class Y>
void add_leaf(Y& y, T alpha, BlockRef<T> b, const X& x) {
    if (b.kind() == BlockKind::far)
        add_product(y.hat.of(b.t()), alpha, b.coupling(), x.hat.of(b.s()));
    else
        add_product(rows_of<View<T>>(y.entries, b.t()), alpha, b.entries(),
                    rows_of<ConstView<T>>(x.entries, b.s()));
}

}  // namespace

template <class T>
void forward_transform(const Cluster& s, const ClusterBasis<T>& w, ConstView<T> x, Coefficients<T>& x_hat) {
    parallel_for(
        s.son_count, [&](Index i) { forward_transform(s.first_son[i], w, x, x_hat); },
        worth_tasks(s, x.cols()));
    add_product(x_hat.of(s), 1, adj(w.stacked(s)), s.is_leaf() ? rows_of(x, s) : x_hat.of_sons(s));
}

template <class T>
void backward_transform(const Cluster& t, const ClusterBasis<T>& v, Coefficients<T>& y_hat, View<T> y) {
    add_product(t.is_leaf() ? rows_of(y, t) : y_hat.of_sons(t), 1, v.stacked(t), y_hat.of(t));
    parallel_for(
        t.son_count, [&](Index i) { backward_transform(t.first_son[i], v, y_hat, y); },
        worth_tasks(t, y.cols()));
}

template <class T>
void add_product(View<T> y, Scalar<T> alpha, const H2Matrix<T>& a, bool adjoint, ConstView<T> x) {
    const Side out = adjoint ? col_side : row_side, in = other(out);
    const ClusterTree &out_tree = *a.partition.tree(out), &in_tree = *a.partition.tree(in);
    const Index k = x.cols();
    Expanded<T, ConstView<T>> from{x, {in_tree, a.basis(in), k}};
    Expanded<T, View<T>> to{y, {out_tree, a.basis(out), k}};
    const auto add_blocks = [&](const auto& add_mirror_image) {
        for_each_leaf(a.root.get(), a.is_mirrored(), k, [&](const Block<T>& b) {
            add_leaf<T>(to, alpha, {&b, adjoint}, from);
            if (a.is_mirrored() && b.t->id != b.s->id) add_mirror_image(BlockRef<T>(&b, !adjoint));
        });
    };

    forward_transform(in_tree.root(), a.basis(in), x, from.hat);
    if (a.folded) {  // Bᵀ x = conj(Bᴴ conj(x))
        Expanded<T, Vectors<T>> conj_from{Vectors<T>(x), {in_tree, a.basis(in), k}},
            conj_to{Vectors<T>(y.rows(), k), {out_tree, a.basis(out), k}};
        copy<T>(from.hat.all(), conj_from.hat.all());
        conjugate<T>(conj_from.entries);
        conjugate<T>(conj_from.hat.all());
        add_blocks([&](BlockRef<T> b) { add_leaf<T>(conj_to, conj(alpha), b, conj_from); });
        conjugate<T>(conj_to.entries);
        conjugate<T>(conj_to.hat.all());
        add<T>(y, 1, conj_to.entries);
        add<T>(to.hat.all(), 1, conj_to.hat.all());
    } else {
        add_blocks([&](BlockRef<T> b) { add_leaf<T>(to, alpha, b, from); });
    }
    backward_transform(out_tree.root(), a.basis(out), to.hat, y);
}

#define H2_INSTANTIATE(T)                                                                                    \
    template void forward_transform(const Cluster&, const ClusterBasis<T>&, ConstView<T>, Coefficients<T>&); \
    template void backward_transform(const Cluster&, const ClusterBasis<T>&, Coefficients<T>&, View<T>);     \
    template void add_product(View<T>, T, const H2Matrix<T>&, bool, ConstView<T>);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)

}  // namespace h2
