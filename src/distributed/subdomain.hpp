// From the user's distribution of the rows to a compact subdomain for each process.
#pragma once

#include <optional>

#include "distributed/network.hpp"

namespace h2 {

/// The rows that the user has given to this process.
struct GivenRows {
    Index first, count;  ///< in the numbering of the whole matrix
    int dim;
    const double* points;
};

struct Subdomain {
    std::vector<Index> rows;  ///< as they arrive, in the numbering of the whole matrix
    std::vector<double> points;

    /// The given rows, counted from their first, in the order in which they leave.
    std::vector<std::int32_t> departures;
    /// There is none if all rows of all processes stay where they are.
    std::optional<Route> route;
};

/// Cuts the points by planes into parts of nearly equal size, unless the given parts are as good. `counts`
/// has the number of rows of each process. Cost: O(m log P) for m rows and P processes, and a sample of
/// O(P) points on each.
Subdomain find_subdomain(const Network& network, const GivenRows& given, const std::vector<Index>& counts);

}  // namespace h2
