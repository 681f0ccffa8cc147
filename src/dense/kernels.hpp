// SIMD kernels for small real operands, where a BLAS call costs more than its arithmetic.
// Only src/dense calls them. Arrays are column-major, and no dimension is 0.
#pragma once

#include <vector>

#include "support/types.hpp"

namespace h2 {

/// A matrix with entry (i, j) at data[i row_step + j col_step].
struct Strided {
    const double* data;
    Index row_step, col_step;
};

/// The kernels for one instruction set.
struct Kernels {
    const char* name;

    /// C = alpha A B + beta C for an m × k matrix A and a k × n matrix B. With beta = 0, C is not read.
    void (*gemm)(Index m, Index n, Index k, double alpha, const double* a, Index lda, const Strided& b,
                 double beta, double* c, Index ldc);

    /// y = alpha Aᵀ x + beta y for an m × n matrix A. With beta = 0, y is not read.
    void (*dots)(Index m, Index n, double alpha, const double* a, Index lda, const double* x, double beta,
                 double* y);

    /// B = Aᵀ for an m × n matrix A.
    void (*transpose)(Index m, Index n, const double* a, Index lda, double* b, Index ldb);

    /// B = alpha A + beta B for m × n matrices. With beta = 0, B is not read.
    void (*axpby)(Index m, Index n, double alpha, const double* a, Index lda, double beta, double* b,
                  Index ldb);

    /// The squared norm of each column of an m × n matrix. Returns their sum.
    double (*column_norms)(Index m, Index n, const double* a, Index lda, double* norms);

    /// B = B U⁻¹ for an m × n matrix B, with columns `ldb` apart, and an upper triangular U. Steps may be
    /// negative.
    void (*solve_right)(Index m, Index n, const Strided& u, double* b, Index ldb);

    /// As h2::cholesky().
    Index (*cholesky)(Index n, double* a, Index lda, double floor);
};

/// The fastest set that this processor runs, or NULL if BLAS has to serve.
const Kernels* best_kernels() noexcept;

/// Every set that this processor runs.
std::vector<const Kernels*> all_kernels();

inline const Kernels* kernels() {
    static const Kernels* const best = best_kernels();
    return best;
}

}  // namespace h2
