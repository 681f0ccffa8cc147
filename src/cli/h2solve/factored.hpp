// The matrix in the library's hands: clustered, factored, and iterated on.
#pragma once

#include "cli/h2solve/system.hpp"
#include "cli/handles.hpp"

namespace h2::cli {

enum class Method { cholesky, lu, matched_lu };

/// Every member throws a Failure if the library does.
/// The system must outlive it, and the options count from 1.
class Factored {
public:
    /// Builds the matrix, with its rows reordered for Method::matched_lu. `hermitian` means exactly so.
    Factored(const System& system, Method method, bool hermitian, const h2_options_t* options);

    /// Replaces the factor by one with the tolerance of these options.
    void factor(const h2_options_t* options);
    const h2_factor_t* handle() const { return factor_.get(); }

    /// The best d for A d = r that CG or GMRES finds within `most_steps`, which it adds to `steps`.
    Vector iterate(const Vector& r, double rtol, Index most_steps, Index& steps) const;

private:
    const Sparse& a_;
    Method method_;
    bool dense_;               ///< whether points cluster the matrix, and a compressed copy of it is factored
    std::vector<Index> rows_;  ///< the file's row at each row of the library's matrix
    Handle<h2_tree_t> tree_;
    Handle<h2_matrix_t> matrix_;  ///< exact
    Handle<h2_factor_t> factor_;
};

}  // namespace h2::cli
