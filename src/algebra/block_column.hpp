// One block column of a triangular factor, from its accumulators to its finished tiles.
//
// A = L Uᴴ is factored as two lower triangles, each the other's mirror: L_ts = Ã_ts U_ss⁻ᴴ and U_ts = (Ãᴴ)_ts
// L_ss⁻ᴴ, where Ã is the Schur complement. The comments speak of L, with a prime for what belongs to the
// mirror. In a Cholesky factorization, L is its own mirror.
#pragma once

#include "algebra/row_packer.hpp"
#include "update/accumulator.hpp"

namespace h2 {

/// A triangular factor under construction.
template <class T>
struct Unfinished {
    ClusterBasis<T> v;  ///< rows of Ã and of L, and columns of the mirror's Ã; append-only
    ClusterBasis<T> w;  ///< columns of L; W_s is built once, when column s ends
    RowPacker<T> packer;
    const Source<T>& source;
    const Partition& partition;
    double tau;
    Unfinished* mirror = nullptr;

    Frame<T> frame() { return {v, mirror->v, source, tau}; }
};

/// The blocks (t, s), t ≥ s, of one cluster s. Its steps run in the order of their declaration.
template <class T>
class BlockColumn {
public:
    /// The column of the root, which puts its diagonal tile in `root`.
    BlockColumn(Unfinished<T>& l, std::unique_ptr<Tile<T>>& root);

    const Cluster& cluster() const { return s_; }

    /// Resolves the far blocks, and finds the part V′_s Tᴴ of the column basis that they and those of s's
    /// ancestors use.
    void weigh();
    /// To be called once the mirror has been weighed too, as that is the last to extend V_s.
    void open_row() { l_.packer.open_row(s_, l_.v); }

    /// For a leaf: the entries of Ã_ss.
    Matrix<T> diagonal_block();
    /// For a leaf: the dense tiles, and X = L′_ss⁻¹ V′_s Tᴴ.
    void divide_by(Pivoted<T> mirror_diagonal);

    /// Otherwise: the column of son j, updated by those of the sons before it.
    BlockColumn son(int j, const BlockColumn& mirror) const;
    /// Takes the rows of X that the finished column of the next son has found.
    void take(BlockColumn& son);

    /// W_s, from X = W_s R.
    void build_basis();
    /// The far tiles, and the cores of all.
    void set_cores(const BlockColumn& mirror);
    /// Hands the tiles to the packer, and packs row s.
    void finish(const BlockColumn& mirror, Pivoted<T> diagonal);

private:
    struct Entry {
        Accumulator<T> sum;
        std::unique_ptr<Tile<T>>* slot;  ///< emptied if the block turns out to be zero
        Index first = 0, rows = 0;       ///< of a far block: where its core lies in the stacked weight
        Tile<T>* tile() const { return slot->get(); }
    };

    BlockColumn(Unfinished<T>& l, const Cluster& s, Matrix<T> phi) : l_(l), s_(s), phi_(std::move(phi)) {}
    bool is_own_mirror() const { return l_.mirror == &l_; }
    const Tile<T>& diagonal() const { return *panel_.front().tile(); }
    std::span<Entry> off_diagonal() { return std::span(panel_).subspan(1); }
    ConstView<T> gamma(const Entry& far) const { return gamma_.row_range(far.first, far.rows); }
    void enlist(Accumulator<T> sum, std::unique_ptr<Tile<T>>& slot);
    void split_rows();
    Matrix<T> overlap_with(const BlockColumn& mirror) const;
    Matrix<T> column_weight(const BlockColumn& mirror) const;

    Unfinished<T>& l_;
    const Cluster& s_;
    List<Entry> panel_;    ///< the diagonal block first
    Index unsplit_ = 0;    ///< how many blocks the panel came with; the later ones are parts of those
    Matrix<T> phi_;        ///< the far blocks of s's ancestors are ≈ (orthonormal) Φ V′_sᴴ
    Matrix<T> gamma_, t_;  ///< Φ and the far blocks' cores, stacked, are ≈ Γ T with an orthonormal Γ
    List<Matrix<T>> x_;  ///< X = L′_ss⁻¹ V′_s Tᴴ: for a leaf as it is, otherwise by son and in the son's W
    Matrix<T> r_;
    List<Matrix<T>> son_overlaps_;
    Matrix<T> overlap_;  ///< W_sᴴ W′_s, unless that is the identity
};

}  // namespace h2
