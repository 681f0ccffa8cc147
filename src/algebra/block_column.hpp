// One block column of the unknown X in X Mᴴ = A, for a triangular M, from its accumulators to its finished
// tiles: X_ts = Ã_ts M_ss⁻ᴴ, where Ã_ts = A_ts − Σ X_tr M_srᴴ over the columns r that come before s.
//
// In a substitution, the mirror M is given. In A = L Uᴴ, the lower triangles L and U are each other's mirror,
// and in a Cholesky factorization L is its own. A prime marks what belongs to the mirror.
#pragma once

#include "dense/pivoted.hpp"
#include "update/accumulator.hpp"

namespace h2 {

enum class Shape { lower, full };

template <class T>
struct Unknown {
    Frame<T> frame;      ///< of Ã: V also serves the rows of X, and V′ those of M
    ClusterBasis<T>& w;  ///< of X's columns; W_s is built once, when column s ends
    const Partition& partition;
    Shape shape;
};

/// The blocks (t, s) of one cluster s. Its steps run in the order of their declaration.
template <class T>
class BlockColumn {
public:
    /// The column of the root, which puts its tile in `root`.
    BlockColumn(const Unknown<T>& x, std::unique_ptr<Tile<T>>& root);

    const Cluster& cluster() const { return s_; }
    /// If X is lower triangular.
    Tile<T>& diagonal() const { return *panel_.front().tile(); }

    /// Resolves the far blocks, and finds the part V′_s Tᴴ of the column basis that they and those of s's
    /// ancestors use.
    void weigh();

    /// For a leaf of a lower triangular X: the entries of Ã_ss.
    Matrix<T> diagonal_block();
    /// For a leaf: the dense tiles, and Z = M_ss⁻¹ V′_s Tᴴ. M_ss is `leaf`, or its adjoint.
    void divide_by(Pivoted<T> leaf, bool adjoint = false);

    /// Otherwise: the column of son j, updated by the sons taken so far. `mirror` is the tile M_ss.
    BlockColumn son(int j, const Tile<T>& mirror) const;
    /// Takes the rows of Z that the finished column of a son has found.
    void take(BlockColumn& son);

    /// W_s, from Z = W_s R.
    void build_basis();
    /// R: the far blocks of s and its ancestors are (orthonormal) Rᴴ W_sᴴ.
    ConstView<T> weight() const { return r_; }

    /// The far tiles, and the cores of all tiles against W′, whose weight is R′.
    void set_cores(const ClusterBasis<T>& mirror_w, ConstView<T> mirror_weight);

    /// An error δ Zᴴ in a far block enters X Mᴴ as δ (M Z)ᴴ. Returns a condensed form of M Z: its diagonal
    /// block, its far blocks and its near blocks. Simpler weights make the error hundreds of times as large.
    Matrix<T> error_weight(const BlockColumn& mirror) const;

    /// Calls visit(tile, Γ) for each finished dense or far tile off the diagonal. A far one is V_t Γ Zᴴ.
    template <class Visit>
    void for_each_leaf_tile(const Visit& visit) const {
        for (Index p = first_off_diagonal(); p < length(panel_); ++p)
            if (const Tile<T>* tile = panel_[p].tile();
                tile != nullptr && tile->kind != BlockKind::subdivided)
                visit(*tile, gamma(panel_[p]));
    }

private:
    struct Entry {
        Accumulator<T> sum;
        std::unique_ptr<Tile<T>>* slot;  ///< NULL once the block has turned out to be zero
        Index first = 0, rows = 0;       ///< of a far block: where its core lies in the stacked weight
        Tile<T>* tile() const { return slot != nullptr ? slot->get() : nullptr; }
    };
    /// What a finished son leaves.
    struct Son {
        int j;
        Matrix<T> z;  ///< its rows of Z, in its own W
    };

    BlockColumn(const Unknown<T>& x, const Cluster& s, Matrix<T> phi) : x_(x), s_(s), phi_(std::move(phi)) {}
    Index first_off_diagonal() const { return x_.shape == Shape::lower ? 1 : 0; }
    std::span<Entry> off_diagonal() { return std::span(panel_).subspan(first_off_diagonal()); }
    ConstView<T> gamma(const Entry& far) const { return gamma_.row_range(far.first, far.rows); }
    void enlist(Accumulator<T> sum, std::unique_ptr<Tile<T>>& slot);
    void split_rows();

    const Unknown<T>& x_;
    const Cluster& s_;
    List<Entry> panel_;  ///< the diagonal block first, if there is one
    Index unsplit_ = 0;  ///< how many blocks the panel came with; the later ones are parts of those
    Matrix<T> phi_;  ///< in the columns s, the far blocks of its ancestors in Ã are (orthonormal) Φ V′_sᴴ
    Matrix<T> gamma_, t_;  ///< Φ and the far blocks' cores, stacked, are ≈ Γ T with an orthonormal Γ
    List<Son> sons_;
    Matrix<T> z_, r_;
    List<Matrix<T>> son_overlaps_;
    Matrix<T> overlap_;  ///< W_sᴴ W′_s, unless the two are one basis
};

}  // namespace h2
