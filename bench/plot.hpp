// Costs against the number of unknowns, drawn in SVG.
#pragma once

#include <string>
#include <vector>

namespace h2::bench {

struct Point {
    double n, cost;
};

struct Curve {
    std::string name;
    std::vector<Point> points;
};

struct Panel {
    std::string title;
    std::vector<Curve> curves;
};

/// Draws the panels side by side, with n on a logarithmic axis and the cost on a linear one from 0. Each
/// panel needs two different n and a positive cost. Throws if the file cannot be written.
void write_plot(const std::string& path, const std::vector<Panel>& panels);

}  // namespace h2::bench
