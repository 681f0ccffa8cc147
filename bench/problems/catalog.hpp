// The benchmark problems. Those that read a file throw cli::FileError, the others std::invalid_argument.
#pragma once

#include <string>

#include "problems/problem.hpp"

namespace h2::bench {

/// P1 elements for Poisson's equation on the unit square, which is the 5-point stencil on side² inner nodes.
Problem fem2d(Index side);

/// The 7-point stencil on side³ inner nodes of the unit cube.
Problem fem3d(Index side);

/// Trilinear elements for an elastic cube with Poisson's ratio 0.3 that is held at one face. Each of the
/// side³ other nodes has three consecutive unknowns.
Problem elasticity(Index side);

/// −10⁻⁵ Δu + w · ∇u by upwind differences on the nodes of fem2d, times h². The wind w = (2y (1 − x²),
/// −2x (1 − y²)), with x and y from −1 to 1 across the square, runs in closed curves. At 10⁶ unknowns the
/// mesh Péclet number is up to 100.
Problem convection(Index side);

/// The Galerkin matrix ∫∫ −log|x − y| / 2π of piecewise constants on n ≥ 3 equal arcs of the circle of radius
/// 1/3 (the curve itself, not a polygon), exact up to rounding. The points are the arcs' midpoints. The
/// matrix is circulant, so its n/2 + 1 values are integrated once, here, and `entries` looks them up.
Problem bem2d(Index n);

/// Equidistant points on that circle: −log r / 2π,
/// and (1 − log(h/2)) / 2π on the diagonal for the arc length h.
Problem circle(Index n);

/// Fibonacci points on the unit sphere: 1 / 4πr, and 1 / (2π √(4/n)) on the diagonal.
Problem sphere(Index n);

/// Uniform random points in the unit square: exp(−r / 0.1) + 0.01 I.
Problem cloud(Index n);

/// exp(−r / 5) + 0.01 I on the places of a CSV file, with r the plane distance in degrees.
Problem places(const std::string& path);

/// The single layer on the triangles of an OBJ file by the centroid rule: a_i a_j / 4πr for the areas a, and
/// on the diagonal a_i times the potential at the centre of a disc of the same area.
Problem mesh(const std::string& path);

/// The same for exp(ikr) / 4πr, with so many wavelengths along the longest side of the box around the mesh.
/// It is complex symmetric. The right-hand side is that of the plane wave exp(ikx) meeting a sound-soft body.
Problem scattering(const std::string& path, double wavelengths);

/// The square matrix of a Matrix Market file, without coordinates.
Problem matrix_market(const std::string& path);

/// The problem of this name with about n unknowns (0: a small default), or that of a file, by its extension.
/// With `wavelengths` above 0, a mesh gives `scattering`.
Problem make_problem(const std::string& name, Index n, double wavelengths = 0);

/// The size at which a generated problem has about four times as many unknowns.
/// For a grid in the plane, h halves.
Index fourfold(const Problem& problem);

}  // namespace h2::bench
