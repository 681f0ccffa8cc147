// A picture of a factor's blocks and their ranks.
#pragma once

#include "cli/h2solve/solver.hpp"

namespace h2::cli {

/// An SVG file of LOWER and UPPER in one square, in the order of the cluster tree. Blocks are rounded to a
/// fixed grid, which bounds the size of the file for any matrix.
std::string block_picture(Index n, const Solution& solution);

}  // namespace h2::cli
