#include "problems/catalog.hpp"

#include <cmath>
#include <stdexcept>

#include "cli/text_file.hpp"

namespace h2::bench {
namespace {

Problem from_file(const std::string& path, Index n, double wavelengths) {
    std::string name = cli::lower_case(path);
    if (name.ends_with(".gz")) name.resize(name.size() - 3);
    const auto read = name.ends_with(".mtx")   ? matrix_market
                      : name.ends_with(".obj") ? mesh
                      : name.ends_with(".csv") ? places
                                               : nullptr;
    if (read == nullptr)
        throw std::invalid_argument("unknown problem '" + path +
                                    "'; give fem2d, fem3d, elasticity, convection, bem2d, circle, sphere, "
                                    "cloud, or a .mtx, .obj or .csv file");
    if (n != 0) throw std::invalid_argument("a file sets its own size; leave the size out");
    return wavelengths > 0 && read == mesh ? scattering(path, wavelengths) : read(path);
}

Problem by_name(const std::string& name, Index n, double wavelengths) {
    const Index size = n == 0 ? 16384 : n, side = n == 0 ? 127 : std::llround(std::sqrt(n));
    if (name == "fem2d") return fem2d(side);
    if (name == "convection") return convection(side);
    if (name == "fem3d") return fem3d(n == 0 ? 31 : std::llround(std::cbrt(n)));
    if (name == "elasticity") return elasticity(std::max(2LL, std::llround(std::cbrt(size / 3))));
    if (name == "bem2d") return bem2d(size);
    if (name == "circle") return circle(size);
    if (name == "sphere") return sphere(size);
    if (name == "cloud") return cloud(size);
    return from_file(name, n, wavelengths);
}

}  // namespace

Problem make_problem(const std::string& name, Index n, double wavelengths) {
    Problem problem = by_name(name, n, wavelengths);
    if (wavelengths > 0 && problem.source.empty())
        throw std::invalid_argument("--wavelengths needs an .obj file");
    return problem;
}

Index fourfold(const Problem& problem) {
    const Index side = 2 * std::llround(std::sqrt(problem.n)) + 1;
    return problem.sparse && problem.dim == 2 ? side * side : 4 * problem.n;
}

}  // namespace h2::bench
