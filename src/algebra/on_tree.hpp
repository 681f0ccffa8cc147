// A sparse matrix has no blocks yet, so it can follow the tree of the matrix or factor that it is combined
// with. That keeps saved ones useful when a later release dissects the same graph in another way.
#pragma once

#include "matrix/any_matrix.hpp"
#include "matrix/reorder.hpp"

namespace h2 {

/// A as arithmetic needs it: unfolded or, if it is sparse and has the size of the tree, on that tree. A must
/// outlive it.
template <class T>
class OnTree {
public:
    OnTree(const AnyMatrix<T>& a, const TreePtr& tree) : given_(a) {
        if (a.sparse() != nullptr && a.rows() == tree->size() && !same_clusters(a.partition().rows(), *tree))
            moved_.emplace(reorder(*a.sparse(), tree));
    }

    const AnyMatrix<T>& operator*() const { return moved_ ? *moved_ : *given_; }

private:
    Unfolded<T> given_;
    std::optional<AnyMatrix<T>> moved_;
};

}  // namespace h2
