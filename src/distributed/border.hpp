// The blocks between the subdomain of this process and those of all others.
#pragma once

#include "distributed/ghosts.hpp"
#include "matrix/cluster_basis.hpp"

namespace h2 {

/// A cluster t has bases of its own for what lies outside the subdomain, with skeletons t̃ as in
/// assemble/skeleton.hpp. A far block is V_t G_t A(t̃, s̃) G_sᴴ W_sᴴ. The owner of s sends the *charges*
/// G_sᴴ W_sᴴ x, and the owner of t keeps G_t A(t̃, s̃). A near leaf has all its rows as its skeleton, and its
/// entries of x as its charges.
template <class T>
struct Border {
    /// The block between an own piece and the charges from `first` on.
    struct Coupling {
        Piece own;
        Index first;
        Matrix<T> values;
    };

    bool hermitian = false;
    ClusterBasis<T> rows, cols;  ///< V and W; the second is unused if Hermitian
    std::vector<Matrix<T>> g;    ///< of the columns, by cluster id, where charges are sent
    std::vector<Piece> exports;  ///< in the order in which their charges leave
    std::vector<Coupling> couplings;
    Route route;

    Index bytes() const;
};

/// Y += op(B) X, where B is the matrix without the diagonal blocks of the processes. X and Y have the rows of
/// `tree`. All processes call it together.
template <class T>
void add_product(View<T> y, const Border<T>& b, bool adjoint, ConstView<T> x, const ClusterTree& tree,
                 const Network& network);

}  // namespace h2
