#include "problems/obj.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "cli/numbers.hpp"
#include "cli/text_file.hpp"

namespace h2::bench {
namespace {

using cli::TextFile;
using cli::Words;

/// Twice the area times the unit normal.
Vertex normal(const Triangle& t) {
    const auto edge = [&](int corner, int d) { return t[corner][d % 3] - t[0][d % 3]; };
    Vertex n;
    for (int d = 0; d < 3; ++d) n[d] = edge(1, d + 1) * edge(2, d + 2) - edge(1, d + 2) * edge(2, d + 1);
    return n;
}

/// The current line without its comment, joined with the next while it ends in a backslash.
std::string statement(TextFile& file) {
    std::string text;
    do {
        if (!text.empty()) text.back() = ' ';
        text += cli::trimmed(cli::before(file.line(), '#'));
    } while (text.ends_with('\\') && file.next_line());
    return text;
}

/// The statements that add nothing to a polygonal surface. Any other might, so it is not skipped.
bool is_skipped(const std::string& keyword) {
    static constexpr std::array keywords{"vn",     "vt",       "vp",         "g",        "o",
                                         "s",      "mg",       "p",          "l",        "lod",
                                         "bevel",  "c_interp", "d_interp",   "usemtl",   "mtllib",
                                         "usemap", "maplib",   "shadow_obj", "trace_obj"};
    return std::find(keywords.begin(), keywords.end(), keyword) != keywords.end();
}

/// "v x y z", which a weight or a colour may follow.
Vertex read_vertex(const TextFile& file, const Words& words) {
    if (words.size() < 4) file.fail("a vertex needs three coordinates, found " + cli::in_quotes(file.line()));
    if (words.size() > 8) file.fail("a vertex has too many numbers: " + cli::in_quotes(file.line()));
    Vertex v;
    for (int d = 0; d < 3; ++d) v[d] = cli::read_real(file, words[d + 1], "the coordinate");
    return v;
}

/// A corner "v", "v/vt", "v//vn" or "v/vt/vn". A negative v counts back from the latest vertex.
const Vertex& read_corner(const TextFile& file, std::string_view word, const std::vector<Vertex>& vertices) {
    const std::int64_t v = cli::read_integer(file, cli::before(word, '/'), "the vertex number");
    const std::int64_t count = std::ssize(vertices);
    if (v == 0 || v > count || v < -count)
        file.fail("there is no vertex " + std::to_string(v) + ": they count from 1, and " +
                  std::to_string(count) + " come before this face");
    return vertices[v > 0 ? v - 1 : count + v];
}

void read_face(const TextFile& file, const Words& words, const std::vector<Vertex>& vertices,
               std::vector<Triangle>& triangles) {
    if (words.size() < 4)
        file.fail("a face needs at least three corners, found " + cli::in_quotes(file.line()));
    const auto corner = [&](std::size_t k) { return read_corner(file, words[k], vertices); };
    const Vertex up = normal({corner(1), corner(2), corner(3)});
    for (std::size_t k = 3; k < words.size(); ++k) {
        const Triangle& t = triangles.emplace_back(Triangle{corner(1), corner(k - 1), corner(k)});
        if (!(area(t) > 0)) file.fail("this face has a triangle without area; clean or triangulate the mesh");
        if (std::inner_product(up.begin(), up.end(), normal(t).begin(), 0.0) < 0)
            file.fail("this face is not convex; export the mesh as triangles");
    }
}

}  // namespace

double area(const Triangle& t) {
    const Vertex n = normal(t);
    return std::hypot(n[0], n[1], n[2]) / 2;
}

std::vector<Triangle> read_obj(const std::string& path) {
    TextFile file(path);
    std::vector<Vertex> vertices;
    std::vector<Triangle> triangles;
    Words words;
    while (file.next_line()) {
        const std::string text = statement(file);
        cli::split_words(text, words);
        if (words.empty()) continue;
        const std::string keyword = cli::lower_case(words[0]);
        if (keyword == "v")
            vertices.push_back(read_vertex(file, words));
        else if (keyword == "f")
            read_face(file, words, vertices, triangles);
        else if (!is_skipped(keyword))
            file.fail(cli::in_quotes(words[0]) + " is no statement of a polygonal OBJ mesh");
    }
    if (triangles.empty()) file.fail_at(0, "the file has no faces");
    return triangles;
}

}  // namespace h2::bench
