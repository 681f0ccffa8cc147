// A coarse correction for a loose Cholesky factor.
//
// Truncation spoils a factor most for the smooth vectors of low energy. On a small part of the mesh, these
// are nearly constant or, in an elastic body, rigid motions. The columns of Z are such vectors for each part,
// and A is inverted exactly on their span: with Q = Z (Zᴴ A Z)⁻¹ Zᴴ, the preconditioner M becomes M + Q (I −
// A M). One step with that leaves a residual orthogonal to Z. On such residuals it equals the Hermitian Q +
// (I − Q A) M (I − A Q), so CG may follow (Tang, Nabben, Vuik and Erlangga, 2009, where it is A-DEF2).
#pragma once

#include "factor/factor.hpp"

namespace h2 {

/// The vectors of low energy that are known.
enum class LowEnergy {
    unknown,
    constants,      ///< of diffusion, whose entries off the diagonal are mostly negative
    rigid_motions,  ///< of displacements: as many consecutive unknowns at each point as it has coordinates
    translations    ///< of displacements without such points
};

/// For a positive diagonal.
template <class T>
LowEnergy low_energy(const SparseMatrix<T>& a);

/// A tall matrix whose rows consist of runs of `width` entries, each for the columns of one part.
template <class T>
struct Tall {
    Index width;
    std::vector<std::int32_t> rows{}, parts{};  ///< of each run
    std::vector<T> values{};
};

template <class T>
class CoarseSpace {
public:
    /// For a Hermitian A on a dissection tree. It is NULL if Zᴴ A Z is not positive definite. Cost: a few
    /// products with A.
    static std::shared_ptr<const CoarseSpace> of(const SparseMatrix<T>& a);

    /// This object must outlive the result.
    LinearMap<T> around(LinearMap<T> m) const;
    Index bytes() const;

    CoarseSpace(Tall<double> z, Tall<T> a_z, FactorPtr<T> coarse)
        : z_(std::move(z)), a_z_(std::move(a_z)), coarse_(std::move(coarse)) {}

private:
    /// (Zᴴ A Z)⁻¹ C.
    std::vector<T> solve(std::vector<T> c) const;

    Tall<double> z_;
    Tall<T> a_z_;
    FactorPtr<T> coarse_;
};

}  // namespace h2
