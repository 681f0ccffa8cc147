// Writes all results or none.
#pragma once

#include <string>
#include <vector>

namespace h2::cli {

struct Output {
    std::string path, text;
};

bool is_standard_output(const std::string& path);
/// Whether the path is standard output, a device or a pipe. These are written to, and never replaced.
bool is_stream(const std::string& path);

/// Throws a WriteError now for a path that could not be written later. Leaves no trace.
void try_output(const std::string& path);

/// No file is replaced before all are on the disk, and all streams are written. Throws a WriteError.
/// A signal that would end the program takes effect once the temporary files are gone.
void write_outputs(const std::vector<Output>& outputs);

}  // namespace h2::cli
