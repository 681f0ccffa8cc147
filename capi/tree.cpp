// Cluster trees.
#include "capi/arguments.hpp"
#include "capi/points.hpp"
#include "tree/builder.hpp"
#include "tree/dissection.hpp"

using namespace h2;
using namespace h2::capi;

namespace {

void require_whole_nodes(Index n, const Options& options) {
    require(n % options.block_size == 0, "n is ", n, ", which is not a multiple of the block size ",
            options.block_size, "; n counts unknowns, not nodes");
}

template <class Int>
TreePtr graph_tree(Index n, const Int* row_start, const Int* columns, int32_t dim, const double* points,
                   const Options& options) {
    const Pattern<Int> pattern{count(n, "n"), row_start, columns, options.index_base};
    pattern.check();
    if (dim != 0 || points != nullptr) check_points(n, dim, points);
    return tree_from_graph(pattern, dim, points, options);
}

}  // namespace

h2_status_t h2_tree_from_points(int64_t n, int32_t dim, const double* points, const h2_options_t* options,
                                h2_tree_t** out) {
    return create(__func__, out, [&] {
        check_points(count(n, "n"), dim, points);
        const Options chosen = or_default(options);
        require_whole_nodes(n, chosen);
        return tree_from_points(n, dim, points, chosen);
    });
}

h2_status_t h2_tree_from_boxes(int64_t n, int32_t dim, const double* lower, const double* upper,
                               const h2_options_t* options, h2_tree_t** out) {
    return create(__func__, out, [&] {
        check_boxes(count(n, "n"), dim, lower, upper);
        const Options chosen = or_default(options);
        require_whole_nodes(n, chosen);
        return tree_from_boxes(n, dim, lower, upper, chosen);
    });
}

h2_status_t h2_tree_from_graph(int64_t n, const int64_t* row_start, const int64_t* columns, int32_t dim,
                               const double* points, const h2_options_t* options, h2_tree_t** out) {
    return create(__func__, out,
                  [&] { return graph_tree(n, row_start, columns, dim, points, or_default(options)); });
}

h2_status_t h2_tree_from_graph_i32(int64_t n, const int32_t* row_start, const int32_t* columns, int32_t dim,
                                   const double* points, const h2_options_t* options, h2_tree_t** out) {
    return create(__func__, out,
                  [&] { return graph_tree(n, row_start, columns, dim, points, or_default(options)); });
}

void h2_tree_destroy(h2_tree_t* tree) { delete tree; }

h2_status_t h2_tree_size(const h2_tree_t* tree, int64_t* n) {
    return guarded(__func__, [&] {
        require(n != nullptr, "n is NULL");
        *n = open(tree, "tree")->size();
    });
}

h2_status_t h2_tree_order(const h2_tree_t* tree, int64_t* order, const h2_options_t* options) {
    return guarded(__func__, [&] {
        const std::vector<std::int32_t>& indices = open(tree, "tree")->order;
        require(order != nullptr || indices.empty(), "order is NULL");
        const Index base = or_default(options).index_base;
        std::transform(indices.begin(), indices.end(), order, [=](Index i) { return i + base; });
    });
}
