// (A + Aᴴ)/2 in one basis U that spans the row basis V and the column basis W.
#include "update/recompress.hpp"

namespace h2 {
namespace {

/// The nested basis [V_t W_t].
template <class T>
ClusterBasis<T> side_by_side(const ClusterTree& tree, const ClusterBasis<T>& v, const ClusterBasis<T>& w) {
    ClusterBasis<T> both(tree);
    for (const Cluster& t : tree.clusters) {
        Matrix<T> e = Matrix<T>::zero(t.is_leaf() ? t.size : v.span(t) + w.span(t), v.rank(t) + w.rank(t));
        const auto place = [&](ConstView<T> part, Index row, Index col) {
            copy(part, e.block(row, col, part.rows(), part.cols()));
        };
        if (t.is_leaf()) place(v.stacked(t), 0, 0), place(w.stacked(t), 0, v.rank(t));
        for (int i = 0; i < t.son_count; ++i) {
            const Index first = v.offset(t, i) + w.offset(t, i);
            place(v.transfer(t, i), first, 0);
            place(w.transfer(t, i), first + v.rank(t.part(i)), v.rank(t));
        }
        both.storage(t) = std::move(e);
    }
    return both;
}

template <class T>
struct Averaging {
    const H2Matrix<T>& a;
    Rebased<T> u;

    /// U_tᴴ V_t or U_tᴴ W_t.
    ConstView<T> change(Side side, const Cluster& t) const {
        return u.change[t.id].col_range(side == row_side ? 0 : a.basis(row_side).rank(t),
                                        a.basis(side).rank(t));
    }

    /// Adds half of a far block of A or Aᴴ to the core, and returns any other block.
    BlockRef<T> absorb(BlockRef<T> b, Matrix<T>& core) const {
        if (!b || b.kind() != BlockKind::far) return b;
        const Side side = b.is_adjoint() ? col_side : row_side;
        accumulate<T>(core, 0.5, change(side, b.t()), product(b.entries(), adj(change(other(side), b.s()))));
        return {};
    }

    /// The block (x + y)/2 + U_t core U_sᴴ.
    std::unique_ptr<Block<T>> mean(const Cluster& t, const Cluster& s, BlockRef<T> x, BlockRef<T> y,
                                   Matrix<T> core) const {
        x = absorb(x, core), y = absorb(y, core);
        if (!x && !y && core.empty()) return nullptr;
        auto b = std::make_unique<Block<T>>(t, s, x || y ? near_kind(t, s) : BlockKind::far);
        if (b->kind == BlockKind::far) {
            b->entries = std::move(core);
        } else if (b->kind == BlockKind::dense) {
            b->entries = product<T>(u.basis.stacked(t), core, adj(u.basis.stacked(s)));
            for (const BlockRef<T>& term : {x, y})
                if (term) add(b->entries, 0.5, term.entries());
        } else {
            for (int i = 0; i < t.parts(); ++i)
                for (int j = 0; j < (t.id == s.id ? i + 1 : s.parts()); ++j)
                    b->slot(i, j) = mean(t.part(i), s.part(j), x ? x.son(i, j) : x, y ? y.son(i, j) : y,
                                         son_core(t, i, s, j, core));
        }
        return b;
    }

    Matrix<T> son_core(const Cluster& t, int i, const Cluster& s, int j, ConstView<T> core) const {
        if (core.empty()) return {};
        return u.basis.to_part(t, i, adj(u.basis.to_part(s, j, adj(core))));
    }
};

}  // namespace

template <class T>
H2Matrix<T> hermitian_part(const H2Matrix<T>& a) {
    if (a.hermitian) return a.clone();
    const ClusterTree& tree = a.partition.rows();
    Averaging<T> averaging{
        a, orthonormalize(tree, side_by_side(tree, a.basis(row_side), a.basis(col_side)), nullptr)};
    H2Matrix<T> h(a.partition, true);
    h.root = averaging.mean(tree.root(), tree.root(), a.blocks(), adj(a.blocks()), {});
    h.bases[row_side] = std::move(averaging.u.basis);
    h.tolerance = a.tolerance;
    return h;
}

template H2Matrix<double> hermitian_part(const H2Matrix<double>&);
template H2Matrix<Complex> hermitian_part(const H2Matrix<Complex>&);

}  // namespace h2
