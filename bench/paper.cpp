#include "paper.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace h2::bench {
namespace {

constexpr std::array<PaperRow, 6> fem2d_rows{{
    {16'129, 4, 3.1e-3, 70, 1.0, 0.06, 3},
    {65'025, 4, 7.7e-4, 84, 1.1, 0.07, 3},
    {261'121, 4, 1.9e-4, 110, 1.2, 0.07, 3},
    {1'046'529, 4, 4.8e-5, 130, 1.2, 0.10, 3},
    {4'190'209, 4, 1.2e-5, 150, 1.2, 0.11, 3},
    {16'769'025, 4, 3.0e-6, 170, 1.2, 0.10, 3},
}};

constexpr std::array<PaperRow, 10> bem2d_rows{{
    {8'192, 2, 1.2e-4, 160, 0.8, 0.05, 3},
    {16'384, 2, 6.1e-5, 190, 0.8, 0.03, 3},
    {32'768, 2, 3.1e-5, 210, 0.8, 0.03, 3},
    {65'536, 2, 1.5e-5, 240, 0.8, 0.02, 3},
    {131'072, 2, 7.6e-6, 260, 0.8, 0.02, 3},
    {262'144, 2, 3.8e-6, 300, 0.8, 0.02, 3},
    {524'288, 2, 1.9e-6, 330, 0.8, 0.02, 3},
    {1'048'576, 2, 9.5e-7, 350, 0.8, 0.01, 4},
    {2'097'152, 2, 4.8e-7, 360, 0.8, 0.02, 3},
    {4'194'304, 2, 2.4e-7, 380, 0.8, 0.20, 4},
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
