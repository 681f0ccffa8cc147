// The solver's choice of a factorization, and what it tries when that does not serve.
#pragma once

#include "algebra/attempt.hpp"
#include "algebra/tightening.hpp"
#include "solver/coarse_space.hpp"

namespace h2 {

/// A factor of A. It is not checked, since refinement checks every solution. A must outlive it.
template <class T>
class Factoring {
public:
    /// Cholesky if that works, otherwise LDL if A is symmetric, and otherwise LU.
    Factoring(const AnyMatrix<T>& a, const Options& options);
    /// For new values: the same plan and threshold as before, if A allows it.
    Factoring(const AnyMatrix<T>& a, const Factoring& earlier);

    /// Factors again more tightly or, after the tightest threshold, by the next plan. Returns false if there
    /// is none. It leaves the factor as it was unless it returns true.
    bool improve();

    const FactorPtr<T>& factor() const { return now_.factor; }
    double threshold() const { return now_.thresholds.threshold(); }
    /// Whether refinement is expected to take tens of steps.
    bool is_loose() const;
    double least_pivot() const { return now_.least_pivot; }
    Index attempts() const { return attempts_; }
    /// Beside A.
    Index bytes() const;

    /// The approximate inverse, and the scales that give A entries of size 1, in the order of A's tree.
    LinearMap<T> inverse() const;
    Scaling scales() const;

private:
    enum class Plan {
        strong_only,  ///< a loose Cholesky factor of an anisotropic matrix without its weak couplings
        by_symmetry,
        by_rows,  ///< LU, with a matching of the rows
        raising   ///< small pivots are left to refinement, which suits a matrix with many null vectors
    };

    struct State {
        Plan plan = Plan::by_symmetry;
        Prepared<T> prepared{};
        Tightening thresholds{0};
        FactorPtr<T> factor{};
        double least_pivot = 0;
        std::shared_ptr<const CoarseSpace<T>> coarse{};  ///< of a loose factor
    };

    State first_state() const;
    /// That, or the plan before it where it applies.
    State cheapest_state() const;
    std::optional<State> next_plan(const State& state) const;
    /// Factors by the state's plan or, if that runs out of pivots, by a later one.
    std::optional<State> carry_out(State state);
    void factor(State& state);
    void start(State state);

    const AnyMatrix<T>* a_;
    Options options_;
    Index attempts_ = 0;
    State now_;
};

}  // namespace h2
