#include "report.hpp"

#include <array>
#include <cstdio>
#include <utility>

namespace h2::bench {
namespace {

std::string printed(const char* format, int decimals, double value) {
    std::array<char, 32> text{};
    std::snprintf(text.data(), text.size(), format, decimals, value);
    return text.data();
}

}  // namespace

Table::Table(Cells headings) : headings_(std::move(headings)) {
    std::puts("");
    print(headings_);
    Cells rules;
    for (const std::string& heading : headings_) rules.push_back(std::string(heading.size() - 1, '-') + ':');
    print(rules);
}

void Table::print(const Cells& row) const {
    for (std::size_t k = 0; k < headings_.size(); ++k)
        std::printf("| %*s ", static_cast<int>(headings_[k].size()), k < row.size() ? row[k].c_str() : "");
    std::puts("|");
}

std::string fixed(double value, int decimals) { return printed("%.*f", decimals, value); }

std::string scientific(double value) { return printed("%.*e", 1, value); }

std::string percent(double share) { return printed("%.*f%%", 0, 100 * share); }

std::string grouped(Index count) {
    std::string digits = std::to_string(count);
    for (Index place = std::ssize(digits) - 3; place > 0; place -= 3) digits.insert(place, 1, ',');
    return digits;
}

}  // namespace h2::bench
