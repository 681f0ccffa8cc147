// Solves and products with a triangle, for vectors.
#include "algebra/triangle.hpp"
#include "matrix/coefficients.hpp"

namespace h2 {

/// Adds sign · L′ in or sign · L′ᴴ in to `out`, where L′ is L without its diagonal leaves. A solve has sign
/// −1 and in = out, and solves with each leaf as soon as its rows are complete. A product has sign 1, and
/// adds the leaves.
template <class T>
class Triangle<T>::Sweep {
public:
    Sweep(const Triangle& l, ConstView<T> in, View<T> out)
        : l_(l),
          in_(in),
          out_(out),
          solving_(in.data() == out.data()),
          sign_(solving_ ? -1 : 1),
          w_hat_(l.w_offsets_.back(), in.cols()) {}

    void run(bool adjoint) {
        const Cluster& root = l_.tree_->root();
        const Vectors<T> v_hat(row(root).v.cols(), in_.cols());
        adjoint ? backward(root, v_hat) : forward(root, v_hat);
    }

private:
    /// `v_hat` comes with the far blocks of t's ancestors, in V_t. Leaves ŵ_t = W_tᴴ in.
    void forward(const Cluster& t, View<T> v_hat) {
        const Row& r = row(t);
        for (const auto& far : r.far) add_product(v_hat, sign_, open(far.entries), w_hat(far.s, 1));
        if (t.is_leaf()) {
            add_product(rows_of(out_, t), 1, open(r.v), v_hat);
            for (const auto& dense : r.dense)
                add_product(row_window(out_, t, dense), sign_, open(dense.entries), col_window(in_, dense));
            diagonal(t, false);
            return add_product(w_hat(t.id, 1), 1, adj(open(r.w)), rows_of(in_, t));
        }
        const Vectors<T> sons_hat(span(t), in_.cols());
        add_product(sons_hat, 1, open(r.v), v_hat);
        for (Index first = 0; const Cluster& son : t.sons()) {
            forward(son, sons_hat.row_range(first, row(son).v.cols()));
            first += row(son).v.cols();
        }
        add_product(w_hat(t.id, 1), 1, adj(open(r.w)), w_hat(t.first_son->id, t.son_count));
    }

    /// ŵ_t comes with the far blocks below t and its ancestors, in W_t. Adds V_tᴴ in to `v_hat`.
    void backward(const Cluster& t, View<T> v_hat) {
        const Row& r = row(t);
        if (t.is_leaf()) {
            add_product(rows_of(out_, t), 1, open(r.w), w_hat(t.id, 1));
            diagonal(t, true);
            for (auto dense = r.dense.rbegin(); dense != r.dense.rend(); ++dense)
                add_product(col_window(out_, *dense), sign_, adj(open(dense->entries)),
                            row_window(in_, t, *dense));
            add_product(v_hat, 1, adj(open(r.v)), rows_of(in_, t));
        } else {
            add_product(w_hat(t.first_son->id, t.son_count), 1, open(r.w), w_hat(t.id, 1));
            const Vectors<T> sons_hat(span(t), in_.cols());
            for (Index i = t.son_count - 1, first = sons_hat.rows(); i >= 0; --i) {
                const Cluster& son = t.first_son[i];
                first -= row(son).v.cols();
                backward(son, sons_hat.row_range(first, row(son).v.cols()));
            }
            add_product(v_hat, 1, adj(open(r.v)), sons_hat);
        }
        for (auto far = r.far.rbegin(); far != r.far.rend(); ++far)
            add_product(w_hat(far->s, 1), sign_, adj(open(far->entries)), v_hat);
    }

    void diagonal(const Cluster& t, bool adjoint) {
        const Pivoted<T> leaf{open(row(t).diagonal), row(t).pivots};
        if (solving_) return leaf.solve(rows_of(out_, t), adjoint);
        const Matrix<T> entries = leaf.expanded();
        add_product(rows_of(out_, t), 1, adjoint ? adj(entries.view()) : entries.view(), rows_of(in_, t));
    }

    const Row& row(const Cluster& t) const { return *l_.rows_[t.id]; }
    ConstView<T> open(const Stored<T>& a) { return a.open(buffer_); }
    Index span(const Cluster& t) const {
        Index sum = 0;
        for (const Cluster& son : t.sons()) sum += row(son).v.cols();
        return sum;
    }
    /// Of `count` brothers.
    View<T> w_hat(Index id, Index count) const {
        return w_hat_.row_range(l_.w_offsets_[id], l_.w_offsets_[id + count] - l_.w_offsets_[id]);
    }
    template <class V>
    static V row_window(V x, const Cluster& t, const Piece<Stored<T>>& dense) {
        return x.row_range(t.begin + dense.first_row, dense.entries.rows());
    }
    template <class V>
    V col_window(V x, const Piece<Stored<T>>& dense) const {
        return x.row_range(l_.tree_->clusters[dense.s].begin + dense.first_col, dense.entries.cols());
    }

    const Triangle& l_;
    ConstView<T> in_;
    View<T> out_;
    bool solving_;
    double sign_;
    Vectors<T> w_hat_;
    Matrix<T> buffer_;
};

template <class T>
void Triangle<T>::solve(View<T> x, bool adjoint) const {
    if (!x.empty()) Sweep(*this, x, x).run(adjoint);
}

template <class T>
void Triangle<T>::multiply(View<T> x, bool adjoint) const {
    if (x.empty()) return;
    const Vectors<T> y(x.rows(), x.cols());
    Sweep(*this, x, y).run(adjoint);
    copy(y, x);
}

template void Triangle<double>::solve(View<double>, bool) const;
template void Triangle<Complex>::solve(View<Complex>, bool) const;
template void Triangle<double>::multiply(View<double>, bool) const;
template void Triangle<Complex>::multiply(View<Complex>, bool) const;

}  // namespace h2
