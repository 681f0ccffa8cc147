// Nested cluster bases.
#pragma once

#include <vector>

#include "dense/product.hpp"
#include "support/bytes.hpp"
#include "tree/cluster_tree.hpp"

namespace h2 {

/// V_t restricted to a son t′ is V_t′ E_t′. Each cluster stores Ê_t: its sons' transfer matrices E one below
/// the other or, for a leaf, V_t itself. So Ê_t has span(t) rows, unless its rank is 0; then its rows do not
/// matter. The basis is orthonormal if every Ê_t is.
template <class T>
class ClusterBasis {
public:
    ClusterBasis() = default;
    /// Rank 0 throughout.
    explicit ClusterBasis(const ClusterTree& tree) : stacked_(tree.clusters.size()) {}

    Index rank(const Cluster& t) const { return stacked_[t.id].cols(); }

    /// The first row of Ê_t that belongs to son i.
    Index offset(const Cluster& t, int i) const {
        Index rows = 0;
        for (int j = 0; j < i; ++j) rows += rank(t.first_son[j]);
        return rows;
    }
    /// The number of coordinates that t's sons offer: the sum of their ranks, or the size of a leaf.
    Index span(const Cluster& t) const { return t.is_leaf() ? t.size : offset(t, t.son_count); }

    /// Ê_t, always span(t) × rank(t).
    ConstView<T> stacked(const Cluster& t) const {
        return rank(t) == 0 ? ConstView<T>(nullptr, span(t), 0, 0) : stacked_[t.id].view();
    }
    /// E of son i of t.
    ConstView<T> transfer(const Cluster& t, int i) const {
        return stacked(t).row_range(offset(t, i), rank(t.first_son[i]));
    }
    /// Rewrites coefficients in V_t as coefficients in the basis of t.part(i).
    Matrix<T> to_part(const Cluster& t, int i, ConstView<T> x) const {
        return t.is_leaf() ? Matrix<T>(x) : product(transfer(t, i), x);
    }

    /// Where Ê_t is kept. Who changes a rank must also renew the father's Ê.
    Matrix<T>& storage(const Cluster& t) { return stacked_[t.id]; }

    ClusterBasis clone() const {
        ClusterBasis twin;
        twin.stacked_.reserve(stacked_.size());
        for (const Matrix<T>& e : stacked_) twin.stacked_.push_back(e.clone());
        return twin;
    }

    Index bytes() const {
        Index sum = bytes_of(stacked_);
        for (const Matrix<T>& e : stacked_) sum += e.bytes();
        return sum;
    }

private:
    std::vector<Matrix<T>> stacked_;
};

}  // namespace h2
