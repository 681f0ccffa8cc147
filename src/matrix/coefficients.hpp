// The coefficients of a block of vectors in a cluster basis.
#pragma once

#include "matrix/cluster_basis.hpp"
#include "matrix/vectors.hpp"

namespace h2 {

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
    View<T> all() const { return values_; }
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

/// x̂_s = W_sᴴ x for s and all clusters below it. They must be zero before.
template <class T>
void forward_transform(const Cluster& s, const ClusterBasis<T>& w, ConstView<T> x, Coefficients<T>& x_hat);

/// y += V_t ŷ_t for t and all clusters below it. It overwrites ŷ.
template <class T>
void backward_transform(const Cluster& t, const ClusterBasis<T>& v, Coefficients<T>& y_hat, View<T> y);

}  // namespace h2
