#include "library.hpp"

namespace h2::bench {
namespace {

std::int32_t problem_entries(void* user, Index m, const Index* rows, Index n, const Index* columns,
                             double* block, Index ld) {
    static_cast<const Problem*>(user)->entries({rows, rows + m}, {columns, columns + n}, block, ld);
    return 0;
}

}  // namespace

Handle<h2_options_t> make_options(const Settings& settings) {
    auto options = create<h2_options_t>(h2_options_create);
    if (settings.tolerance) check(h2_options_set_tolerance(options.get(), *settings.tolerance));
    if (settings.eta) check(h2_options_set_eta(options.get(), *settings.eta));
    if (settings.leaf_size) check(h2_options_set_leaf_size(options.get(), *settings.leaf_size));
    check(h2_options_set_threads(options.get(), settings.threads));
    check(h2_options_set_concurrent_callbacks(options.get(), 1));
    return options;
}

Handle<h2_tree_t> make_tree(const Problem& problem, const Settings& settings) {
    const auto options = make_options(settings);
    if (!problem.sparse)
        return create<h2_tree_t>(h2_tree_from_points, problem.n, problem.dim, problem.points.data(),
                                 options.get());
    const std::int32_t dim = settings.coordinates ? problem.dim : 0;
    return create<h2_tree_t>(h2_tree_from_graph, problem.n, problem.sparse->row_start.data(),
                             problem.sparse->columns.data(), dim, dim > 0 ? problem.points.data() : nullptr,
                             options.get());
}

Handle<h2_matrix_t> make_matrix(const Problem& problem, const h2_tree_t* tree, const Settings& settings) {
    const auto options = make_options(settings);
    if (settings.matrix_tolerance) check(h2_options_set_tolerance(options.get(), *settings.matrix_tolerance));
    if (const auto& a = problem.sparse)
        return create<h2_matrix_t>(h2_matrix_from_csr, tree, problem.n, a->row_start.data(),
                                   a->columns.data(), a->values.data(),
                                   a->symmetric ? H2_SYMMETRIC : H2_GENERAL, options.get());
    if (const auto& kernel = problem.kernel; kernel && settings.built_in)
        return create<h2_matrix_t>(h2_matrix_from_kernel, tree, tree, kernel->kind, kernel->length,
                                   kernel->shift, options.get());
    return create<h2_matrix_t>(h2_matrix_from_entries, tree, tree, problem_entries,
                               const_cast<Problem*>(&problem), H2_SYMMETRIC, options.get());
}

Vector product(const h2_matrix_t* a, const Vector& x) {
    Vector y(x.size());
    check(h2_apply(a, H2_NO_TRANSPOSE, 1, 1, x.data(), std::ssize(x), 0, y.data(), std::ssize(y)));
    return y;
}

}  // namespace h2::bench
