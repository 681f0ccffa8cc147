// What the tasks of a layered factorization know of each node. docs/layered.md has the notation.
//
// Arrays of two are by side. Side 0 is the equation L Mᴴ = A, where the mirror M is L, U or L with D. LU has
// the equation U Lᴴ = Aᴴ as side 1.
#pragma once

#include <algorithm>

#include "factor/diagonal_leaves.hpp"
#include "layered/fetch.hpp"
#include "layered/hierarchy.hpp"
#include "layered/rotation.hpp"
#include "matrix/block.hpp"

namespace h2::layered {

template <class T>
struct Node;

/// The stored pair of a node t with u, as t lists it. If they have one level, u lists it too, and one of the
/// two holds X. Otherwise u is a leaf that rests until its own level.
template <class T>
struct Pair {
    Node<T>* u;
    std::array<Matrix<T>, 2> x{};  ///< X_ut
};

/// A near pair, with its block in column t of the factor.
template <class T>
struct Link : Pair<T> {
    std::array<BlockRef<T>, 2> block{};  ///< u × t of A and of Aᴴ
    std::array<Matrix<T>, 2> l{};        ///< L_ut
    /// G_ut, unless that is L_ut. For L D Lᴴ and L D Lᵀ, the second is the core of the mirror.
    std::array<Matrix<T>, 2> own_core{};

    /// For a u that keeps, or so far has, so many unknowns.
    ConstView<T> core(Index side, Index rows) const {
        return (own_core[side].empty() ? l[side] : own_core[side]).row_range(0, rows);
    }
};

template <class T>
struct Node {
    /// The link of a column s to this node.
    struct InRow {
        Node* s;
        Link<T>* link;
    };

    // ---- From the analysis. Lists are sorted by node. ----
    const Cluster* cluster = nullptr;
    Index level = Hierarchy::none, colour = 0;
    Node* father = nullptr;
    std::span<Node> sons;
    List<Link<T>> near;     ///< N(t), with t
    List<Pair<T>> carried;  ///< the other stored pairs
    List<InRow> row;        ///< A leaf also has the columns of deeper levels.

    // ---- From its tasks ----
    Index size = 0, kept = 0;         ///< m and k
    std::array<Matrix<T>, 2> weight;  ///< Z_t
    std::array<Matrix<T>, 2> basis;   ///< U_t of the rows and of the columns of A
    Rotation<T> rotation;
    /// P_tᴴ, and P_t or its conjugate, if it has carried pairs and does not rest.
    Matrix<T> left_projection, right_projection;
    double far_norm = 0;  ///< of U_t Z_t
    DiagonalLeaves<T> pivot;
    BlockDiagonal<T> d;
    PivotRange pivots;

    Index eliminated() const { return size - kept; }
    bool is_leaf() const { return sons.empty(); }
    /// The paper's sons⁺.
    std::span<Node> parts() { return is_leaf() ? std::span<Node>(this, 1) : sons; }

    /// The order s < t, for nodes on the level of t or resting there.
    bool precedes(const Node& t) const {
        if (level != t.level) return level < t.level;
        return colour != t.colour ? colour < t.colour : this < &t;
    }
    /// Whether this node assembles its pair with u.
    bool owns_pair_with(const Node& u) const { return u.level != level || !u.precedes(*this); }
};

/// The entry for u in `near` or `carried`, or NULL.
template <class Pairs, class T>
auto* pair_with(Pairs& pairs, const Node<T>& u) {
    const auto found = std::ranges::lower_bound(pairs, &u, {}, [](const Pair<T>& pair) { return pair.u; });
    return found != pairs.end() && found->u == &u ? &*found : nullptr;
}

}  // namespace h2::layered
