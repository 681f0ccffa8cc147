#include "plot.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <limits>
#include <stdexcept>

#include "report.hpp"

namespace h2::bench {
namespace {

constexpr double width = 420, height = 300, left = 50, right = 385, top = 40, bottom = 250;  // of a panel

/// The ranges of a panel, and where a value lies in it.
struct Axes {
    explicit Axes(const Panel& panel) {
        double highest = 0;
        for (const Curve& curve : panel.curves)
            for (const auto [n, cost] : curve.points) {
                first = std::min(first, std::floor(std::log10(n)));
                last = std::max(last, std::ceil(std::log10(n)));
                highest = std::max(highest, cost);
            }
        step = std::pow(10.0, std::floor(std::log10(highest)) - 1);
        for (const double factor : {2.0, 2.5, 2.0, 2.0})
            if (highest > 6 * step) step *= factor;
        steps = static_cast<int>(highest / step) + 1;
    }

    double x(double n) const { return left + (right - left) * (std::log10(n) - first) / (last - first); }
    double y(double cost) const { return bottom - (bottom - top) * cost / (steps * step); }

    double first = std::numeric_limits<double>::max(), last = 0;  // decades of n
    double step = 0;                                              // between the costs that get a line
    int steps = 0;
};

template <class Text>
void label(std::ostream& svg, double x, double y, const char* anchor, const Text& text,
           const char* colour = "black") {
    svg << "<text x='" << x << "' y='" << y << "' text-anchor='" << anchor << "' fill='" << colour << "'>"
        << text << "</text>\n";
}

void draw_axes(std::ostream& svg, const Axes& axes) {
    for (int k = 0; k <= axes.steps; ++k) {
        const double y = axes.y(k * axes.step);
        svg << "<path d='M" << left << ' ' << y << 'H' << right << "' stroke='#ddd'/>\n";
        label(svg, left - 6, y + 4, "end", k * axes.step);
    }
    for (auto decade = static_cast<int>(axes.first); decade <= axes.last; ++decade) {
        const double n = std::pow(10.0, decade);
        svg << "<path d='M" << axes.x(n) << ' ' << top << 'V' << bottom << "' stroke='#ddd'/>\n";
        label(svg, axes.x(n), bottom + 18, "middle", grouped(std::llround(n)));
    }
    label(svg, (left + right) / 2, bottom + 38, "middle", "unknowns");
}

void draw(std::ostream& svg, const Axes& axes, const Curve& curve, const char* colour) {
    svg << "<polyline fill='none' stroke-width='2' stroke='" << colour << "' points='";
    for (const auto [n, cost] : curve.points) svg << axes.x(n) << ',' << axes.y(cost) << ' ';
    svg << "'/>\n";
    for (const auto [n, cost] : curve.points)
        svg << "<circle r='3' cx='" << axes.x(n) << "' cy='" << axes.y(cost) << "' fill='" << colour
            << "'/>\n";
    label(svg, axes.x(curve.points.back().n) + 8, axes.y(curve.points.back().cost) + 4, "start", curve.name,
          colour);
}

}  // namespace

void write_plot(const std::string& path, const std::vector<Panel>& panels) {
    constexpr std::array colours{"#0072b2", "#d55e00", "#009e73"};
    std::ofstream svg(path);
    svg.precision(4);
    svg << "<svg xmlns='http://www.w3.org/2000/svg' width='" << width * static_cast<double>(panels.size())
        << "' height='" << height
        << "' font-family='sans-serif' font-size='12'>\n<rect width='100%' height='100%' fill='white'/>\n";
    for (std::size_t p = 0; p < panels.size(); ++p) {
        const Axes axes(panels[p]);
        svg << "<g transform='translate(" << width * static_cast<double>(p) << ")'>\n";
        label(svg, (left + right) / 2, top - 16, "middle", panels[p].title);
        draw_axes(svg, axes);
        for (std::size_t c = 0; c < panels[p].curves.size(); ++c)
            draw(svg, axes, panels[p].curves[c], colours[c % colours.size()]);
        svg << "</g>\n";
    }
    if (!(svg << "</svg>\n" << std::flush)) throw std::runtime_error(path + ": cannot write");
}

}  // namespace h2::bench
