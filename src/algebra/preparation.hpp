// What happens to a matrix before it is eliminated: scaling and, for a sparse one, moves that bring large
// entries into its diagonal leaves.
#pragma once

#include "factor/equilibrate.hpp"
#include "factor/pivots.hpp"
#include "support/options.hpp"
#include "tree/fronts.hpp"

namespace h2 {

/// S = D_r P A D_c, ready for a method. A must outlive it.
template <class T>
struct Prepared {
    Method method;
    /// P A, on the tree of the factor. It is A itself where that will do.
    std::shared_ptr<const AnyMatrix<T>> matrix;
    Scaling scales;
    double unit = 1;  ///< as in Equilibration
    /// In the user's numbering, row i of P A is row rows[i] of A. It is empty for P = I.
    std::vector<std::int32_t> rows{};
    /// Set if the pattern proves A singular: the user's index, from 0, of a row that has no pivot.
    std::optional<Index> row_without_pivot{};

    /// If set, it is factored exactly, and in single precision unless the threshold is too tight for that.
    std::shared_ptr<const Front> fronts{};

    const ClusterTree& tree() const { return matrix->partition().rows(); }
    /// S. This object must outlive it.
    LinearMap<T> scaled() const { return scaled_map(as_map(*matrix), scales); }
    /// The user's row of A at a position, from 0.
    Index row_at(Index position) const {
        return rows.empty() ? tree().order[position] : rows[tree().order[position]];
    }
};

void require_square(const Partition& partition);

/// A dissection of the graph of P A, by the points of the old tree if it has any. `rows` is as in Prepared.
template <class T>
TreePtr dissect(const SparseMatrix<T>& a, const std::vector<std::int32_t>& rows, Options options);

/// A on its own tree. Every method but LU gets the Hermitian or symmetric part, and needs symmetric scales.
template <class T>
Prepared<T> prepare(const AnyMatrix<T>& a, Method method, Equilibration scaling);

/// Whether the matrix is sparse, and some diagonal entry of S is no safe pivot.
template <class T>
bool needs_matching(const Prepared<T>& given);

/// What is done with a matching of large entries.
enum class Moves {
    pairs,  ///< For a symmetric pattern: unknowns with a weak diagonal join their partners in later leaves.
    rows,   ///< For LU: the rows are permuted, and the new graph is dissected.
    rows_unscaled,  ///< the same, without the matching's scales
};

/// For a sparse matrix with P = I.
template <class T>
Prepared<T> matched(const Prepared<T>& given, Moves moves, const Options& options);

/// For a sparse matrix: the unknowns of replaced pivots join their partners.
template <class T>
Prepared<T> delayed(const Prepared<T>& given, const std::vector<Replacement<T>>& replaced);

/// A sparse matrix with the tree and the P of an earlier one of the same size. Its scales start from those.
template <class T>
Prepared<T> prepare_like(const AnyMatrix<T>& a, const Prepared<T>& earlier);

}  // namespace h2
