// The automatic solver: a factor, refinement against the matrix, and the decisions between the two.
#pragma once

#include "algebra/transposition.hpp"
#include "solver/exact_operator.hpp"
#include "solver/factoring.hpp"
#include "solver/refinement.hpp"
#include "support/progress.hpp"

namespace h2 {

/// Vectors are in the order of the matrix's tree. A failure leaves it fit for use.
template <class T>
class Solver {
public:
    Solver(const AnyMatrix<T>& a, const Options& options);
    /// For a matrix that is like that of an earlier solver.
    Solver(const AnyMatrix<T>& a, const Solver& earlier);

    const ClusterTree& tree() const { return a_->partition().rows(); }
    const Options& options() const { return options_; }
    const Factoring<T>& factoring() const { return factoring_; }
    Index bytes() const;

    /// Solutions are then those of this operator, which must be regular, and A only preconditions it.
    /// Without a callback, they are those of A again.
    void set_operator(OperatorCallback callback, void* user);

    /// X = op(A)⁻¹ X. If the goal is missed, X is the best that was found, and the result says why.
    /// Throws Status::singular if there is no solution.
    std::optional<Error> solve(Transposition op, View<T> x);

    // Of the last solve, each the largest over its columns:
    Index steps() const { return last_.steps; }
    double residual() const { return last_.residual; }
    double backward_error() const { return last_.backward_error; }
    /// It is found on demand, for the column with the largest backward error.
    double forward_error();

    Index nullity();

private:
    struct Record {
        Index steps = 0;
        double residual = 0, backward_error = 0;
        bool adjoint = false;
        Vectors<T> b{0, 0}, x{0, 0};  ///< the column with that backward error
        std::optional<ErrorEstimate> estimate{};
    };

    /// Why A may be singular.
    enum class Suspicion {
        none,
        large_error,  ///< The solution is good as far as its residual goes.
        large_residual
    };

    /// The phase "iteration", which starts again after a factorization has come between.
    class Iteration;

    /// Whether the factor is as near to A as A can be to the user's operator.
    bool is_at_best() const;
    System<T> system(bool adjoint, Iteration& iteration);
    Refined<T> solve_panel(bool adjoint, const Vectors<T>& b, Iteration& iteration);
    bool has_doubtful_pivot() const;
    Suspicion suspicion(const System<T>& system, const Vectors<T>& b, const Refined<T>& refined);
    /// Returns whether it has found null vectors that were not known.
    bool search_null_space(Suspicion reason, Iteration& iteration);
    void require_solution(const System<T>& system, const Vectors<T>& b, double residual) const;
    Error missed_goal(Ending ending, const Record& record) const;

    std::unique_ptr<const AnyMatrix<T>> a_;
    Options options_;
    Factoring<T> factoring_;
    Scaling scales_;                                       ///< of the first factor
    std::array<std::optional<Operator<T>>, 2> operators_;  ///< A and Aᴴ, once they are needed
    std::optional<NullSpace<T>> null_space_;               ///< once it is known
    bool is_examined_ = false;         ///< A solution has been examined for signs of null vectors.
    bool is_searched_ = false;         ///< The last search for them could tell.
    bool is_ill_conditioned_ = false;  ///< as that examination has shown
    ExactOperator exact_;
    Record last_;
};

}  // namespace h2
