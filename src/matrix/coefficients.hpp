// Blocks of vectors, and their coefficients in a cluster basis.
#pragma once

#include "matrix/cluster_basis.hpp"

namespace h2 {

/// A block of k vectors. It is stored as its adjoint, so that the k values of a row lie together: a range of
/// rows is then contiguous, and small products vectorise along k whatever the shape of the matrix block.
template <class T>
class Vectors : public View<T> {
public:
    /// The entries are zero.
    Vectors(Index rows, Index k) : storage_(Matrix<T>::zero(k, rows)) {
        static_cast<View<T>&>(*this) = adj(static_cast<View<T>&>(storage_));
    }
    explicit Vectors(ConstView<T> x) : Vectors(x.rows(), x.cols()) { copy(x, *this); }

private:
    Matrix<T> storage_;
};

template <class V>
V rows_of(V x, const Cluster& t) {
    return x.row_range(t.begin, t.size);
}

/// One rank(t) × k matrix for every cluster t. Brothers lie one below the other, as in Ê of their father.
template <class T>
class Coefficients {
public:
    /// All zero.
    Coefficients(const ClusterTree& tree, const ClusterBasis<T>& basis, Index k)
        : offsets_(offsets(tree, basis)), values_(offsets_.back(), k) {}

    View<T> of(const Cluster& t) const { return range(t.id, 1); }
    View<T> of_sons(const Cluster& t) const { return range(t.first_son->id, t.son_count); }

private:
    static std::vector<Index> offsets(const ClusterTree& tree, const ClusterBasis<T>& basis) {
        std::vector<Index> first(tree.clusters.size() + 1);
        for (const Cluster& t : tree.clusters) first[t.id + 1] = first[t.id] + basis.rank(t);
        return first;
    }
    View<T> range(Index id, Index count) const {
        return values_.row_range(offsets_[id], offsets_[id + count] - offsets_[id]);
    }

    std::vector<Index> offsets_;
    Vectors<T> values_;
};

}  // namespace h2
