// The residual of a solution, with the size of the terms from which each of its entries is formed.
#pragma once

#include "krylov/linear_map.hpp"
#include "solver/heuristics.hpp"

namespace h2 {

/// Of one column.
struct Errors {
    double backward_error = 0;   ///< the largest |r_i| / w_i
    double mean_error = 0;       ///< their root mean square
    double residual = 0;         ///< ‖r‖₂ / ‖b‖₂
    double scaled_residual = 0;  ///< the same for the scaled rows
    double amplification = 0;    ///< ‖x‖∞ / ‖b‖∞ in the scaled system
};

template <class T>
struct Residual {
    Vectors<T> r{0, 0};  ///< B − A X
    Vectors<double> w{
        0, 0};  ///< positive, so that the componentwise backward error is the largest |r_ij| / w_ij
    std::vector<Errors> errors{};
};

/// Fresh memory for r and w costs more than computing them does, so they may be left empty.
enum class Wanted { errors, entries };

enum class Precision { working, extended };

/// A or Aᴴ, as refinement needs it. A must outlive it.
///
/// For a sparse matrix, w is |A| |x| + |b|, with a floor. An H²-matrix has no |A|,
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

    /// The largest entry of B, times the largest row scale, must lie far inside the range of doubles.
    Residual<T> residual(const Vectors<T>& b, const Vectors<T>& x, Precision precision,
                         Wanted wanted = Wanted::entries, double floor = heuristic::weight_floor) const;
    /// The same errors, if r stood for the residual.
    std::vector<Errors> errors(const Vectors<T>& b, const Vectors<T>& x, const Vectors<T>& r,
                               const Vectors<double>& w) const;
    Index bytes() const;

private:
    Residual<T> residual_of_blocks(const Vectors<T>& b, const Vectors<T>& x) const;
    /// rows_of(first, count) returns those rows of r and w.
    template <class Rows>
    std::vector<Errors> tally(const Vectors<T>& b, const Vectors<T>& x, const Rows& rows_of) const;

    std::unique_ptr<const SparseMatrix<T>> adjoint_;
    const SparseMatrix<T>* sparse_;  ///< op(A), unless it has blocks
    LinearMap<T> map_;
    std::vector<double> row_scale_, col_scale_;
    double largest_row_scale_;
    std::vector<double> row_norms_;  ///< of op(A) diag(col_scale), if it has blocks
};

}  // namespace h2
