// Tasks that wait for one another in any pattern without a cycle.
#pragma once

#include <functional>

#include "support/pool.hpp"
#include "support/tasks.hpp"

namespace h2 {

/// Appends to the list the tasks that a task waits for. It may name one twice.
using Prerequisites = std::function<void(Index task, List<Index>& list)>;

/// Runs task(0) … task(count − 1), each after its prerequisites. Of those that are ready, a free thread takes
/// the one with the lowest number. Tasks may fork. Once one has thrown, no others start, and which exception
/// is passed on is left to chance. Cost: a lock for each task, and parallel work for each prerequisite.
void run_graph(Index count, const Prerequisites& prerequisites, const std::function<void(Index)>& task);

}  // namespace h2
