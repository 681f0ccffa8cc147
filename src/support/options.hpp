// What the user can choose. The setters in capi/ have checked every value.
#pragma once

#include <optional>

#include "support/types.hpp"

namespace h2 {

enum class Schedule { accumulated, eager, layered, fastest };
enum class ErrorControl { normwise, block_relative };

using ProgressCallback = std::int32_t (*)(void* user, const char* phase, double fraction);

struct Options {
    double tolerance = 1e-6;
    bool is_tolerance_chosen = false;  ///< by the user; otherwise the solver and LDL may choose another
    double residual_goal = 0;          ///< of the solver; 0 for the limit of rounding
    Index solves = 1;                  ///< how many right-hand sides the solver is to expect
    std::optional<double> eta;         ///< unset: the tree's
    std::optional<Index> leaf_size;    ///< unset: chosen from the dimension and the kind of tree
    Index block_size = 1;              ///< consecutive unknowns that belong to one node
    int checking = 1;                  ///< how much a construction checks: 0 for less, 2 for more
    int threads = 0;                   ///< at most; 0 for all
    Index index_base = 0;
    Schedule schedule = Schedule::accumulated;
    bool is_schedule_chosen = false;  ///< by the user; otherwise the solver takes the fastest
    ErrorControl error_control = ErrorControl::normwise;
    ProgressCallback progress = nullptr;
    void* progress_user = nullptr;
    bool concurrent_callbacks = false;
    bool profiling = false;
};

}  // namespace h2
