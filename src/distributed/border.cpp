#include "distributed/border.hpp"

#include "matrix/coefficients.hpp"

namespace h2 {
namespace {

/// The work of one product. B = scatter · couple · transfer · gather, and Bᴴ is the reverse.
template <class T>
class BorderProduct {
public:
    BorderProduct(View<T> y, const Border<T>& b, bool adjoint, ConstView<T> x, const ClusterTree& tree)
        : b_(b),
          tree_(tree),
          in_(adjoint || b.hermitian ? b.rows : b.cols),
          out_(adjoint && !b.hermitian ? b.cols : b.rows),
          x_(x),
          y_(y),
          x_hat_(tree, in_, x.cols()),
          y_hat_(tree, out_, x.cols()) {
        forward_transform(tree.root(), in_, x, x_hat_);
    }

    Vectors<T> charges() const {
        Vectors<T> all(Network::total(b_.route.sent), x_.cols());
        for_each_export([&](Piece s, Index first, Index count) {
            if (s.far)
                gemm<T>(1, adj(b_.g[s.cluster->id].view()), input(s), 0, all.row_range(first, count));
            else
                copy<T>(input(s), all.row_range(first, count));
        });
        return all;
    }

    void add_field_of(ConstView<T> charges) {
        for (const auto& [t, first, values] : b_.couplings)
            add_product<T>(output(t), 1, values, charges.row_range(first, values.cols()));
    }

    /// The adjoint of add_field_of().
    Vectors<T> field_at_skeletons() const {
        Vectors<T> all(Network::total(b_.route.received), x_.cols());
        for (const auto& [t, first, values] : b_.couplings)
            add_product<T>(all.row_range(first, values.cols()), 1, adj(values.view()), input(t));
        return all;
    }

    /// The adjoint of charges().
    void interpolate(ConstView<T> field) {
        for_each_export([&](Piece s, Index first, Index count) {
            if (s.far)
                add_product<T>(output(s), 1, b_.g[s.cluster->id], field.row_range(first, count));
            else
                add<T>(output(s), 1, field.row_range(first, count));
        });
    }

    void finish() { backward_transform(tree_.root(), out_, y_hat_, y_); }

private:
    ConstView<T> input(Piece t) const { return t.far ? x_hat_.of(*t.cluster) : rows_of(x_, *t.cluster); }
    View<T> output(Piece t) const { return t.far ? y_hat_.of(*t.cluster) : rows_of(y_, *t.cluster); }

    /// Calls visit(piece, first, count) with the range of its charges, if it has any.
    template <class Visit>
    void for_each_export(const Visit& visit) const {
        Index first = 0;
        for (const Piece s : b_.exports) {
            const Index count = s.far ? b_.g[s.cluster->id].cols() : s.cluster->size;
            if (count > 0) visit(s, first, count);
            first += count;
        }
    }

    const Border<T>& b_;
    const ClusterTree& tree_;
    const ClusterBasis<T>&in_, &out_;
    ConstView<T> x_;
    View<T> y_;
    Coefficients<T> x_hat_, y_hat_;
};

}  // namespace

template <class T>
Index Border<T>::bytes() const {
    Index sum = rows.bytes() + cols.bytes() + bytes_of(g) + bytes_of(exports) + bytes_of(couplings) +
                bytes_of(route.sent) + bytes_of(route.received);
    for (const Matrix<T>& of_cluster : g) sum += of_cluster.bytes();
    for (const Coupling& coupling : couplings) sum += coupling.values.bytes();
    return sum;
}

template <class T>
void add_product(View<T> y, const Border<T>& b, bool adjoint, ConstView<T> x, const ClusterTree& tree,
                 const Network& network) {
    BorderProduct<T> product(y, b, adjoint, x, tree);
    if (adjoint)
        product.interpolate(network.transfer(b.route.reversed(), product.field_at_skeletons()));
    else
        product.add_field_of(network.transfer(b.route, product.charges()));
    product.finish();
}

#define H2_INSTANTIATE(T)                                                                        \
    template struct Border<T>;                                                                   \
    template void add_product(View<T>, const Border<T>&, bool, ConstView<T>, const ClusterTree&, \
                              const Network&);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)

}  // namespace h2
