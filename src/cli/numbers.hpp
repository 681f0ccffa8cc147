// Numbers in text, whatever the locale.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "cli/text_file.hpp"

namespace h2::cli {

/// The finite number that all of `word` spells, in C's or Fortran's notation (1.5D+03, and 1.5-100 for an
/// exponent of three digits). A number too small for a double is 0.
std::optional<double> parse_real(std::string_view word);

/// The whole number that all of `word` spells, also as 3.0 or 3e0.
std::optional<std::int64_t> parse_integer(std::string_view word);

/// The same for a word on the current line of `file`. Throws a FileError that calls the word `what`.
double read_real(const TextFile& file, std::string_view word, std::string_view what);
std::int64_t read_integer(const TextFile& file, std::string_view word, std::string_view what);

}  // namespace h2::cli
