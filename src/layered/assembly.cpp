// The stored pairs of a level, from what the level below has kept. The part of X for the parts i and j is
//     P_iᴴ X_ij P_j + U_i S_ij U_jᴴ − Σ G_is G_jsᴴ,   over the columns s that have blocks in both.
#include "layered/analysis.hpp"
#include "layered/steps.hpp"

namespace h2::layered {
namespace {

/// One of a node's sons⁺, and its place among the node's unknowns.
template <class T>
struct NodePart {
    const Node<T>& node;
    Index number, first, size;
    bool is_son;  ///< Otherwise it is the leaf itself, and has not been rotated yet.

    static NodePart of(Node<T>& t, Index i) {
        if (t.is_leaf()) return {t, 0, 0, t.size, false};
        Index first = 0;
        for (Index before = 0; before < i; ++before) first += t.sons[before].kept;
        return {t.sons[i], i, first, t.sons[i].kept, true};
    }
};

/// The block that holds t × s: that one, or a leaf of the block tree above it.
template <class T>
BlockRef<T> covering(BlockRef<T> block, const Cluster& t, const Cluster& s) {
    while (block && block.kind() == BlockKind::subdivided &&
           (block.t().size > t.size || block.s().size > s.size))
        block = block.son(block.t().part_with(t.begin), block.s().part_with(s.begin));
    return block;
}

/// Rows i and columns j of one side of a pair.
template <class T>
class PartAssembly {
public:
    PartAssembly(const Equation<T>& equation, Index side, NodePart<T> i, NodePart<T> j, View<T> x,
                 Forks forks)
        : equation_(equation), side_(side), i_(i), j_(j), x_(x), forks_(forks) {}

    /// `block` is that of A, and `level` that of the pair.
    void run(BlockRef<T> block, Index level) const {
        if (x_.empty()) return;
        const bool has_sons = i_.is_son || j_.is_son;
        if (has_sons)
            take_from_below();
        else if (block && block.kind() == BlockKind::dense)
            equation_.read_entries(block, side_, x_);
        else
            scale(x_, 0);
        if (block && block.kind() == BlockKind::far && !block.coupling().empty()) add_far(block);
        subtract_columns(level + 1, has_sons ? level + 1 : max_dimension);
    }

private:
    /// A matrix that may or may not have had to be computed.
    struct Kept {
        ConstView<T> x;
        Matrix<T> storage;
    };

    void take_from_below() const {
        const auto held_in = [&](const NodePart<T>& columns, const NodePart<T>& rows, Index side) {
            return columns.is_son ? kept_of(columns, rows, side) : Kept();
        };
        if (const Kept own = held_in(j_, i_, side_); !own.x.empty()) return copy(own.x, x_);
        if (const Kept other = held_in(i_, j_, equation_.opposite(side_)); !other.x.empty())
            return equation_.flip(other.x, x_);
        scale(x_, 0);
    }

    /// P_uᴴ X_ut P_t, if t holds that pair. A near one has been projected already.
    Kept kept_of(const NodePart<T>& t, const NodePart<T>& u, Index side) const {
        if (const Pair<T>* near = pair_with(t.node.near, u.node)) {
            fetch<T>(near->x[side]);
            return {near->x[side], {}};
        }
        const Pair<T>* carried = pair_with(t.node.carried, u.node);
        if (carried == nullptr || carried->x[side].empty()) return {};
        Kept kept{carried->x[side], {}};
        fetch(kept.x);
        const auto become = [&](Matrix<T> x) {
            kept.storage = std::move(x);
            kept.x = kept.storage;
        };
        if (t.node.eliminated() > 0) become(forks_.product<T>(kept.x, t.node.right_projection));
        if (u.is_son && u.node.eliminated() > 0) become(forks_.product<T>(u.node.left_projection, kept.x));
        return kept;
    }

    /// The basis of an ancestor, in the unknowns of a part.
    Kept basis_in(const NodePart<T>& part, Index which, const Cluster& ancestor) const {
        const ClusterBasis<T>& v = equation_.basis(which);
        Kept u{part.is_son ? part.node.basis[which].view() : v.stacked(*part.node.cluster), {}};
        for (const Cluster* t = part.node.cluster; t->id != ancestor.id; t = t->father) {
            u.storage = product<T>(u.x, v.transfer(*t->father, t->birth_order()));
            u.x = u.storage;
        }
        return u;
    }

