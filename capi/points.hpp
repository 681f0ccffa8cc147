// Checks of the user's coordinates.
#pragma once

#include "support/error.hpp"

namespace h2::capi {

inline void check_points(Index n, std::int32_t dim, const double* points, const char* name = "points") {
    require(dim > 0, "dim is ", dim, "; points need at least one coordinate");
    require(points != nullptr || n == 0, name, " is NULL");
    for (Index i = 0; i < n * dim; ++i)
        if (!is_finite(points[i]))
            fail(Status::not_finite, name, "[", i, "] is ", points[i], "; all coordinates must be finite");
}

inline void check_boxes(Index n, std::int32_t dim, const double* lower, const double* upper) {
    check_points(n, dim, lower, "lower");
    check_points(n, dim, upper, "upper");
    for (Index i = 0; i < n * dim; ++i)
        require(lower[i] <= upper[i], "lower[", i, "] is ", lower[i], ", which is above upper[", i,
                "] = ", upper[i]);
}

}  // namespace h2::capi
