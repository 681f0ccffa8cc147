// The sparse problems: stencils on grids, and Matrix Market files.
#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <utility>

#include "cli/matrix_market.hpp"
#include "cli/text_file.hpp"
#include "problems/catalog.hpp"

namespace h2::bench {
namespace {

/// The (2·dim + 1)-point Laplacian with zero boundary values.
Problem stencil(std::string name, int dim, Index side) {
    std::vector<Index> stride{1};
    for (int d = 0; d < dim; ++d) stride.push_back(stride.back() * side);
    Problem problem{std::move(name), stride.back(), dim};
    Csr& a = problem.sparse.emplace();
    a.columns.reserve((2 * dim + 1) * problem.n);
    a.values.reserve((2 * dim + 1) * problem.n);
    problem.points.reserve(dim * problem.n);
    for (Index i = 0; i < problem.n; ++i) {
        const auto node = [&](int d) { return i / stride[d] % side; };
        for (int d = dim - 1; d >= 0; --d)
            if (node(d) > 0) a.add(i - stride[d], -1.0);
        a.add(i, 2.0 * dim);
        for (int d = 0; d < dim; ++d) {
            if (node(d) + 1 < side) a.add(i + stride[d], -1.0);
            problem.points.push_back(static_cast<double>(node(d) + 1) / static_cast<double>(side + 1));
        }
        a.end_row();
    }
    return problem;
}

}  // namespace

Problem fem2d(Index side) { return stencil("fem2d", 2, side); }

Problem fem3d(Index side) { return stencil("fem3d", 3, side); }

Problem convection(Index side) {
    constexpr double viscosity = 1e-5;
    Problem problem = stencil("convection", 2, side);
    problem.symmetry = H2_GENERAL;
    Csr& a = *problem.sparse;
    const double h = 1 / static_cast<double>(side + 1);
    for (Index i = 0; i < problem.n; ++i) {
        const double x = 2 * problem.points[2 * i] - 1, y = 2 * problem.points[2 * i + 1] - 1;
        const std::array wind{2 * y * (1 - x * x), -2 * x * (1 - y * y)};
        for (Index k = a.row_start[i]; k < a.row_start[i + 1]; ++k) {
            const Index offset = a.columns[k] - i;
            const double speed = wind[std::abs(offset) == 1 ? 0 : 1];
            const double transport = offset == 0 ? std::abs(wind[0]) + std::abs(wind[1])
                                                 : std::min(0.0, offset > 0 ? speed : -speed);
            a.values[k] = viscosity * a.values[k] + h * transport;
        }
    }
    return problem;
}

Problem matrix_market(const std::string& path) {
    const cli::MatrixFile file = cli::read_matrix_market(path);
    const auto refuse = [&](const std::string& cause) { throw cli::FileError(path + ": " + cause); };
    if (file.rows != file.columns || file.rows == 0)
        refuse("the matrix is " + std::to_string(file.rows) + " by " + std::to_string(file.columns) +
               "; a system needs a square one with at least one row");

    Problem problem{std::filesystem::path(path).filename().string(), file.rows};
    Csr& a = problem.sparse.emplace();
    problem.complex = file.field == cli::Field::complex;
    problem.symmetry = file.symmetry == cli::Symmetry::hermitian ? H2_HERMITIAN
                       : file.symmetry == cli::Symmetry::symmetric
                           ? (problem.complex ? H2_SYMMETRIC : H2_HERMITIAN)
                           : H2_GENERAL;
    auto entry = file.entries.begin();
    for (Index i = 0; i < problem.n; ++i) {
        if (entry == file.entries.end() || entry->row != i)
            refuse("row " + std::to_string(i + 1) + " has no entries, so the matrix is singular");
        for (; entry != file.entries.end() && entry->row == i; ++entry)
            problem.complex ? a.add(entry->column, entry->value) : a.add(entry->column, entry->value.real());
        a.end_row();
    }
    return problem;
}

}  // namespace h2::bench
