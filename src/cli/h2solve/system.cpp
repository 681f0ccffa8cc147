#include "cli/h2solve/system.hpp"

#include "cli/h2solve/stop.hpp"

namespace h2::cli {
namespace {

/// A file with one row for each unknown. It may also come transposed, where the shape leaves no doubt.
MatrixFile read_table(const std::string& path, Index n) {
    constexpr Index most_empty_columns = 1000;
    MatrixFile table = read_matrix_market(path);
    if (table.rows != n && table.columns != n)
        stop(Exit::input, path, ": this is ", table.rows, " x ", table.columns,
             ", but it needs one row for each of the ", n, " unknowns");
    if (table.rows != n) {
        std::swap(table.rows, table.columns);
        for (Entry& e : table.entries) std::swap(e.row, e.column);
    }
    if (table.columns == 0) stop(Exit::input, path, ": the file has no columns");
    if (table.columns > std::ssize(table.entries) + most_empty_columns)
        stop(Exit::input, path, ": the size line announces ", table.columns, " columns, but only ",
             table.entries.size(), " entries");
    return table;
}

void read_rhs(const std::string& path, System& system) {
    const MatrixFile table = read_table(path, system.a.size());
    system.complex = system.complex || table.field == Field::complex;
    system.rhs.assign(table.columns, Vector(table.rows));
    for (const auto& [i, j, value] : table.entries) system.rhs[j][i] = value;
}

void read_points(const std::string& path, System& system) {
    constexpr Index most_dimensions = 1000;
    const MatrixFile table = read_table(path, system.a.size());
    if (table.field == Field::complex || table.field == Field::pattern || table.columns > most_dimensions)
        stop(Exit::input, path, ": a point needs from 1 to ", most_dimensions, " real coordinates");
    system.dim = static_cast<std::int32_t>(table.columns);
    system.points.resize(table.rows * table.columns);
    for (const auto& [i, d, value] : table.entries) system.points[i * system.dim + d] = value.real();
}

}  // namespace

System read_system(const Request& request) {
    MatrixFile file = read_matrix_market(request.matrix);
    if (file.rows != file.columns)
        stop(Exit::input, request.matrix, ": the matrix is ", file.rows, " x ", file.columns,
             "; it must be square");
    const bool complex = file.field == Field::complex;
    System system{Sparse(std::move(file)), {}, complex, 0, {}};
    if (request.rhs.empty())
        system.rhs.emplace_back(system.a.size(), 1.0);
    else
        read_rhs(request.rhs, system);
    if (!request.points.empty()) read_points(request.points, system);
    return system;
}

}  // namespace h2::cli
