#include "algebra/row_packer.hpp"

#include "update/truncation.hpp"

namespace h2 {

template <class T>
void RowPacker<T>::open_row(const Cluster& t, const ClusterBasis<T>& v) {
    if (v.rank(t) == 0) return;
    List<Matrix<T>> weights = std::move(row(t).weights);
    if (t.father != nullptr && !row(*t.father).z.empty())
        weights.push_back(product(row(*t.father).z, adj(v.transfer(*t.father, t.birth_order()))));
    row(t).z = condense(stack<T>(weights, v.rank(t)), tau_ / 4);
}

template <class T>
void RowPacker<T>::pack_row(const Cluster& t, const ClusterBasis<T>& v, ConstView<T> w, Pivoted<T> diagonal) {
    Row& r = row(t);
    Matrix<T> q;
    if (!r.z.empty()) {
        const Matrix<T> old = t.is_leaf() ? Matrix<T>(v.stacked(t))
                                          : in_new_sons<T>(
                                                t, v.rank(t), [&](int i) { return &row(t.part(i)).change; },
                                                [&](int i) { return v.transfer(t, i); });
        q = truncated_qr(product(old, adj(r.z)), tau_).q;
        r.change = product(adj(q), old);
    }

    List<Matrix<T>> couplings;
    typename Triangle<T>::Pieces far, dense;
    for (const Tile<T>* tile : r.far) {
        if (q.empty()) break;
        couplings.push_back(product(r.change, tile->coupling()));
        far.push_back({tile->s->id, 0, 0, couplings.back()});
    }
    for (const Tile<T>* tile : r.dense)
        dense.push_back(
            {tile->s->id, narrow(tile->window.first_row), narrow(tile->window.first_col), tile->entries});
    triangle_.add_row(arena_, t, q, w, far, dense, diagonal);
    for (const Cluster& son : t.sons()) rows_[son.id].reset();
}

template class RowPacker<double>;
template class RowPacker<Complex>;

}  // namespace h2