    void add_far(BlockRef<T> block) const {
        const Kept rows = basis_in(i_, side_, block.t());
        const Kept columns = basis_in(j_, equation_.column_basis(side_), block.s());
        fetch(block.coupling());
        const Matrix<T> s(rows.x.cols(), columns.x.cols());
        equation_.read_coupling(block, side_, s);
        forks_.gemm<T>(1, forks_.product<T>(rows.x, s), adj(columns.x), 1, x_);
    }

    /// Those of the levels from `first` to `last`.
    void subtract_columns(Index first, Index last) const {
        auto in_j = j_.node.row.begin();
        for (const auto& [s, link] : i_.node.row) {
            while (in_j != j_.node.row.end() && in_j->s < s) ++in_j;
            if (in_j == j_.node.row.end()) return;
            if (in_j->s != s || s->level < first || s->level > last || s->eliminated() == 0) continue;
            forks_.gemm<T>(-1, link->core(side_, i_.size),
                           adj(in_j->link->core(equation_.mirror(side_), j_.size)), 1, x_);
        }
    }

    const Equation<T>& equation_;
    Index side_;
    NodePart<T> i_, j_;
    View<T> x_;
    Forks forks_;
};

/// `block` is A's own for the pair, if it is near. Of X_tt, the parts above the diagonal are mirror images.
template <class T>
void assemble_pair(Node<T>& t, Pair<T>& pair, const std::array<BlockRef<T>, 2>& block,
                   const Equation<T>& equation, Forks forks) {
    Node<T>& u = *pair.u;
    const Index row_parts = length(u.parts()), parts = row_parts * length(t.parts());
    for (Index side = 0; side < equation.sides(); ++side) pair.x[side] = Matrix<T>(u.size, t.size);
    forks.each(equation.sides() * parts, u.size * t.size * t.size, [&](Index task) {
        const Index side = task / parts;
        const auto i = NodePart<T>::of(u, task % row_parts), j = NodePart<T>::of(t, task % parts / row_parts);
        if (&u == &t && i.number < j.number) return;
        const View<T> x = pair.x[side].block(i.first, j.first, i.size, j.size);
        const BlockRef<T> of_parts = t.level == 0 && !x.empty()
                                         ? covering(equation.root(side), *i.node.cluster, *j.node.cluster)
                                         : son_of(block[side], i.number, j.number);
        PartAssembly<T>(equation, side, i, j, x, forks).run(of_parts, t.level);
        if (&u == &t && i.number > j.number)
            equation.flip(x, pair.x[equation.opposite(side)].block(j.first, i.first, j.size, i.size));
    });
}

}  // namespace

template <class T>
void gather(Node<T>& t, const Equation<T>& equation, Forks forks) {
    for (const Node<T>& son : t.sons) t.size += son.kept;
    if (t.level == 0) return;
    for (Index which = 0; which < equation.basis_count(); ++which) {
        const ClusterBasis<T>& v = equation.basis(which);
        Matrix<T>& u = t.basis[which];
        u = t.is_leaf() ? Matrix<T>(v.stacked(*t.cluster)) : Matrix<T>(t.size, v.rank(*t.cluster));
        for (Index i = 0; i < length(t.sons); ++i) {
            const auto son = NodePart<T>::of(t, i);
            forks.gemm<T>(1, son.node.basis[which], v.transfer(*t.cluster, narrow(i)), 0,
                          u.row_range(son.first, son.size));
        }
    }
}

template <class T>
void assemble(Node<T>& t, const Equation<T>& equation, Forks forks) {
    const Index near = length(t.near), count = near + length(t.carried);
    forks.each(count, count * t.size * t.size * t.size, [&](Index i) {
        Pair<T>& pair = i < near ? t.near[i] : t.carried[i - near];
        if (!t.owns_pair_with(*pair.u)) return;
        assemble_pair(t, pair, i < near ? t.near[i].block : std::array<BlockRef<T>, 2>(), equation, forks);
    });
}

#define H2_INSTANTIATE(T)                                      \
    template void gather(Node<T>&, const Equation<T>&, Forks); \
    template void assemble(Node<T>&, const Equation<T>&, Forks);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)
#undef H2_INSTANTIATE

}  // namespace h2::layered
