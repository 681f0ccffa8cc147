// The product of an H²-matrix with vectors: forward transformation, blocks, backward transformation.
#include "matrix/coefficients.hpp"
#include "matrix/h2_matrix.hpp"

namespace h2 {
namespace {

/// x̂_s = W_sᴴ x for s and all clusters below it.
template <class T>
void forward(const Cluster& s, const ClusterBasis<T>& w, ConstView<T> x, Coefficients<T>& x_hat) {
    for (const Cluster& son : s.sons()) forward(son, w, x, x_hat);
    add_product(x_hat.of(s), 1, adj(w.stacked(s)), s.is_leaf() ? rows_of(x, s) : x_hat.of_sons(s));
}

/// y += V_t ŷ_t for t and all clusters below it.
template <class T>
void backward(const Cluster& t, const ClusterBasis<T>& v, Coefficients<T>& y_hat, View<T> y) {
    add_product(t.is_leaf() ? rows_of(y, t) : y_hat.of_sons(t), 1, v.stacked(t), y_hat.of(t));
    for (const Cluster& son : t.sons()) backward(son, v, y_hat, y);
}

}  // namespace

template <class T>
void add_product(View<T> y, Scalar<T> alpha, const H2Matrix<T>& a, bool adjoint, ConstView<T> x) {
    const Side out = adjoint ? col_side : row_side, in = other(out);
    const ClusterTree &out_tree = *a.partition.tree(out), &in_tree = *a.partition.tree(in);
    Coefficients<T> x_hat(in_tree, a.basis(in), x.cols()), y_hat(out_tree, a.basis(out), x.cols());

    const auto add_leaf = [&](BlockRef<T> b) {
        if (b.kind() == BlockKind::far)
            add_product(y_hat.of(b.t()), alpha, b.entries(), x_hat.of(b.s()));
        else
            add_product(rows_of(y, b.t()), alpha, b.entries(), rows_of(x, b.s()));
    };
    forward(in_tree.root(), a.basis(in), x, x_hat);
    for_each_block(a.root.get(), [&](const Block<T>& b) {
        if (b.kind == BlockKind::subdivided) return;
        add_leaf({&b, adjoint, false});
        if (a.hermitian && b.t->id != b.s->id) add_leaf({&b, !adjoint, false});
    });
    backward(out_tree.root(), a.basis(out), y_hat, y);
}

template void add_product(View<double>, double, const H2Matrix<double>&, bool, ConstView<double>);
template void add_product(View<Complex>, Complex, const H2Matrix<Complex>&, bool, ConstView<Complex>);

}  // namespace h2
