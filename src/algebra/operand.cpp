#include "algebra/operand.hpp"

#include "update/growing_basis.hpp"

namespace h2 {
namespace {

template <class T>
Window nonzero_window(ConstView<T> a) {
    if (a.at(0, 0) != T(0) && a.at(a.rows() - 1, 0) != T(0)) return {0, a.rows(), 0};
    Window window;
    for (Index j = 0; j < a.cols(); ++j)
        for (Index i = 0; i < a.rows(); ++i)
            if (a.at(i, j) != T(0)) window.include({i, i + 1, j});
    return window;
}

}  // namespace

template <class T>
Operand<T>::Operand(Oriented<T> x, T factor, ClusterBasis<T>& v, double partner_norm, double tau)
    : v_(v),
      w_(x.basis(col_side)),
      tau_(tau),
      own_units_{tau / partner_norm},
      columns_(x.tree(col_side)->cluster_count()),
      column_weights_(columns_.size()),
      overlaps_(columns_.size()) {
    Lists far_rows(x.tree(row_side)->cluster_count());
    root_ = make_tiles(x.blocks(), factor, far_rows);
    weigh_columns(x.tree(col_side)->root(), {});
    adopt_rows(x.tree(row_side)->root(), x.basis(row_side), far_rows, {});
}

template <class T>
std::unique_ptr<Tile<T>> Operand<T>::make_tiles(BlockRef<T> b, T factor, Lists& far_rows) {
    if (!b) return nullptr;
    auto tile = std::make_unique<Tile<T>>(b.t(), b.s(), b.kind());
    if (b.kind() == BlockKind::subdivided) {
        for (int i = 0; i < b.t().parts(); ++i)
            for (int j = 0; j < b.s().parts(); ++j)
                tile->slot(i, j) = make_tiles(b.son(i, j), factor, far_rows);
        if (!tile->has_sons()) return nullptr;
    } else {
        ConstView<T> entries = b.entries();
        if (entries.empty()) return nullptr;
        if (b.kind() == BlockKind::dense) {
            const Window& window = tile->window = nonzero_window(entries);
            if (window.empty()) return nullptr;
            entries = entries.block(window.first_row, window.first_col, window.rows(),
                                    entries.cols() - window.first_col);
        }
        accumulate(tile->entries, factor, Matrix<T>(entries));
        if (tile->is_far()) far_rows[b.t().id].push_back(tile.get());
    }
    columns_[b.s().id].push_back(tile.get());
    return tile;
}

template <class T>
void Operand<T>::weigh_columns(const Cluster& s, ConstView<T> inherited) {
    List<ConstView<T>> couplings;
    for (const Tile<T>* tile : columns_[s.id])
        if (tile->is_far()) couplings.push_back(adj(tile->entries));
    Matrix<T>& weight = column_weights_[s.id];
    if (w_.rank(s) > 0) weight = cluster_weight(inherited, couplings, w_.rank(s), own_units_);
    for (int j = 0; j < s.son_count; ++j) weigh_columns(s.part(j), product(weight, adj(w_.transfer(s, j))));
}

/// Rewrites the far tiles of t and below from X's own row basis to V. Returns V_tᴴ times the own basis.
template <class T>
Matrix<T> Operand<T>::adopt_rows(const Cluster& t, const ClusterBasis<T>& own, const Lists& far_rows,
                                 ConstView<T> inherited) {
    List<ConstView<T>> couplings;
    for (const Tile<T>* tile : far_rows[t.id]) couplings.push_back(tile->entries);
    const Matrix<T> weight =
        own.rank(t) > 0 ? cluster_weight(inherited, couplings, own.rank(t), own_units_) : Matrix<T>();
    List<Matrix<T>> changes;
    for (int i = 0; i < t.son_count; ++i)
        changes.push_back(adopt_rows(t.part(i), own, far_rows, product(weight, adj(own.transfer(t, i)))));

    const Matrix<T> stacked = t.is_leaf() ? Matrix<T>(own.stacked(t))
                                          : in_new_sons<T>(
                                                t, own.rank(t), [&](int i) { return &changes[i]; },
                                                [&](int i) { return own.transfer(t, i); });
    if (!weight.empty()) extend(v_, t, product(stacked, adj(weight)), own_units_.threshold);
    Matrix<T> change = product(adj(v_.stacked(t)), stacked);
    for (Tile<T>* tile : far_rows[t.id]) tile->entries = product(change, tile->entries);
    return change;
}

template <class T>
void Operand<T>::set_cores(const Cluster& s, const ClusterBasis<T>& partner_w, ConstView<T> r,
                           bool with_diagonal) {
    overlaps_[s.id] = overlap(s, w_, partner_w, s.is_leaf() ? nullptr : &overlaps_[s.first_son->id]);
    for (const Cluster& son : s.sons()) overlaps_[son.id] = {};
    for (Tile<T>* tile : columns_[s.id]) {
        if (tile->is_far())
            tile->core = product(tile->entries, overlaps_[s.id]);
        else if (with_diagonal || tile->t->id != s.id)
            set_near_core(*tile, v_, partner_w, r, tau_);
    }
}

template class Operand<double>;
template class Operand<Complex>;

}  // namespace h2
