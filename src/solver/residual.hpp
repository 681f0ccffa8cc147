// The residual of a solution, with the size of the terms from which each of its entries is formed.
#pragma once

#include "krylov/linear_map.hpp"

namespace h2 {

template <class T>
struct Residual {
    Vectors<T> r;       ///< B − A X
    Vectors<double> w;  ///< positive, so that the componentwise backward error is the largest |r_ij| / w_ij
};

enum class Precision { working, extended };

/// A or Aᴴ, as refinement needs it. A must outlive it.
///
/// For a sparse matrix, w is |A| |x| + |b|, with the floor of solver/heuristics.hpp. An H²-matrix has no |A|,
/// and the rounding error of its products is not that of single entries. There, each row counts with its norm
/// times the largest scaled unknown.
template <class T>
class Operator {
public:
    /// `row_scale` and `col_scale` give op(A) entries of size 1.
    Operator(const AnyMatrix<T>& a, bool adjoint, std::vector<double> row_scale,
             std::vector<double> col_scale);

    /// From now on it is `exact`, for which op(A) only gives the sizes of the rows.
    void replace_by(LinearMap<T> exact);

    const LinearMap<T>& map() const { return map_; }
    const std::vector<double>& row_scale() const { return row_scale_; }
    const std::vector<double>& col_scale() const { return col_scale_; }
    bool has_extended_precision() const { return sparse_ != nullptr; }

    Residual<T> residual(const Vectors<T>& b, const Vectors<T>& x, Precision precision) const;
    Index bytes() const;

private:
    Residual<T> residual_of_blocks(const Vectors<T>& b, const Vectors<T>& x) const;

    std::unique_ptr<const SparseMatrix<T>> adjoint_;
    const SparseMatrix<T>* sparse_;  ///< op(A), unless it has blocks
    LinearMap<T> map_;
    std::vector<double> row_scale_, col_scale_;
    std::vector<double> row_norms_;  ///< of op(A) diag(col_scale), if it has blocks
};

}  // namespace h2
