#include "algebra/block_column.hpp"

#include "dense/qr.hpp"

namespace h2 {

template <class T>
BlockColumn<T>::BlockColumn(Unfinished<T>& l, std::unique_ptr<Tile<T>>& root)
    : BlockColumn(l, l.partition.rows().root(), {}) {
    enlist({s_, s_, l.source.root()}, root);
}

/// Puts a block on the panel and makes its tile, unless it is zero.
template <class T>
void BlockColumn<T>::enlist(Accumulator<T> sum, std::unique_ptr<Tile<T>>& slot) {
    if (sum.is_zero() && !panel_.empty()) return;
    const BlockKind kind = sum.source_kind() ? *sum.source_kind() : l_.partition.factor_kind(sum.t(), s_);
    slot = std::make_unique<Tile<T>>(sum.t(), s_, kind);
    panel_.push_back({std::move(sum), &slot});
}

/// A leaf column has no sons to pass its subdivided blocks to, so it splits them itself. Fathers stay ahead
/// of sons.
template <class T>
void BlockColumn<T>::split_rows() {
    for (std::size_t p = 1; p < panel_.size(); ++p) {
        Tile<T>& tile = *panel_[p].tile();
        for (int i = 0; tile.kind == BlockKind::subdivided && i < tile.t->parts(); ++i)
            enlist(panel_[p].sum.split(l_.frame(), i, 0), tile.slot(i, 0));
    }
}

template <class T>
void BlockColumn<T>::weigh() {
    unsplit_ = length(panel_);
    if (s_.is_leaf()) split_rows();

    List<Matrix<T>> cores;
    Index rows = phi_.rows();
    for (Entry& entry : off_diagonal()) {
        if (!entry.tile()->is_far()) continue;
        Matrix<T> core = entry.sum.resolve(l_.frame());
        entry.first = rows;
        rows += entry.rows = core.empty() ? 0 : core.rows();
        if (!core.empty()) cores.push_back(std::move(core));
    }
    if (rows == 0) return;
    List<ConstView<T>> parts{phi_};
    parts.insert(parts.end(), cores.begin(), cores.end());
    QR<T> weight = truncated_qr(stack<T>(parts, l_.mirror->v.rank(s_)), l_.tau);
    gamma_ = std::move(weight.q);
    t_ = std::move(weight.r);
}

template <class T>
Matrix<T> BlockColumn<T>::diagonal_block() {
    Window window;
    Matrix<T> d = panel_.front().sum.to_dense(l_.frame(), window);
    if (d.rows() == s_.size && d.cols() == s_.size) return d;
    Matrix<T> whole = Matrix<T>::zero(s_.size, s_.size);
    if (!d.empty()) copy(d, whole.block(window.first_row, window.first_col, d.rows(), d.cols()));
    return whole;
}

template <class T>
void BlockColumn<T>::divide_by(Pivoted<T> mirror_diagonal) {
    for (Entry& entry : off_diagonal()) {
        Tile<T>& tile = *entry.tile();
        if (tile.kind != BlockKind::dense) continue;
        tile.entries = entry.sum.to_dense(l_.frame(), tile.window);
        if (tile.entries.empty()) continue;
        if (mirror_diagonal.pivots != nullptr && tile.window.first_col > 0) {  // Any column may come first.
            Matrix<T> wide = Matrix<T>::zero(tile.entries.rows(), s_.size);
            copy(tile.entries, wide.col_range(std::exchange(tile.window.first_col, 0), tile.entries.cols()));
            tile.entries = std::move(wide);
        }
        const Index first = tile.window.first_col, n = s_.size - first;
        Pivoted<T>{mirror_diagonal.l.block(first, first, n, n), mirror_diagonal.pivots}.solve(
            adj(tile.entries));
    }
    if (t_.empty()) return;
    const Matrix<T> x_adjoint = product(t_, adj(l_.mirror->v.stacked(s_)));
    mirror_diagonal.solve(adj(x_adjoint));
    x_.emplace_back(adj(x_adjoint));
}

template <class T>
BlockColumn<T> BlockColumn<T>::son(int j, const BlockColumn& mirror) const {
    const Tile<T>& pivot_rows = mirror.diagonal();
    Matrix<T> phi;  // Φᴴ = E′_j Tᴴ − Σ core(L′_jr) X_r
    if (!t_.empty()) {
        phi = product(t_, adj(l_.mirror->v.transfer(s_, j)));
        for (int r = 0; r < j; ++r)
            if (const Tile<T>* tile = pivot_rows.son(j, r)) add_product(phi, -1, adj(x_[r]), adj(tile->core));
    }

    BlockColumn column(l_, s_.first_son[j], std::move(phi));
    column.panel_.reserve(2 * panel_.size());
    for (const Entry& entry : panel_) {
        Tile<T>& tile = *entry.tile();
        for (int i = tile.t->id == s_.id ? j : 0; !tile.is_far() && i < tile.t->parts(); ++i) {
            Accumulator<T> sum = entry.sum.split(l_.frame(), i, j);
            for (int r = 0; r < j; ++r) sum.subtract(tile.son(i, r), pivot_rows.son(j, r));
            column.enlist(std::move(sum), tile.slot(i, j));
        }
    }
    return column;
}

template <class T>
void BlockColumn<T>::take(BlockColumn& son) {
    // The son's X is for its own T. What we asked for is Φ = Γ_Φ T.
    if (!t_.empty())
        x_.push_back(son.r_.empty() ? Matrix<T>()
                                    : product(son.r_, adj(son.gamma_.row_range(0, son.phi_.rows()))));
    if (!is_own_mirror()) son_overlaps_.push_back(std::move(son.overlap_));
    for (int j = son.s_.birth_order(), r = 0; r <= j; ++r) panel_.front().tile()->slot(j, r).reset();
}

template <class T>
void BlockColumn<T>::build_basis() {
    if (t_.empty()) return;
    QR<T> x = qr<T>(stack<T>(x_, t_.rows()));
    l_.w.storage(s_) = std::move(x.q);
    r_ = std::move(x.r);
}

template <class T>
Matrix<T> BlockColumn<T>::overlap_with(const BlockColumn& mirror) const {
    const ClusterBasis<T>&w = l_.w, &mirror_w = mirror.l_.w;
    if (s_.is_leaf()) return product(adj(w.stacked(s_)), mirror_w.stacked(s_));
    Matrix<T> sum;
    for (int j = 0; j < s_.son_count; ++j)
        accumulate(sum, 1, adj(w.transfer(s_, j)), product(son_overlaps_[j], mirror_w.transfer(s_, j)));
    return sum;
}

template <class T>
void BlockColumn<T>::set_cores(const BlockColumn& mirror) {
    if (!is_own_mirror()) overlap_ = overlap_with(mirror);
    for (Index p = length(panel_) - 1; p > 0; --p) {  // Backwards, so that sons come before their fathers.
        const Entry& entry = panel_[p];
        Tile<T>& tile = *entry.tile();
        const bool zero =
            tile.is_far() ? entry.rows == 0 || r_.empty() : tile.entries.empty() && !tile.has_sons();
        if (zero) {
            entry.slot->reset();
        } else if (!tile.is_far()) {
            set_near_core(tile, l_.v, mirror.l_.w, mirror.r_, l_.tau);
        } else {
            tile.core = product(gamma(entry), adj(r_));  // L_ts = V_t Γ_t Xᴴ
            if (is_own_mirror()) continue;
            tile.entries = std::move(tile.core);
            tile.core = product(tile.entries, overlap_);
        }
    }
}

/// An error δ Xᴴ in a far block enters L L′ᴴ as δ (L′ X)ᴴ. Returns a condensed form of L′ X: its diagonal
/// block, its far blocks and its near blocks. Simpler weights make the error hundreds of times as large.
template <class T>
Matrix<T> BlockColumn<T>::column_weight(const BlockColumn& mirror) const {
    List<Matrix<T>> parts;
    parts.emplace_back(adj(t_));
    parts.push_back(is_own_mirror() ? product(adj(r_), r_) : product(adj(mirror.r_), mirror.overlap_, r_));
    for (Index p = 1; p < mirror.unsplit_; ++p)
        if (const Tile<T>* tile = mirror.panel_[p].tile(); tile != nullptr && !tile->is_far())
            parts.push_back(product(tile->core, r_));
    return condense(stack<T>(parts, t_.rows()), l_.tau / 4);
}

template <class T>
void BlockColumn<T>::finish(const BlockColumn& mirror, Pivoted<T> diagonal) {
    std::optional<Matrix<T>> y;
    for (const Entry& entry : off_diagonal()) {
        const Tile<T>* tile = entry.tile();
        if (tile == nullptr || tile->kind == BlockKind::subdivided) continue;
        if (tile->is_far() && !y) y = column_weight(mirror);
        tile->is_far() ? l_.packer.add_far(*tile, product(*y, adj(gamma(entry))))
                       : l_.packer.add_dense(*tile);
    }
    l_.packer.pack_row(s_, l_.v, l_.w.stacked(s_), diagonal);
    for (const Cluster& son : s_.sons()) {
        l_.v.storage(son) = {};
        l_.w.storage(son) = {};
    }
}

template class BlockColumn<double>;
template class BlockColumn<Complex>;

}  // namespace h2
