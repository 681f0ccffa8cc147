// A finished layered factorization of a matrix with entries of size 1, laid out for solves.
#pragma once

#include <span>

#include "dense/stored.hpp"
#include "factor/block_diagonal.hpp"
#include "factor/method.hpp"
#include "layered/hierarchy.hpp"

namespace h2::layered {

/// L_ut, and for LU also U_ut. It has all of u's unknowns as rows if u comes after t or rests on t's level,
/// and otherwise those that u keeps.
template <class T>
struct StoredBlock {
    std::int32_t u;
    std::array<Stored<T>, 2> entries;
    Index first_row = 0;  ///< in the workspace of a sweep
};

/// What one node leaves. All is empty if it eliminates nothing.
template <class T>
struct Column {
    std::int32_t colour = 0, size = 0, kept = 0;
    Stored<T> v, r;                        ///< Q = I − V R⁻ᴴ Vᴴ
    std::array<Stored<T>, 2> diagonal;     ///< the triangles L_tt and U_tt
    const std::int32_t* pivots = nullptr;  ///< of L_tt, as in Pivoted
    std::span<StoredBlock<T>> blocks;

    // A sweep has a workspace with the unknowns of all nodes. It begins with the leaves, in the tree's order.
    Index first_row = 0;   ///< of its own there
    Index first_kept = 0;  ///< of those that it keeps, among its father's
    Index position = 0;    ///< of those that it eliminates, in the order of elimination

    Index eliminated() const { return size - kept; }

    /// Sets V, and stores the R that belongs to it as it has been rounded.
    void set_reflections(Arena& arena, const Stored<T>& vectors);
};

/// M = L G as in Triangles. L is a product of rotations and triangles. Its rows are in the tree's order, and
/// its columns in the order of elimination: by levels from the deepest, and then by colours.
template <class T>
class Layers {
public:
    /// `columns` are by node, and their places in a sweep are set here. They lie in the arenas.
    Layers(Method method, TreePtr tree, Hierarchy hierarchy, std::vector<Column<T>> columns,
           std::vector<Arena> arenas);

    BlockDiagonal<T> d;  ///< in the order of elimination; empty unless the method has one

    Method method() const { return method_; }
    const Hierarchy& hierarchy() const { return hierarchy_; }
    const std::vector<Column<T>>& columns() const { return columns_; }

    /// X = op(part)⁻¹ X, and X = op(part) X. If there is a `scale`, the part is diag(scale)⁻¹ L or
    /// G diag(scale)⁻¹. Cost: each stored number is read once, and V twice.
    void solve(Part part, View<T> x, bool adjoint, const double* scale) const;
    void multiply(Part part, View<T> x, bool adjoint, const double* scale) const;

    Determinant<T> determinant() const;
    /// Without the tree.
    Index bytes() const;

private:
    class Sweep;

    /// A block with the column that it belongs to.
    struct Entry {
        const Column<T>* column;
        const StoredBlock<T>* block;
    };

    /// The columns of one colour on one level. None has a block in the rows of another.
    struct Phase {
        std::vector<const Column<T>*> columns;
        std::vector<Entry> by_rows;  ///< their blocks, sorted by first row
        Index entries = 0;           ///< of one side
    };

    void place_columns();
    void place_blocks(Phase& phase);
    /// Applies L or U, or an inverse or adjoint of it.
    void sweep(Index side, View<T> x, bool inverse, bool adjoint, const double* scale) const;
    void apply(Part part, View<T> x, bool inverse, bool adjoint, const double* scale) const;

    Method method_;
    TreePtr tree_;
    Hierarchy hierarchy_;
    std::vector<Column<T>> columns_;
    std::vector<Arena> arenas_;
    std::vector<Phase> phases_;  ///< in the order of elimination
    Index workspace_rows_ = 0;
};

}  // namespace h2::layered
