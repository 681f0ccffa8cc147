#include "problems/problem.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace h2::bench {
namespace {

Vector sparse_product(const Csr& a, Indices rows, const Vector& x) {
    Vector y(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i)
        for (Index k = a.row_start[rows[i]]; k < a.row_start[rows[i] + 1]; ++k)
            y[i] += a.values[k] * x[a.columns[k]];
    return y;
}

Vector dense_product(const Entries& entries, Indices rows, const Vector& x) {
    constexpr Index panel = 32;
    const Index m = std::ssize(rows), n = std::ssize(x);
    Vector y(m), block(m * panel);
    std::vector<Index> columns;
    for (Index first = 0; first < n; first += panel) {
        columns.resize(std::min(panel, n - first));
        std::iota(columns.begin(), columns.end(), first);
        entries(rows, columns, block.data(), m);
        for (Index j = 0; j < std::ssize(columns); ++j)
            for (Index i = 0; i < m; ++i) y[i] += block[i + j * m] * x[first + j];
    }
    return y;
}

}  // namespace

Vector true_product(const Problem& problem, Indices rows, const Vector& x) {
    return problem.sparse ? sparse_product(*problem.sparse, rows, x)
                          : dense_product(problem.entries, rows, x);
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
    const std::vector<Index> rows = sample_rows(problem.n, problem.sparse ? problem.n : 1024);
    Vector r = true_product(problem, rows, x), sampled_b(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
        sampled_b[i] = b[rows[i]];
        r[i] -= sampled_b[i];
    }
    return norm(r) / norm(sampled_b);
}

Vector random_vector(Index n, std::uint64_t seed) {
    std::mt19937_64 random(seed);
    Vector x(n);
    for (double& value : x) value = static_cast<double>(random() >> 11) * 0x1p-52 - 1;
    return x;
}

double norm(const Vector& x) { return std::sqrt(std::inner_product(x.begin(), x.end(), x.begin(), 0.0)); }

}  // namespace h2::bench
