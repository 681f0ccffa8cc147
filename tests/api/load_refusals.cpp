// Files written here from docs/file-format.md: sound ones load, and each fault in them is refused.
#include <bit>
#include <map>

#include "tests/support/files.hpp"
#include "tests/support/frame.hpp"

#include "tests/support/factors.hpp"

using namespace test;

namespace {

using Values = std::vector<double>;
using Changes = std::map<std::string, Values>;

/// The contents of a file. Its fields have names, by which `changes` gives them other values.
struct Contents {
    Changes changes;
    std::string bytes{};

    /// A width of 8 stands for doubles.
    void put(std::size_t width, const std::string& name, const Values& values) {
        for (const double x : changes.contains(name) ? changes[name] : values)
            bytes +=
                little_endian(width == 8 ? std::bit_cast<std::uint64_t>(x) : static_cast<Index>(x), width);
    }

    void label(double content) {
        put(2, "content", {content}), put(2, "scalars", {0}), put(4, "threads", {1});
    }

    /// `fathers` and `sizes` are by cluster. All points lie at 0.
    void tree(const std::string& name, const Values& order, const Values& fathers, const Values& sizes) {
        put(4, name + "n", {sizes[0]});
        put(4, name + "clusters", {static_cast<double>(sizes.size())});
        put(4, name + "dim", {1}), put(1, name + "has points", {1}), put(8, name + "tree eta", {2});
        put(4, name + "order", order);
        for (std::size_t id = 0; id < sizes.size(); ++id) {
            put(4, name + "cluster " + std::to_string(id), {fathers[id], sizes[id]});
            put(1, name + "domain", {0});
        }
        put(8, name + "points", Values(order.size())), put(8, name + "boxes", Values(2 * sizes.size()));
    }

