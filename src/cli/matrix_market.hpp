// The Matrix Market exchange format (R. Boisvert, R. Pozo and K. Remington, NIST, 1996).
#pragma once

#include <complex>
#include <cstdint>
#include <string>
#include <vector>

namespace h2::cli {

enum class Field { real, integer, complex, pattern };
enum class Symmetry { general, symmetric, skew_symmetric, hermitian };

struct Entry {
    std::int64_t row, column;  // from 0
    std::complex<double> value;
};

/// The matrix that a file stands for. `entries` covers both triangles whatever the symmetry, is sorted by row
/// and then column, and has each position once. Stored zeros are kept. A pattern's entries are 1.
struct MatrixFile {
    std::int64_t rows = 0, columns = 0;
    Field field = Field::real;
    Symmetry symmetry = Symmetry::general;
    std::vector<Entry> entries;
};

/// Reads a coordinate or array file of any field and symmetry, saved in any way that TextFile takes. Letter
/// case, blank lines and comments are free. Repeated entries add up. A file with a symmetry may give each
/// pair of entries in either triangle, but not in both. Throws a FileError with the line and the cause if the
/// file is broken, contradicts its banner, is ambiguous or holds a value that is not finite. Cost: O(s)
/// memory for s bytes of text, whatever sizes the file claims, and O(s) time plus that of sorting each row.
MatrixFile read_matrix_market(const std::string& path);

}  // namespace h2::cli
