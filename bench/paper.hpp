// The experiments of S. Börm and K. Reimer, "Efficient arithmetic operations for rank-structured matrices
// based on hierarchical low-rank updates", on one core of an AMD Opteron 8431.
#pragma once

#include <span>
#include <string_view>

#include "library.hpp"

namespace h2::bench {

struct PaperRow {
    Index n;
    double eta, epsilon;
    double setup_microseconds, kilobytes;  // per unknown
    double error;
    int steps;
};

/// Table 1 for fem2d, Table 2 for bem2d, and no rows for any other problem.
std::span<const PaperRow> paper_table(std::string_view problem);

/// For the paper's two problems, fills in the tolerances that are not set. Like the paper's, ours keep up
/// with the condition number: they follow h² for fem2d and h for bem2d. The matrix of bem2d is built 100
/// times as accurately as its factor, so that Err is not flattered by comparing the factor
/// with an equally coarse matrix.
Settings with_paper_tolerance(Settings settings, const Problem& problem);

}  // namespace h2::bench
