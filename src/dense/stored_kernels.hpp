// SIMD kernels on the numbers of stored matrices. Only stored.* and stored_stream.hpp call them.
// Arrays have no gaps, and no dimension is 0.
#pragma once

#include <array>
#include <vector>

#include "support/types.hpp"

namespace h2 {

/// Kernels that read an array of doubles, or one of 32-bit integers. While they read it, they prefetch as
/// many bytes at the distance `ahead`: upwards if that is positive, otherwise downwards.
struct StreamKernels {
    /// out = step A, for `count` numbers.
    void (*widen)(Index count, const void* a, double step, double* out, Index ahead);

    /// By transposition: y += alpha A x and y += alpha Aᵀ x, for an m × n matrix A.
    std::array<
        void (*)(Index m, Index n, const void* a, double alpha, const double* x, double* y, Index ahead), 2>
        add_product;

    /// By transposition: x = L⁻¹ x and x = L⁻ᵀ x. The array of L's diagonal is followed by that of the
    /// columns below it, which count in units of `step`.
    std::array<void (*)(Index n, const double* diagonal, double step, double* x, Index ahead), 2> solve;
};

/// The kernels for one instruction set.
struct StoredKernels {
    /// The largest modulus. It is not finite if one of the numbers is not.
    double (*largest)(Index count, const double* a);
    /// The 32-bit integers nearest to factor A.
    void (*round)(Index count, const double* a, double factor, std::int32_t* out);

    StreamKernels of_doubles, of_integers;
};

/// Every set that this processor runs, the fastest first.
std::vector<const StoredKernels*> all_stored_kernels();

/// The set in use: the fastest, or NULL if there is none. Only tests change it.
const StoredKernels*& stored_kernels();

}  // namespace h2
