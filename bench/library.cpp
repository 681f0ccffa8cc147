#include "library.hpp"

namespace h2::bench {
namespace {

std::int32_t problem_entries(void* user, Index m, const Index* rows, Index n, const Index* columns,
                             double* block, Index ld) {
    static_cast<const Problem*>(user)->entries({rows, rows + m}, {columns, columns + n}, block, ld);
    return 0;
}

bool is_complex(const h2_matrix_t* a) {
    std::int32_t scalar = 0;
    check(h2_matrix_scalar(a, &scalar));
    return scalar == H2_COMPLEX;
}

constexpr std::array<double, 2> one{1, 0}, zero{0, 0};

Handle<h2_matrix_t> square(const h2_matrix_t* a, const h2_options_t* options) {
    const auto tree = create<h2_tree_t>(h2_matrix_trees, a, nullptr);
    auto z = create<h2_matrix_t>(h2_matrix_zero, tree.get(), tree.get(), options);
    check(is_complex(a) ? h2_multiply_z(one.data(), H2_NO_TRANSPOSE, a, H2_NO_TRANSPOSE, a, z.get(), options)
                        : h2_multiply(1, H2_NO_TRANSPOSE, a, H2_NO_TRANSPOSE, a, z.get(), options));
    return z;
}

}  // namespace

Handle<h2_options_t> make_options(const Settings& settings) {
    auto options = create<h2_options_t>(h2_options_create);
    if (settings.tolerance) check(h2_options_set_tolerance(options.get(), *settings.tolerance));
    if (settings.eta) check(h2_options_set_eta(options.get(), *settings.eta));
    if (settings.leaf_size) check(h2_options_set_leaf_size(options.get(), *settings.leaf_size));
    check(h2_options_set_threads(options.get(), settings.threads));
    check(h2_options_set_concurrent_callbacks(options.get(), 1));
    if (settings.eager || settings.layered)
        check(h2_options_set_schedule(options.get(), settings.eager ? H2_EAGER : H2_LAYERED));
    check(h2_options_set_error_control(options.get(), settings.eager ? H2_BLOCK_RELATIVE : H2_NORMWISE));
    check(h2_options_set_profiling(options.get(), settings.profiling));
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
        return create<h2_matrix_t>(problem.complex ? h2_matrix_from_csr_z : h2_matrix_from_csr, tree,
                                   problem.n, a->row_start.data(), a->columns.data(), a->values.data(),
                                   problem.symmetry, options.get());
    if (const auto& kernel = problem.kernel; kernel && settings.built_in)
        return create<h2_matrix_t>(h2_matrix_from_kernel, tree, tree, kernel->kind, kernel->length,
                                   kernel->shift, options.get());
    return create<h2_matrix_t>(problem.complex ? h2_matrix_from_entries_z : h2_matrix_from_entries, tree,
                               tree, problem_entries, const_cast<Problem*>(&problem), problem.symmetry,
                               options.get());
}

Handle<h2_factor_t> make_factor(const h2_matrix_t* a, Operation operation, const Settings& settings) {
    return create<h2_factor_t>(operation == Operation::lu ? h2_lu : h2_cholesky, a,
                               make_options(settings).get());
}

Index bytes(const h2_matrix_t* a) {
    Index count = 0;
    check(h2_matrix_bytes(a, &count));
    return count;
}

Index bytes(const h2_factor_t* f) {
    Index count = 0;
    check(h2_factor_bytes(f, &count));
    return count;
}

Vector product(const h2_matrix_t* a, const Vector& x, std::int32_t op) {
    Vector y(x.size());
    const Index n = std::ssize(x);
    check(is_complex(a) ? h2_apply_z(a, op, 1, one.data(), x.data(), n / 2, zero.data(), y.data(), n / 2)
                        : h2_apply(a, op, 1, 1, x.data(), n, 0, y.data(), n));
    return y;
}

Run perform(Operation operation, const Problem& problem, const h2_matrix_t* a, const Vector& x,
            const Settings& settings, Clock clock) {
    Run run;
    run.x = x;
    Stopwatch watch(clock);
    if (operation == Operation::cholesky || operation == Operation::lu) {
        const auto f = make_factor(a, operation, settings);
        run.times.factorization = watch.lap();
        check(
            (problem.complex ? h2_solve_z : h2_solve)(f.get(), H2_NO_TRANSPOSE, 1, run.x.data(), problem.n));
        run.times.solve = watch.lap();
        run.factor_bytes = bytes(f.get());
    } else {
        const auto options = make_options(settings);
        const auto z = operation == Operation::product ? square(a, options.get())
                                                       : create<h2_matrix_t>(h2_inverse, a, options.get());
        run.times.factorization = watch.lap();
        run.x = product(z.get(), x);
        run.times.solve = watch.lap();
        run.factor_bytes = bytes(z.get());
    }
    return run;
}

}  // namespace h2::bench
