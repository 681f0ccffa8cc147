#include "algebra/block_column.hpp"

#include "dense/qr.hpp"

namespace h2 {

template <class T>
BlockColumn<T>::BlockColumn(const Unknown<T>& x, std::unique_ptr<Tile<T>>& root)
    : BlockColumn(x, x.partition.cols().root(), {}) {
    enlist({x.partition.rows().root(), s_, x.frame.source.root()}, root);
}

/// Puts a block on the panel and makes its tile, unless it is zero.
template <class T>
void BlockColumn<T>::enlist(Accumulator<T> sum, std::unique_ptr<Tile<T>>& slot) {
    if (sum.is_zero() && length(panel_) >= first_off_diagonal()) return;
    const auto by_rule = [&] {
        return x_.shape == Shape::lower ? x_.partition.factor_kind(sum.t(), s_)
                                        : x_.partition.kind(sum.t(), s_);
    };
    slot = std::make_unique<Tile<T>>(sum.t(), s_, sum.source_kind() ? *sum.source_kind() : by_rule());
    panel_.push_back({std::move(sum), &slot});
}

/// A leaf column has no sons to pass its subdivided blocks to, so it splits them itself. Fathers stay ahead
/// of sons.
template <class T>
void BlockColumn<T>::split_rows() {
    for (Index p = first_off_diagonal(); p < length(panel_); ++p) {
        Tile<T>& tile = *panel_[p].tile();
        for (int i = 0; tile.kind == BlockKind::subdivided && i < tile.t->parts(); ++i)
            enlist(panel_[p].sum.split(x_.frame, i, 0), tile.slot(i, 0));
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
        Matrix<T> core = entry.sum.resolve(x_.frame);
        if (core.empty()) continue;
        entry.first = rows;
        rows += entry.rows = core.rows();
        cores.push_back(std::move(core));
    }
    if (rows == 0) return;
    List<ConstView<T>> parts{phi_};
    parts.insert(parts.end(), cores.begin(), cores.end());
    QR<T> weight = truncated_qr(stack<T>(parts, x_.frame.w.rank(s_)), x_.frame.tau);
    gamma_ = std::move(weight.q);
    t_ = std::move(weight.r);
}

template <class T>
Matrix<T> BlockColumn<T>::diagonal_block() {
    Window window;
    Matrix<T> d = panel_.front().sum.to_dense(x_.frame, window);
    return window.expand(std::move(d), s_, s_);
}

template <class T>
void BlockColumn<T>::divide_by(Pivoted<T> leaf, bool adjoint) {
    const bool keeps_leading_zeros = leaf.pivots == nullptr && !adjoint;
    for (Entry& entry : off_diagonal()) {
        Tile<T>& tile = *entry.tile();
        if (tile.kind != BlockKind::dense) continue;
        tile.entries = entry.sum.to_dense(x_.frame, tile.window);
        if (tile.entries.empty()) continue;
        if (!keeps_leading_zeros && tile.window.first_col > 0) {
            Matrix<T> wide = Matrix<T>::zero(tile.entries.rows(), s_.size);
            copy(tile.entries, wide.col_range(std::exchange(tile.window.first_col, 0), tile.entries.cols()));
            tile.entries = std::move(wide);
        }
        const Index first = tile.window.first_col, n = s_.size - first;
        Pivoted<T>{leaf.l.block(first, first, n, n), leaf.pivots}.solve(adj(tile.entries), adjoint);
    }
    if (t_.empty()) return;
    const Matrix<T> z_adjoint = product(t_, adj(x_.frame.w.stacked(s_)));
    leaf.solve(adj(z_adjoint), adjoint);
    z_ = Matrix<T>(adj(z_adjoint));
}

template <class T>
BlockColumn<T> BlockColumn<T>::son(int j, const Tile<T>& mirror) const {
    Matrix<T> phi;  // Φᴴ = E′_j Tᴴ − Σ core(M_jr) Z_r
    if (!t_.empty()) {
        phi = product(t_, adj(x_.frame.w.transfer(s_, j)));
        for (const auto& [r, z] : sons_)
            if (const Tile<T>* tile = mirror.son(j, r)) add_product(phi, -1, adj(z), adj(tile->core));
    }

    BlockColumn column(x_, s_.part(j), std::move(phi));
    column.panel_.reserve(2 * panel_.size());
    for (Index p = 0; p < length(panel_); ++p) {
        Tile<T>& tile = *panel_[p].tile();
        for (int i = p < first_off_diagonal() ? j : 0; !tile.is_far() && i < tile.t->parts(); ++i) {
            Accumulator<T> sum = panel_[p].sum.split(x_.frame, i, j);
            for (const Son& earlier : sons_) sum.subtract(tile.son(i, earlier.j), mirror.son(j, earlier.j));
            column.enlist(std::move(sum), tile.slot(i, j));
        }
    }
    return column;
}

template <class T>
void BlockColumn<T>::take(BlockColumn& son) {
    const int j = son.s_.birth_order();
    // The son's Z is for its own T, and we asked for Φ = Γ_Φ T.
    sons_.push_back(
        {j, son.r_.empty() ? Matrix<T>() : product(son.r_, adj(son.gamma_.row_range(0, son.phi_.rows())))});
    if (son.overlap_.empty()) return;
    son_overlaps_.resize(s_.son_count);
    son_overlaps_[j] = std::move(son.overlap_);
}

template <class T>
void BlockColumn<T>::build_basis() {
    if (t_.empty()) return;
    if (!s_.is_leaf()) z_ = Matrix<T>::zero(x_.w.span(s_), t_.rows());
    for (const auto& [j, z] : sons_) copy(z, z_.block(x_.w.offset(s_, j), 0, z.rows(), z.cols()));
    QR<T> f = qr(z_);
    x_.w.storage(s_) = std::move(f.q);
    r_ = std::move(f.r);
}

template <class T>
void BlockColumn<T>::set_cores(const ClusterBasis<T>& mirror_w, ConstView<T> mirror_weight) {
    const bool own_mirror = &mirror_w == &x_.w;
    if (!own_mirror && (s_.is_leaf() || !son_overlaps_.empty()))
        overlap_ = overlap(s_, x_.w, mirror_w, son_overlaps_.data());
    for (Index p = length(panel_) - 1; p >= first_off_diagonal();
         --p) {  // Backwards: sons before their fathers.
        Entry& entry = panel_[p];
        Tile<T>& tile = *entry.tile();
        const bool zero =
            tile.is_far() ? entry.rows == 0 || r_.empty() : tile.entries.empty() && !tile.has_sons();
        if (zero) {
            std::exchange(entry.slot, nullptr)->reset();  // The slot itself may go with its father.
        } else if (!tile.is_far()) {
            set_near_core(tile, x_.frame.v, mirror_w, mirror_weight, x_.frame.tau);
        } else if (own_mirror) {
            tile.core = product(gamma(entry), adj(r_));
        } else {
            tile.entries = product(gamma(entry), adj(r_));
            tile.core = product(tile.entries, overlap_);
        }
    }
}

template <class T>
Matrix<T> BlockColumn<T>::error_weight(const BlockColumn& mirror) const {
    List<Matrix<T>> parts;
    parts.emplace_back(adj(t_));
    parts.push_back(&mirror == this ? product(adj(r_), r_) : product(adj(mirror.r_), mirror.overlap_, r_));
    for (Index p = 1; p < mirror.unsplit_; ++p)
        if (const Tile<T>* tile = mirror.panel_[p].tile(); tile != nullptr && !tile->is_far())
            parts.push_back(product(tile->core, r_));
    return condense(stack<T>(parts, t_.rows()), x_.frame.tau / 4);
}

template class BlockColumn<double>;
template class BlockColumn<Complex>;

}  // namespace h2