    /// Clusters 1 and 2 halve the root, and 3 and 4 halve cluster 1. The user's order is 1 0 2 3.
    void partition() {
        put(8, "eta", {2}), put(1, "two trees", {0});
        tree("", {1, 0, 2, 3}, {0, 0, 0, 1, 1}, {4, 2, 2, 1, 1});
        if (changes.contains("two trees")) tree("second ", {0, 1, 2, 3}, {0}, {4});
    }
};

std::string sparse_file(Changes changes = {}) {
    Contents c{std::move(changes)};
    c.label(1), c.partition(), c.put(1, "hermitian", {1}), c.put(1, "sparse", {1});
    c.put(4, "lengths", {2, 1, 1, 2});
    c.put(4, "columns", {0, 3, 1, 2, 0, 3}), c.put(8, "values", {1, 5, 2, 3, 5, 4}), c.put(1, "rest", {});
    return framed(c.bytes);
}

std::string blocks_file(Changes changes = {}) {
    Contents c{std::move(changes)};
    c.label(1), c.partition(), c.put(1, "hermitian", {1}), c.put(1, "sparse", {0}),
        c.put(8, "tolerance", {0});
    c.put(4, "rank 3", {1}), c.put(8, "", {1}), c.put(4, "", {0});
    c.put(4, "rank 1", {1}), c.put(8, "", {1});
    c.put(4, "", {1}), c.put(8, "basis", {0, 1}), c.put(4, "", {0});
    c.put(1, "root", {2}), c.put(1, "block 1 1", {0}), c.put(1, "block 1 2", {0});
    c.put(1, "", {1}), c.put(8, "", {5}), c.put(1, "", {2}), c.put(8, "dense", {3, 0, 0, 4});
    return framed(c.bytes);
}

/// In the tree's order, L has the rows (1), (2 3), (0 0 4), (5 0 1.5 6), and the last is scaled by 1/2.
std::string factor_file(Changes changes = {}) {
    Contents c{std::move(changes)};
    c.label(2), c.partition(), c.put(1, "lu", {0}), c.put(8, "scales", {1, 1, 1, 2});
    const auto unit_basis = [&] { c.put(4, "rank", {1}), c.put(1, "fixed", {0}), c.put(8, "", {1}); };
    c.put(8, "pivot", {1}), c.put(1, "has pivots", {0}), c.put(4, "", {0}), unit_basis(),
        c.put(4, "", {0, 0});
    c.put(8, "", {3}), c.put(1, "", {0}), c.put(4, "", {0, 0}), c.put(4, "far of 4", {0});
    c.put(4, "window", {1, 3, 0, 1, 0, 1}), c.put(1, "", {0}), c.put(8, "", {2});
    c.put(4, "", {0}), unit_basis(), c.put(4, "", {0, 0});
    c.put(8, "", {4, 6}), c.put(1, "", {1, -1}), c.put(4, "multiple", {3}), c.put(1, "", {0});
    c.put(4, "", {1}), c.put(1, "", {0}), c.put(8, "", {0, 1}), c.put(4, "", {0});
    c.put(4, "far of 2", {1, 1}), c.put(1, "", {0}), c.put(8, "", {5}), c.put(4, "dense of 2", {0});
    c.put(4, "", {0, 0, 0, 0});
    return framed(c.bytes);
}

/// An LU factor of one leaf.
std::string pivoted_file(Changes changes = {}) {
    Contents c{std::move(changes)};
    c.label(2), c.put(8, "", {2}), c.put(1, "", {0}), c.tree("", {0, 1, 2}, {0}, {3}), c.put(1, "", {1});
    for (int triangle = 0; triangle < 2; ++triangle) {
        c.put(8, "", {1, 1, 1}), c.put(8, "diagonal", {1, 2, -3}), c.put(1, "", {0}), c.put(8, "", {4, 5, 6});
        c.put(1, "", {1}), c.put(4, "pivots", {1, 2, 0}), c.put(4, "", {0, 0, 0, 0});
    }
    return framed(c.bytes);
}

/// Version 2, on a leaf of three and a leaf of one, up to the triangles. These are I.
Contents identity_triangles(Changes changes, int method) {
    Contents c{std::move(changes)};
    c.label(2);
    c.put(8, "", {2});
    c.put(1, "", {0});
    c.tree("", {0, 1, 2, 3}, {0, 0, 0}, {4, 3, 1});
    c.put(1, "method", {static_cast<double>(method)});
    for (int triangle = 0; triangle < (method == H2_METHOD_LU ? 2 : 1); ++triangle) {
        c.put(8, "", {1, 1, 1, 1});
        c.put(8, "", {1, 1, 1});
        c.put(1, "", {0});
        c.put(8, "", {0, 0, 0});
        c.put(1, "", {0});
        c.put(4, "", {0, 0, 0, 0});
        c.put(8, "", {1});
        c.put(1, "", {0});
        c.put(4, "", {0, 0, 0, 0});
        c.put(4, "", {0, 0, 0, 0});
    }
    return c;
}

/// D has the blocks (0.5 2; 2 0), −1 and 1.
std::string ldl_file(Changes changes = {}, std::uint32_t version = 2) {
    Contents c = identity_triangles(std::move(changes), H2_METHOD_LDLH);
    c.put(8, "d", {0.5, 0, -1, 1});
    c.put(8, "below", {2, 0, 0, 0});
    c.put(1, "has row order", {0});
    c.put(4, "replaced", {0});
    c.put(1, "has inertia", {1});
    c.put(4, "negative", {2});
    return framed(c.bytes, version);
}

/// The rows go round, and UPPER is diag(−2, 1, 1, 0.5).
std::string corrected_file(Changes changes = {}) {
    Contents c = identity_triangles(std::move(changes), H2_METHOD_LU);
    c.put(1, "has row order", {1});
    c.put(4, "row order", {1, 2, 3, 0});
    c.put(4, "replaced", {2});
    c.put(4, "first", {0, 0});
    c.put(8, "change", {3});
    c.put(4, "second", {3, 3});
    c.put(8, "", {0.5});
    c.put(1, "has pivots", {1});
    c.put(4, "pivots", {0, 1});
    c.put(8, "t1", {1, 0, 1});
    c.put(8, "t2", {-2, 0, 0.5});
    c.put(1, "has inertia", {0});
    return framed(c.bytes, 2);
}

/// A matrix of zeros on a tree in which each cluster splits off one index.
std::string chain_file(int levels) {
    Values order{0}, fathers{0}, sizes{static_cast<double>(levels)};
    for (int k = 1; k < levels; ++k) {
        order.push_back(k);
        fathers.insert(fathers.end(), 2, 2 * k - 2);
        sizes.insert(sizes.end(), {1, static_cast<double>(levels - k)});
    }
    Contents c{};
    c.label(1), c.put(8, "", {2}), c.put(1, "", {0}), c.tree("", order, fathers, sizes);
    c.put(1, "", {1, 1}), c.put(4, "", Values(levels));
    return framed(c.bytes);
}

const Folder& folder() {
    static const Folder made;
    return made;
}

h2_status_t load(const std::string& file, Matrix& a) {
    write_file(folder() / "file", file);
    return h2_matrix_load((folder() / "file").c_str(), a.out());
}

h2_status_t load(const std::string& file, Factor& f) {
    write_file(folder() / "file", file);
    return h2_factor_load((folder() / "file").c_str(), f.out());
}

template <class Handle = Matrix>
void assert_refused(const std::string& file, const char* cause) {
    Handle handle;
    assert_fails(load(file, handle), H2_ERR_FORMAT, cause);
    assert_true(handle == nullptr);
}

void sound_files_mean_what_the_manual_says(void** /*state*/) {
    Matrix a;
    assert_ok(load(sparse_file(), a));
    assert_true(to_dense<double>(a).values == Values({2, 0, 0, 0, 0, 1, 0, 5, 0, 0, 3, 0, 0, 5, 0, 4}));
    assert_ok(load(blocks_file(), a));
    assert_true(to_dense<double>(a).values == Values({0, 0, 0, 0, 0, 0, 0, 5, 0, 0, 3, 0, 0, 5, 0, 4}));
    assert_ok(load(chain_file(80), a));
}

void damage_anywhere_is_found(void** /*state*/) {
    const std::string file = blocks_file();
    for (std::size_t at = 0; at < file.size(); ++at) {
        assert_refused(file.substr(0, at), "cut short");
        std::string damaged = file;
        damaged[at] = static_cast<char>(damaged[at] ^ 1 << at % 8);
        assert_refused(damaged, at < 8 ? "not a file that h2arith saved" : at < 12 ? "" : "damaged");
    }
    assert_refused(file + '\0', "damaged");
    assert_refused("%%MatrixMarket matrix coordinate real general\n", "not a file that h2arith saved");
}

void headers_are_checked(void** /*state*/) {
    const std::string file = sparse_file();
    const auto with = [&](std::size_t at, std::uint64_t value, std::size_t width) {
        return sealed(file.substr(0, header_bytes).replace(at, width, little_endian(value, width))) +
               file.substr(header_bytes);
    };
    assert_refused(with(8, 3, 4), "format version 3, which is newer");
    assert_refused(with(8, 0, 4), "unknown value");
    for (const std::uint64_t length : {std::uint64_t{1} << 40, std::uint64_t{1} << 63, ~std::uint64_t{0}})
        assert_refused(with(24, length, 8), "cut short");
    assert_refused(sparse_file({{"content", {3}}}), "unknown value");
    assert_refused(sparse_file({{"scalars", {3}}}), "unknown value");
    assert_refused(sparse_file({{"threads", {-1}}}), "unknown value");
    assert_refused(sparse_file({{"scalars", {2}}}), "is not zero");
    assert_refused(sparse_file({{"content", {2}}}), "use h2_factor_load");
    assert_refused<Factor>(file, "use h2_matrix_load");
    assert_refused(sparse_file({{"rest", {0}}}), "1 bytes are left over");
}

struct Fault {
    Changes changes;
    const char* cause;
};
constexpr double huge = 2147483647;

void trees_are_checked(void** /*state*/) {
    for (const auto& [changes, cause] : std::vector<Fault>{
             {{{"n", {huge}}}, "too short for the order"},
             {{{"n", {huge + 1}}}, "the size of a tree is 2147483648"},
             {{{"clusters", {huge}}}, "too short for the clusters"},
             {{{"clusters", {0}}}, "the number of clusters is 0"},
             {{{"dim", {huge}}}, "too short for the points"},
             {{{"dim", {0}}}, "the dimension is 0"},
             {{{"eta", {0}}}, "eta is 0"},
             {{{"tree eta", {NAN}}}, "not finite"},
             {{{"has points", {2}}}, "flag is 2"},
             {{{"order", {1, 0, 2, 1}}}, "repeated or out of range"},
             {{{"order", {1, 0, 2, 4}}}, "repeated or out of range"},
             {{{"order", {1, 0, 2, -1}}}, "repeated or out of range"},
             {{{"cluster 0", {0, 3}}}, "the size of a cluster is 3"},
             {{{"cluster 3", {3, 1}}}, "the father of a cluster is 3"},
             {{{"cluster 4", {0, 1}}}, "not consecutive"},
             {{{"cluster 1", {0, 1}}, {"cluster 2", {0, 1}}, {"cluster 3", {0, 1}}, {"cluster 4", {0, 1}}},
              "too many sons"},
             {{{"cluster 2", {0, 3}}}, "does not fit"},
             {{{"cluster 4", {1, 0}}}, "does not fit"},
             {{{"cluster 2", {0, 1}}}, "do not divide"},
             {{{"cluster 3", {1, 2}}, {"cluster 4", {2, 2}}}, "do not divide"},
             {{{"points", {0, 0, 1, 0}}}, "the box of cluster 2"},
             {{{"boxes", {0, 0, 0, 0, 0, 0, -1, 0, 0, 0}}}, "the box of cluster 1"},
             {{{"two trees", {1}}}, "trees of a sparse or Hermitian matrix differ"}})
        assert_refused(sparse_file(changes), cause);
    assert_refused(chain_file(81), "more than 80 levels");
    assert_refused(chain_file(20000), "more than 80 levels");
}

void matrices_are_checked(void** /*state*/) {
    for (const auto& [changes, cause] :
         std::vector<Fault>{{{{"lengths", {2, 1, 1, 5}}}, "the length of a row is 5"},
                            {{{"lengths", {4, 4, 4, 4}}}, "too short"},
                            {{{"columns", {3, 0, 1, 2, 0, 3}}}, "sparse row 0"},
                            {{{"columns", {0, 3, -1, 2, 0, 3}}}, "sparse row 1"},
                            {{{"columns", {0, 3, 1, 4, 0, 3}}}, "sparse row 2"},
                            {{{"values", {1, 5, 2, 3, 5, 0}}}, "sparse row 3"},
                            {{{"values", {1, 5, 2, 3, 5, INFINITY}}}, "not finite"},
                            {{{"values", {1, 5, 2, 3, 6, 4}}}, "triangles of a Hermitian matrix differ"},
                            {{{"columns", {0, 3, 1, 2, 1, 3}}}, "triangles of a Hermitian matrix differ"}})
        assert_refused(sparse_file(changes), cause);
    for (const auto& [changes, cause] :
         std::vector<Fault>{{{{"tolerance", {-1}}}, "the tolerance is -1"},
                            {{{"rank 3", {2}}}, "a rank is 2"},
                            {{{"rank 1", {huge}}}, "a rank is 2147483647"},
                            {{{"basis", {0, NAN}}}, "not finite"},
                            {{{"root", {3}}}, "the kind of a block is 3"},
                            {{{"block 1 1", {1}}}, "a diagonal block has low rank"},
                            {{{"block 1 2", {1}}}, "above its diagonal"},
                            {{{"dense", {3, 0, 0}}}, "too short for a dense block"},
                            {{{"scalars", {2}}}, "is not zero"}})
        assert_refused(blocks_file(changes), cause);
}

void sound_factors_mean_what_the_manual_says(void** /*state*/) {
    Factor f;
    assert_ok(load(factor_file(), f));
    assert_true(part_of<double>(f, 4, H2_LOWER).values ==
                Values({3, 0, 0, 0, 2, 1, 0, 2.5, 0, 0, 4, 0.75, 0, 0, 0, 3}));
    assert_ok(load(pivoted_file(), f));
    assert_true(part_of<double>(f, 3, H2_LOWER).values == Values({5, 1, 4, 6, 0, 2, -3, 0, 0}));
}

void factors_are_checked(void** /*state*/) {
    for (const auto& [changes, cause] :
         std::vector<Fault>{{{{"scalars", {2}}}, "unknown value"},
                            {{{"two trees", {1}}}, "a factor has two trees"},
                            {{{"lu", {1}}}, "too short for the scales"},
                            {{{"scales", {1, 1, 0, 2}}}, "a scale is not positive"},
                            {{{"pivot", {-1}}}, "a pivot is -1"},
                            {{{"has pivots", {1}}}, "the pivots flag is 1"},
                            {{{"rank", {2}}}, "a rank is 2"},
                            {{{"fixed", {2}}}, "the fixed-point flag is 2"},
                            {{{"multiple", {-huge - 1}}}, "out of range"},
                            {{{"window", {1, 5}}}, "a block's column is 5"},
                            {{{"window", {1, 4}}}, "not left of the diagonal"},
                            {{{"window", {1, 1}}}, "not left of the diagonal"},
                            {{{"window", {1, 2}}}, "not left of the diagonal"},
                            {{{"window", {1, 3, 2}}}, "first row is 2"},
                            {{{"window", {1, 3, 1, 1}}}, "height is 1"},
                            {{{"window", {1, 3, 0, 1, 2}}}, "first column is 2"},
                            {{{"window", {1, 3, 0, 1, 0, 2}}}, "width is 2"},
                            {{{"dense of 2", {1, 1}}}, "not between leaves"},
                            {{{"far of 4", {1, 3}}}, "overlaps another"},
                            {{{"far of 2", {2, 4, 1}}}, "clusters 2 and 4 overlaps another"},
                            {{{"far of 2", {huge, 1}}}, "not left of the diagonal"}})
        assert_refused<Factor>(factor_file(changes), cause);
    assert_refused<Factor>(pivoted_file({{"diagonal", {1, 0, 3}}}), "a pivot is 0");
    assert_refused<Factor>(pivoted_file({{"pivots", {1, 1, 0}}}), "repeated or out of range");
}

void sound_pivoting_means_what_the_manual_says(void** /*state*/) {
    Factor f;
    std::int64_t negative = 0;
    assert_ok(load(ldl_file(), f));
    assert_true(part_of<double>(f, 4, H2_UPPER).values ==
                Values({0.5, 2, 0, 0, 2, 0, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1}));
    assert_ok(h2_factor_inertia(f, &negative, nullptr, nullptr));
    assert_int_equal(negative, 2);
    assert_ok(load(ldl_file({{"has inertia", {0}}, {"negative", {}}}), f));
    assert_fails(h2_factor_inertia(f, &negative, nullptr, nullptr), H2_ERR_NO_CONVERGENCE, "cannot tell");

    assert_ok(load(corrected_file(), f));
    assert_true(part_of<double>(f, 4, H2_LOWER).values ==
                Values({0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 1, 0, 0, 0}));
    Values x{1, 2, 3, 4};
    assert_ok(h2_solve(f, H2_NO_TRANSPOSE, 1, x.data(), 4));
    assert_true(x == Values({-1, 3, 4, 2}));
}

/// The cut is at depth 1, so nodes 3 and 4 have level 2, nodes 1 and 2 level 1, and their fathers 5 and 6 are
/// the top. Nodes 3 and 1 rest, and Q of node 2 swaps and negates its two unknowns.
std::string layered_file(Changes changes = {}, std::uint32_t version = 2) {
    Contents c{std::move(changes)};
    c.label(2), c.partition(), c.put(1, "method", {128}), c.put(8, "", {1, 1, 1, 1}), c.put(4, "cut", {1});
    c.put(4, "", {0, 1}), c.put(4, "node 4", {1, 0}), c.put(4, "", {0, 1, 1, 1}),
        c.put(4, "top", {0, 0, 1, 0});
    const auto packed = [&](const std::string& name, const Values& x) {
        c.put(1, "", {0}), c.put(8, name, x);
    };
    c.put(1, "has pivots", {0}), c.put(8, "pivot", {2});
    c.put(4, "blocks of 4", {2, 2}), packed("", {1, 3}), c.put(4, "second block", {3}), packed("", {4});
    packed("v", {1, 1}), c.put(1, "", {0}), c.put(8, "", {5}), c.put(4, "blocks of 2", {1, 2}),
        packed("", {6});
    c.put(1, "", {0}), c.put(8, "", {7}), c.put(4, "blocks of 5", {1, 6}), packed("", {8});
    c.put(1, "", {0}), c.put(8, "", {9}), c.put(4, "", {0}), c.put(1, "has inertia", {0});
    return framed(c.bytes, version);
}

void layers_mean_what_the_manual_says_and_are_checked(void** /*state*/) {
    Factor f;
    assert_ok(load(layered_file(), f));
    assert_true(part_of<double>(f, 4, H2_LOWER).values ==
                Values({0, 0, -5, -6, 2, 4, 1, 3, 0, 7, 0, -8, 0, 0, 0, -9}));

    assert_refused<Factor>(layered_file({}, 1), "the method is 128");
    for (const auto& [changes, cause] :
         std::vector<Fault>{{{{"method", {131}}}, "the method is 3"},
                            {{{"node 4", {2, 0}}}, "the colour of a node is 2"},
                            {{{"node 4", {1, 2}}}, "that a node keeps is 2"},
                            {{{"node 4", {0, 0}}}, "node 4 cannot have a block in node 3"},
                            {{{"top", {0, 1, 1, 0}}}, "that a node keeps is 1"},
                            {{{"has pivots", {1}}}, "the pivots flag is 1"},
                            {{{"pivot", {-2}}}, "the diagonal entry -2"},
                            {{{"blocks of 4", {8, 2}}}, "the number of blocks of a node is 8"},
                            {{{"blocks of 4", {2, 0}}}, "node 4 cannot have a block in node 0"},
                            {{{"blocks of 4", {2, 1}}}, "node 4 cannot have a block in node 1"},
                            {{{"second block", {2}}}, "the node of a block is 2"},
                            {{{"v", {0, 0}}}, "has the norm 0"},
                            {{{"blocks of 2", {1, 3}}}, "node 2 cannot have a block in node 3"},
                            {{{"blocks of 5", {1, 5}}}, "a block of node 5 has no rows"},
                            {{{"has inertia", {1}}}, "the inertia flag is 1"}})
        assert_refused<Factor>(layered_file(changes), cause);
}

void pivoting_is_checked(void** /*state*/) {
    assert_refused<Factor>(ldl_file({}, 1), "the method is 2");
    for (const auto& [changes, cause] :
         std::vector<Fault>{{{{"method", {3}}}, "the method is 3"},
                            {{{"d", {0.5, 0, 2, 1}}}, "no valid block at 2"},
                            {{{"d", {0.5, 0, -1, 0}}}, "no valid block at 3"},
                            {{{"d", {2, 2, -1, 1}}}, "no valid block at 0"},
                            {{{"d", {NAN, 0, -1, 1}}}, "not finite"},
                            {{{"below", {2, 2, 0, 0}}}, "no valid block at 1"},
                            {{{"below", {2, 0, 2, 0}}}, "no valid block at 2"},
                            {{{"below", {2, 0, 0, 2}}}, "no valid block at 3"},
                            {{{"below", {}}}, "too short for the subdiagonal"},
                            {{{"has row order", {1}}}, "the row order flag is 1"},
                            {{{"has inertia", {2}}}, "the inertia flag is 2"},
                            {{{"negative", {5}}}, "negative eigenvalues is 5"}})
        assert_refused<Factor>(ldl_file(changes), cause);
    for (const auto& [changes, cause] :
         std::vector<Fault>{{{{"has row order", {2}}}, "the row order flag is 2"},
                            {{{"row order", {1, 2, 3, 1}}}, "repeated or out of range"},
                            {{{"row order", {1, 2, 3, 4}}}, "repeated or out of range"},
                            {{{"replaced", {5}}}, "replaced pivots is 5"},
                            {{{"first", {4, 0}}}, "the row of a replaced pivot is 4"},
                            {{{"first", {0, 4}}}, "the column of a replaced pivot is 4"},
                            {{{"second", {0, 3}}}, "replaced twice"},
                            {{{"second", {3, 0}}}, "replaced twice"},
                            {{{"change", {INFINITY}}}, "not finite"},
                            {{{"pivots", {1, 1}}}, "repeated or out of range"},
                            {{{"has pivots", {2}}}, "flag of the correction is 2"},
                            {{{"t1", {0, 0, 1}}}, "a pivot of the correction is 0"},
                            {{{"t2", {-2, 0, 0}}}, "a pivot of the correction is 0"},
                            {{{"t2", {}}}, "too short for the correction"},
                            {{{"has inertia", {1}}}, "the inertia flag is 1"}})
        assert_refused<Factor>(corrected_file(changes), cause);
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {cmocka_unit_test(sound_files_mean_what_the_manual_says),
                                cmocka_unit_test(damage_anywhere_is_found),
                                cmocka_unit_test(headers_are_checked),
                                cmocka_unit_test(trees_are_checked),
                                cmocka_unit_test(matrices_are_checked),
                                cmocka_unit_test(sound_factors_mean_what_the_manual_says),
                                cmocka_unit_test(factors_are_checked),
                                cmocka_unit_test(sound_pivoting_means_what_the_manual_says),
                                cmocka_unit_test(layers_mean_what_the_manual_says_and_are_checked),
                                cmocka_unit_test(pivoting_is_checked)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
