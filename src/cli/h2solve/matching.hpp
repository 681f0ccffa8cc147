// A row order that puts large entries on the diagonal, so that LU needs little pivoting.
#pragma once

#include "cli/h2solve/sparse.hpp"

namespace h2::cli {

/// The row for each column j such that the product of all |A(row[j], j)| is greatest. This is an assignment
/// problem, solved by shortest augmenting paths. Stops with Exit::singular if every order leaves a zero.
/// Cost: near O(nonzeros) if most rows can have their largest entry, and O(n nonzeros log n) at worst.
std::vector<Index> match_rows(const Sparse& a);

}  // namespace h2::cli
