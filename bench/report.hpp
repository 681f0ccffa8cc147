// Markdown tables, printed a row at a time, and the numbers in them.
#pragma once

#include <string>
#include <vector>

#include "run.hpp"

namespace h2::bench {

using Cells = std::vector<std::string>;

class Table {
public:
    /// Prints the headings. Blanks before a heading widen its column.
    explicit Table(Cells headings);
    void print(const Cells& row) const;

private:
    Cells headings_;
};

inline void append(Cells& row, const Cells& more) { row.insert(row.end(), more.begin(), more.end()); }

std::string fixed(double value, int decimals = 2);
/// With two significant digits, as 1.2e-05.
std::string scientific(double value);
/// With commas, as 16,129.
std::string grouped(Index count);
std::string percent(double share);
inline std::string verdict(bool holds) { return holds ? "yes" : "NO"; }

/// Per unknown.
inline std::string microseconds(double seconds, Index n) {
    return fixed(microseconds_per_unknown(seconds, n));
}
inline std::string kilobytes(Index bytes, Index n) { return fixed(kilobytes_per_unknown(bytes, n), 3); }

inline double ratio(Index a, Index b) { return static_cast<double>(a) / static_cast<double>(b); }

}  // namespace h2::bench
