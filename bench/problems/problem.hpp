// A benchmark problem: the true matrix, in the form in which a user would hold it.
#pragma once

#include <h2arith.h>

#include <complex>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace h2::bench {

using Index = std::int64_t;
using Indices = std::span<const Index>;
using Complex = std::complex<double>;
/// Real numbers, or for a complex problem (re, im) pairs, as the library takes them.
using Vector = std::vector<double>;

/// Compressed sparse rows, from 0, with both triangles and sorted rows.
struct Csr {
    std::vector<Index> row_start{0}, columns;
    Vector values;

    void add(Index column, double value) {
        columns.push_back(column);
        values.push_back(value);
    }
    void add(Index column, Complex value) {
        add(column, value.real());
        values.push_back(value.imag());
    }
    void end_row() { row_start.push_back(std::ssize(columns)); }
};

/// Writes A(rows[i], columns[j]) to block[i + j·ld]. Reentrant.
using Entries = std::function<void(Indices rows, Indices columns, double* block, Index ld)>;

/// The arguments of h2_matrix_from_kernel.
struct Kernel {
    std::int32_t kind;
    double length, shift;
};

/// An n×n matrix: `sparse`, or else dense and given by `entries`.
struct Problem {
    std::string name;
    Index n = 0;
    std::int32_t dim = 0;  // 0 without coordinates
    Vector points{};       // coordinate d of unknown i at i·dim + d
    std::optional<Csr> sparse{};
    Entries entries{};
    std::optional<Kernel> kernel{};  // the same matrix as `entries`, if the library has its kernel built in
    std::int32_t symmetry = H2_HERMITIAN;  // exactly
    bool complex = false;
    Vector source{};  // the right-hand side, if the problem has its own

    /// The length of a Vector with one entry for each unknown.
    Index reals() const { return complex ? 2 * n : n; }
};

/// The problem's own, or else a random one, which excites the whole spectrum.
Vector right_hand_side(const Problem& problem);

/// (A x)[rows], from the true entries. Cost: the entries of these rows, in the columns where x is not 0.
Vector true_product(const Problem& problem, Indices rows, const Vector& x);

/// `count` rows, one drawn from each of as many equal ranges; all rows if there are no more.
std::vector<Index> sample_rows(Index n, Index count);

/// ‖b − A x‖ / ‖b‖ with the true entries:
/// on all rows of a sparse matrix, on 1,024 sampled ones of a dense matrix.
double true_residual(const Problem& problem, const Vector& b, const Vector& x);

/// A vector x, and A² x on some rows, from the true entries. For a dense matrix, x is 0 outside these rows,
/// so that A x is cheap too.
struct SquareProbe {
    explicit SquareProbe(const Problem& problem);
    /// The relative error on these rows of y ≈ A² x.
    double error(const Vector& y) const;

    std::vector<Index> rows;
    Vector x, truth;
};

/// Entries uniform in [−1, 1), the same on every platform.
Vector random_vector(Index n, std::uint64_t seed);

double norm(const Vector& x);

/// ‖value − truth‖ / ‖truth‖.
double relative_distance(Vector value, const Vector& truth);

}  // namespace h2::bench
