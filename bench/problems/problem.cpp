#include "problems/problem.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace h2::bench {
namespace {

template <class T>
void add_product(const Csr& a, Indices rows, const T* x, T* y) {
    const auto* values = reinterpret_cast<const T*>(a.values.data());
    for (std::size_t i = 0; i < rows.size(); ++i)
        for (Index k = a.row_start[rows[i]]; k < a.row_start[rows[i] + 1]; ++k)
            y[i] += values[k] * x[a.columns[k]];
}

template <class T>
void add_product(const Problem& problem, Indices rows, const T* x, T* y) {
    if (problem.sparse) return add_product(*problem.sparse, rows, x, y);
    constexpr Index panel = 32;
    const Index m = std::ssize(rows);
    std::vector<T> block(m * panel);
    for (Index next = 0; next < problem.n;) {
        std::vector<Index> columns;
        for (; next < problem.n && std::ssize(columns) < panel; ++next)
            if (x[next] != T(0)) columns.push_back(next);
        problem.entries(rows, columns, reinterpret_cast<double*>(block.data()), m);
        for (Index j = 0; j < std::ssize(columns); ++j)
            for (Index i = 0; i < m; ++i) y[i] += block[i + j * m] * x[columns[j]];
    }
}

std::vector<Index> checked_rows(const Problem& problem) {
    return sample_rows(problem.n, problem.sparse ? problem.n : 1024);
}

/// x[rows], where an entry is `width` reals.
Vector select(const Vector& x, Indices rows, Index width) {
    Vector part;
    for (const Index i : rows) part.insert(part.end(), &x[i * width], &x[i * width] + width);
    return part;
}

}  // namespace

Vector right_hand_side(const Problem& problem) {
    return problem.source.empty() ? random_vector(problem.reals(), 7) : problem.source;
}

Vector true_product(const Problem& problem, Indices rows, const Vector& x) {
    Vector y(problem.complex ? 2 * rows.size() : rows.size());
    if (problem.complex)
        add_product(problem, rows, reinterpret_cast<const Complex*>(x.data()),
                    reinterpret_cast<Complex*>(y.data()));
    else
        add_product(problem, rows, x.data(), y.data());
    return y;
}

std::vector<Index> sample_rows(Index n, Index count) {
    std::vector<Index> rows(std::min(n, count));
    std::mt19937_64 random(1);
    const Index m = std::ssize(rows);
    for (Index k = 0; k < m; ++k) {
        const Index first = k * n / m, size = (k + 1) * n / m - first;
        rows[k] = first + static_cast<Index>(random() >> 1) % size;
    }
    return rows;
}

double true_residual(const Problem& problem, const Vector& b, const Vector& x) {
    const std::vector<Index> rows = checked_rows(problem);
    return relative_distance(true_product(problem, rows, x), select(b, rows, problem.reals() / problem.n));
}

SquareProbe::SquareProbe(const Problem& problem) : rows(checked_rows(problem)), x(problem.reals()) {
    const Vector random = random_vector(problem.reals(), 5);
    const Index width = problem.reals() / problem.n;
    for (const Index i : rows) std::copy_n(&random[i * width], width, &x[i * width]);
    truth = true_product(problem, rows, true_product(problem, sample_rows(problem.n, problem.n), x));
}

double SquareProbe::error(const Vector& y) const {
    return relative_distance(select(y, rows, std::ssize(truth) / std::ssize(rows)), truth);
}

Vector random_vector(Index n, std::uint64_t seed) {
    std::mt19937_64 random(seed);
    Vector x(n);
    for (double& value : x) value = static_cast<double>(random() >> 11) * 0x1p-52 - 1;
    return x;
}

double norm(const Vector& x) { return std::sqrt(std::inner_product(x.begin(), x.end(), x.begin(), 0.0)); }

double relative_distance(Vector value, const Vector& truth) {
    for (std::size_t i = 0; i < truth.size(); ++i) value[i] -= truth[i];
    return norm(value) / norm(truth);
}

}  // namespace h2::bench
