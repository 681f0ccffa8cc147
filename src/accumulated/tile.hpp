// The blocks of an operand of the accumulated schedule.
#pragma once

#include "matrix/cluster_basis.hpp"
#include "tree/partition.hpp"

namespace h2::accumulated {

/// The part of a dense block outside which it is zero, counted from the block's corner.
/// It reaches to the last column, because a triangular solve fills rows up to there.
struct Window {
    Index first_row = max_dimension, end_row = 0, first_col = max_dimension;

    static Window whole(const Cluster& t) { return {0, t.size, 0}; }
    bool empty() const { return end_row <= first_row; }
    Index rows() const { return end_row - first_row; }
    /// The whole block t × s, from the entries in the window.
    template <class T>
    Matrix<T> expand(Matrix<T> entries, const Cluster& t, const Cluster& s) const {
        if (entries.rows() == t.size && entries.cols() == s.size) return entries;
        Matrix<T> block = Matrix<T>::zero(t.size, s.size);
        if (!entries.empty())
            copy(entries, block.block(first_row, first_col, entries.rows(), entries.cols()));
        return block;
    }
    void include(const Window& w) {
        *this = {std::min(first_row, w.first_row), std::max(end_row, w.end_row),
                 std::min(first_col, w.first_col)};
    }
};

/// The block X_ts of an operand in products X Mᴴ. Its far blocks are V_t S W_sᴴ, where V is also the row
/// basis of the sum that the products go to. With M's column basis W′, every block has the core
/// V_tᴴ X_ts W′_s, so a product with a far block is one small product: core(X_tr) S(M_sr)ᴴ or
/// S(X_tr) core(M_sr)ᴴ. An absent tile is zero.
template <class T>
struct Tile : Pooled<Tile<T>> {
    const Cluster *t, *s;
    BlockKind kind;
    Window window;     ///< dense
    Matrix<T> values;  ///< dense: the entries in the window; far: S, or empty if that is the core
    Matrix<T> core;    ///< padded with zeros as V grows
    List<std::unique_ptr<Tile>> sons;  ///< subdivided: one slot for each t.part(i) × s.part(j)

    Tile(const Cluster& row, const Cluster& col, BlockKind block_kind)
        : t(&row),
          s(&col),
          kind(block_kind),
          sons(kind == BlockKind::subdivided ? row.parts() * col.parts() : 0) {}

    bool is_far() const { return kind == BlockKind::far; }
    /// A merged basis may leave it no rows, and it must keep its columns then.
    ConstView<T> coupling() const { return values.cols() == 0 ? core : values; }
    std::unique_ptr<Tile>& slot(int i, int j) { return sons[i * s->parts() + j]; }
    /// Of a near tile. A dense one is its own only son.
    const Tile* son(int i, int j) const {
        return kind == BlockKind::dense ? this : sons[i * s->parts() + j].get();
    }
    bool has_sons() const {
        return std::any_of(sons.begin(), sons.end(), [](const auto& son) { return son != nullptr; });
    }
};

/// Sets the core of a near tile against the basis `w`, from its entries or from its sons' cores.
/// First it extends V_t to hold X_ts W′_s R′ to within tau, where R′ is the weight of what X_ts will meet.
template <class T>
void set_near_core(Tile<T>& x, ClusterBasis<T>& v, const ClusterBasis<T>& w, ConstView<T> r, double tau);

/// W_sᴴ W′_s, given the same for each son of s.
template <class T>
Matrix<T> overlap(const Cluster& s, const ClusterBasis<T>& w, const ClusterBasis<T>& other_w,
                  const Matrix<T>* of_sons) {
    if (s.is_leaf()) return product(adj(w.stacked(s)), other_w.stacked(s));
    Matrix<T> sum;
    for (int j = 0; j < s.son_count; ++j)
        accumulate(sum, 1, adj(w.transfer(s, j)), product(of_sons[j], other_w.transfer(s, j)));
    return sum;
}

}  // namespace h2::accumulated
