// Turns the tiles of a triangular factor into a packed triangle, while the factorization is still running.
#pragma once

#include "algebra/triangle.hpp"
#include "update/tile.hpp"

namespace h2 {

/// Appending leaves directions in V that the factor does not need, so V is recompressed: weights top-down,
/// then truncation bottom-up. All of block row t is known when block column t begins, and none of it is used
/// after that column ends. The recompression therefore runs within the factorization's own recursion, and
/// tiles live only as long as they border on the part that is not factored yet.
template <class T>
class RowPacker {
public:
    RowPacker(const TreePtr& tree, double tau) : triangle_(tree), rows_(tree->clusters.size()), tau_(tau) {}

    /// Notes a finished tile, which must live until its row is packed.
    void add_dense(const Tile<T>& tile) { row(*tile.t).dense.push_back(&tile); }
    /// A change δ of the far tile's row basis V_t changes the factorization by ‖δ weightᴴ‖.
    void add_far(const Tile<T>& tile, Matrix<T> weight) {
        row(*tile.t).far.push_back(&tile);
        row(*tile.t).weights.push_back(std::move(weight));
    }

    /// Finds the total weight of t. Its father's must be known, and V_t must not grow any more.
    void open_row(const Cluster& t, const ClusterBasis<T>& v);
    /// Truncates V_t and packs row t, after the rows of its sons.
    void pack_row(const Cluster& t, const ClusterBasis<T>& v, ConstView<T> w, Pivoted<T> diagonal);

    Triangle<T> take() {
        triangle_.adopt(std::move(arena_));
        return std::move(triangle_);
    }

private:
    struct Row : Pooled<Row> {
        List<const Tile<T>*> far, dense;
        List<Matrix<T>> weights;
        Matrix<T> z;       ///< the total weight; its columns belong to V_t
        Matrix<T> change;  ///< Q_tᴴ V_t for the truncated basis Q
    };

    Row& row(const Cluster& t) {
        if (!rows_[t.id]) rows_[t.id] = std::make_unique<Row>();
        return *rows_[t.id];
    }

    Triangle<T> triangle_;
    Arena arena_;
    std::vector<std::unique_ptr<Row>> rows_;  ///< by cluster
    double tau_;
};

}  // namespace h2
