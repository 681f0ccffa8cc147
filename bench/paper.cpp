#include "paper.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace h2::bench {
namespace {

constexpr std::array<PaperRow, 6> fem2d_rows{{
    {16'129, 70, 1.0, 0.06, 3, 1.9},
    {65'025, 84, 1.1, 0.07, 3, 2.3},
    {261'121, 110, 1.2, 0.07, 3, 2.6},
    {1'046'529, 130, 1.2, 0.10, 3, 2.8},
    {4'190'209, 150, 1.2, 0.11, 3, 3.0},
    {16'769'025, 170, 1.2, 0.10, 3, 3.5},
}};

constexpr std::array<PaperRow, 10> bem2d_rows{{
    {8'192, 160, 0.8, 0.05, 3, 1.6},
    {16'384, 190, 0.8, 0.03, 3, 1.6},
    {32'768, 210, 0.8, 0.03, 3, 1.7},
    {65'536, 240, 0.8, 0.02, 3, 1.8},
    {131'072, 260, 0.8, 0.02, 3, 1.9},
    {262'144, 300, 0.8, 0.02, 3, 2.0},
    {524'288, 330, 0.8, 0.02, 3, 2.1},
    {1'048'576, 350, 0.8, 0.01, 4, 2.2},
    {2'097'152, 360, 0.8, 0.02, 3, 2.2},
    {4'194'304, 380, 0.8, 0.20, 4, 2.2},
}};

constexpr double fem2d_constant = 0.5;              // tolerance / h², with h = 1 / (√n + 1)
constexpr double bem2d_constant = 10;               // tolerance · n
constexpr double loosest = 1e-2, tightest = 1e-12;  // the range of the library's promise

}  // namespace

std::span<const PaperRow> paper_table(std::string_view problem) {
    if (problem == "fem2d") return fem2d_rows;
    if (problem == "bem2d") return bem2d_rows;
    return {};
}

Settings with_paper_tolerance(Settings settings, const Problem& problem) {
    const auto n = static_cast<double>(problem.n);
    const auto fill = [](std::optional<double>& tolerance, double value) {
        if (!tolerance) tolerance = std::clamp(value, tightest, loosest);
        return *tolerance;
    };
    if (problem.name == "fem2d") fill(settings.tolerance, fem2d_constant / std::pow(std::sqrt(n) + 1, 2));
    if (problem.name == "bem2d")
        fill(settings.matrix_tolerance, fill(settings.tolerance, bem2d_constant / n) / 100);
    return settings;
}

}  // namespace h2::bench
