// Cluster trees and partitions in a saved file.
#pragma once

#include "storage/reader.hpp"
#include "storage/writer.hpp"
#include "tree/partition.hpp"

namespace h2::storage {

void write_partition(Writer& out, const Partition& partition);

/// Its trees have every invariant of a ClusterTree, and a bounded depth, so recursions over them are safe.
Partition read_partition(Reader& in);

}  // namespace h2::storage
