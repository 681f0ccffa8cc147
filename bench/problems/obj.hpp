// Surface meshes in Wavefront's OBJ format.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace h2::bench {

using Vertex = std::array<double, 3>;
using Triangle = std::array<Vertex, 3>;

double area(const Triangle& t);

/// The faces of a file. A polygon becomes a fan of triangles around its first corner, so it must be convex.
/// Normals, textures, groups, materials, points and lines are skipped.
/// Throws a cli::FileError with the line and the cause for a broken file, or a triangle without area.
std::vector<Triangle> read_obj(const std::string& path);

}  // namespace h2::bench
