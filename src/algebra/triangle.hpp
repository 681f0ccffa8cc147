// A finished lower triangular H²-matrix, laid out for solves.
#pragma once

#include "dense/pivoted.hpp"
#include "dense/stored.hpp"
#include "matrix/h2_matrix.hpp"

namespace h2 {

/// A lower triangular H²-matrix in the form that arithmetic takes. Its diagonal leaves hold triangles with
/// zeros above; the true leaf t has their row i as its row pivots[t.begin + i]. Without pivots, the two are
/// the same.
template <class T>
struct LowerMatrix {
    H2Matrix<T> l;
    std::vector<std::int32_t> pivots;
};

/// It is stored by block rows, sons before fathers. That is the order in which a factorization finishes them,
/// and in which a forward solve reads them. Its bases V and W are orthonormal.
template <class T>
class Triangle {
public:
    /// A leaf of the block tree left of the diagonal. Of a dense one, only a window is given.
    template <class Entries>
    struct Piece {
        std::int32_t s;                     ///< the id of the column cluster
        std::int32_t first_row, first_col;  ///< of the window within the block
        Entries entries;
    };
    using Pieces = List<Piece<ConstView<T>>>;

    explicit Triangle(TreePtr tree);
    /// Packs a triangular matrix.
    explicit Triangle(const LowerMatrix<T>& lower);

    /// Adds block row t, after those of its sons. `v` and `w` are Ê_t of the two bases. Only a leaf has a
    /// diagonal. The row goes into `arena`, which must be adopted later. Tasks with arenas of their own may
    /// add different rows at the same time.
    void add_row(Arena& arena, const Cluster& t, ConstView<T> v, ConstView<T> w, const Pieces& far,
                 const Pieces& dense, Pivoted<T> diagonal);
    /// Takes over the memory of an arena, which is left empty. One task at a time.
    void adopt(Arena&& arena);

    /// X = L⁻¹ X, or X = L⁻ᴴ X. Cost: each stored number is read once.
    void solve(View<T> x, bool adjoint) const;
    /// X = L X, or X = Lᴴ X.
    void multiply(View<T> x, bool adjoint) const;

    const ClusterTree& tree() const { return *tree_; }
    /// Cost of each: O(n).
    double log_abs_det() const;
    T det_sign() const;
    /// Without the tree.
    Index bytes() const;

    /// The same matrix with a block tree. `partition` says how its zero blocks will fill in.
    LowerMatrix<T> unpacked(const Partition& partition) const;

private:
    struct Row {
        Stored<T> v, w, diagonal;
        const std::int32_t* pivots;
        std::span<const Piece<Stored<T>>> far, dense;
    };
    class Sweep;

    static std::span<const Piece<Stored<T>>> store(Arena& arena, Piece<Stored<T>>* room,
                                                   const Pieces& pieces);

    TreePtr tree_;
    std::vector<Arena> arenas_;
    std::vector<const Row*> rows_;  ///< by cluster
    std::vector<Index>
        w_offsets_;  ///< by cluster, the sum of the ranks of W before it; set with the last row
};

}  // namespace h2
