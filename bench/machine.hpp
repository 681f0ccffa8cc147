// The machine and the BLAS that the figures belong to.
#pragma once

#include "request.hpp"

namespace h2::bench {

/// Limits OpenMP and OpenBLAS to `threads`, unless that is 0. Both read their limits as they are loaded, and
/// CHOLMOD ignores any later request, so this starts the program again with `argv`
/// if the environment has other limits.
void limit_threads(int threads, char* const* argv);

/// Prints the library's version, the processor, the BLAS with its kernel, the threads and the clock.
void print_machine(const Request& request);

/// The memory that the process holds, and the most that it has held since the last `forget_peak`.
Index resident_bytes();
Index peak_bytes();

/// Returns free memory to the system, and lowers the peak to what is left.
void forget_peak();

}  // namespace h2::bench
