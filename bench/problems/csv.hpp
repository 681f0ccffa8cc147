// Places in a CSV file.
#pragma once

#include <string>
#include <vector>

namespace h2::bench {

/// (latitude, longitude) in degrees for each row. The header names these two columns, also as lat and lon,
/// lng or long, and titles may stand above it. Commas, semicolons, tabs or bars separate the fields, which
/// may be quoted. A decimal comma is taken, since no angle has thousands. Empty rows are skipped, and so are
/// comments: lines that start with # and have no separator.
/// Throws a cli::FileError with the line and the cause for a broken file.
std::vector<double> read_places(const std::string& path);

}  // namespace h2::bench
