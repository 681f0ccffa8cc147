// The results as text.
#pragma once

#include "cli/h2solve/solver.hpp"

namespace h2::cli {

/// A Matrix Market array whose numbers read back exactly.
std::string solution_text(const System& system, const Solution& solution);

/// For programs; docs/h2solve.md lists its fields.
std::string json_report(const System& system, const Solution& solution);

/// For people.
std::string summary(const System& system, const Request& request, const Solution& solution);

}  // namespace h2::cli
