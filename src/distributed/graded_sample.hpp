// The overlap of a subdomain for Schwarz methods, which is its coarse level too.
#pragma once

#include "distributed/box.hpp"

namespace h2 {

/// The positions of all points in the box or within about `overlap` point spacings of it, and of a sample of
/// the others whose density falls with the square of the distance. They are sorted.
std::vector<std::int32_t> graded_sample(const ClusterTree& tree, const BoxView& box, double overlap);

}  // namespace h2
