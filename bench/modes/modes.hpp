// The jobs of the benchmark program. Each prints its report, and throws if it fails.
#pragma once

#include <string_view>

#include "request.hpp"

namespace h2::bench {

void run_first_rows(const Request& request);
void run_table(const Request& request);
void run_eager(const Request& request);
void run_arithmetic(const Request& request);
void run_files(const Request& request);
void run_growth(const Request& request);
void run_threads(const Request& request);
void run_solve(const Request& request);
void run_solves(const Request& request);
void run_race(const Request& request);
void run_update(const Request& request);

using Mode = void (*)(const Request&);

/// The mode of this name, or null.
inline Mode find_mode(std::string_view name) {
    if (name == "first-rows") return run_first_rows;
    if (name == "table") return run_table;
    if (name == "eager") return run_eager;
    if (name == "arithmetic") return run_arithmetic;
    if (name == "files") return run_files;
    if (name == "growth") return run_growth;
    if (name == "threads") return run_threads;
    if (name == "solve") return run_solve;
    if (name == "solves") return run_solves;
    if (name == "race") return run_race;
    if (name == "update") return run_update;
    return nullptr;
}

}  // namespace h2::bench
