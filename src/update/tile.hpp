// The blocks of an operand of the accumulated schedule.
#pragma once

#include "matrix/cluster_basis.hpp"
#include "tree/partition.hpp"

namespace h2 {

/// The part of a dense block outside which it is zero, counted from the block's corner.
/// It reaches to the last column, because a triangular solve fills rows up to there.
struct Window {
    Index first_row = max_dimension, end_row = 0, first_col = max_dimension;

    static Window whole(const Cluster& t) { return {0, t.size, 0}; }
    bool empty() const { return end_row <= first_row; }
    Index rows() const { return end_row - first_row; }
    void include(const Window& w) {
        *this = {std::min(first_row, w.first_row), std::max(end_row, w.end_row),
                 std::min(first_col, w.first_col)};
    }
};

/// The block X_ts of an operand in products X Yᴴ. Its far blocks are V_t S W_sᴴ, where V is also the row
/// basis of the sum that the products go to. With Y's column basis W′, every block has the core V_tᴴ X_ts
/// W′_s, so a product with a far block is one small product: core(X_tr) S(Y_sr)ᴴ or S(X_tr) core(Y_sr)ᴴ. An
/// absent tile is zero.
template <class T>
struct Tile : Pooled<Tile<T>> {
    const Cluster *t, *s;
    BlockKind kind;
    Window window;                     ///< dense
    Matrix<T> entries;                 ///< dense: those in the window; far: S, or empty if that is the core
    Matrix<T> core;                    ///< padded with zeros as V grows
    List<std::unique_ptr<Tile>> sons;  ///< subdivided: one slot for each t.part(i) × s.part(j)

    Tile(const Cluster& row, const Cluster& col, BlockKind block_kind)
        : t(&row),
          s(&col),
          kind(block_kind),
          sons(kind == BlockKind::subdivided ? row.parts() * col.parts() : 0) {}

    bool is_far() const { return kind == BlockKind::far; }
    ConstView<T> coupling() const { return entries.empty() ? core : entries; }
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
/// First it extends V_t to hold X_ts W′_s R to within tau, where R is the weight of what X_ts will meet.
template <class T>
void set_near_core(Tile<T>& x, ClusterBasis<T>& v, const ClusterBasis<T>& w, ConstView<T> r, double tau);

}  // namespace h2
