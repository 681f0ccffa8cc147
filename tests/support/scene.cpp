#include "tests/support/scene.hpp"

#include <numeric>

#include "tests/support/network.hpp"

namespace test {
namespace {

std::vector<double> waves(Index count) {
    std::vector<double> x(count);
    for (Index i = 0; i < count; ++i) x[i] = std::cos(0.01 * static_cast<double>(i));
    return x;
}

}  // namespace

std::vector<double> Work::fingerprint() const {
    std::vector<double> all = x;
    const Index n = std::ssize(x) / 2;
    static thread_local std::vector<double> probe;
    if (std::ssize(probe) != 2 * n) probe = waves(2 * n);
    constexpr std::array<double, 2> one{1, 0};
    const auto append = [&] { return &*all.insert(all.end(), probe.begin(), probe.end()); };
    std::int32_t scalar = H2_REAL;
    for (const Matrix* a : {&z, &sparse_z, &complex_z, &matrix}) {
        if (*a == nullptr) continue;
        assert_ok(h2_matrix_scalar(*a, &scalar));
        assert_ok(scalar == H2_REAL ? h2_apply(*a, H2_NO_TRANSPOSE, 1, 1, probe.data(), n, 0, append(), n)
                                    : h2_apply_z(*a, H2_NO_TRANSPOSE, 1, one.data(), probe.data(), n,
                                                 one.data(), append(), n));
    }
    if (factor != nullptr) {
        assert_ok(h2_factor_scalar(factor, &scalar));
        assert_ok((scalar == H2_REAL ? h2_solve : h2_solve_z)(factor, H2_NO_TRANSPOSE, 1, append(), n));
    }
    if (tree != nullptr) {
        std::vector<Index> order(n);
        assert_ok(h2_tree_order(tree, order.data(), nullptr));
        all.insert(all.end(), order.begin(), order.end());
    }
    return all;
}

Scene::Scene(Index width, Index height, std::int32_t leaf_size, std::int32_t threads)
    : points_(grid(width, height)),
      n_(points_.n),
      indices_(n_ / 3),
      b_(waves(2 * n_)),
      settings_(with_callbacks(accumulated.at(1e-6), leaf_size, threads)),
      eager_(with_callbacks(as_published.at(1e-6), leaf_size, threads)),
      layered_(with_callbacks(Way{H2_LAYERED, H2_NORMWISE, "layered"}.at(1e-3), leaf_size, threads)),
      tree_(points_.tree(settings_)) {
    std::iota(indices_.begin(), indices_.end(), n_ / 4);
    for (Index i = n_ - 1; i >= 0; --i) backwards_.push_back(i);
    for (Index i = 0; i < n_; ++i) {
        for (const Index j : {i - width, i - 1, i, i + 1, i + width})
            if (j >= 0 && j < n_ && points_.distance(i, points_, j) <= 1)
                columns_.push_back(j), values_.push_back(i == j ? 5 : -1);
        row_start_.push_back(std::ssize(columns_));
    }
    assert_ok(h2_tree_from_boxes(n_, 2, points_.x.data(), points_.x.data(), settings_, box_tree_.out()));
    const auto length = static_cast<double>(width) / 8;
    assert_ok(h2_matrix_from_kernel(tree_, tree_, H2_KERNEL_GAUSSIAN, length, 50, settings_, kernel_.out()));
    assert_ok(h2_tree_from_graph(n_, row_start_.data(), columns_.data(), 2, points_.x.data(), settings_,
                                 graph_tree_.out()));
    assert_ok(h2_matrix_from_csr(graph_tree_, n_, row_start_.data(), columns_.data(), values_.data(),
                                 H2_SYMMETRIC, settings_, sparse_.out()));
    saddle_ = with_diagonal([](Index i) { return i % 3 == 0 ? 0.0 : 5.0; });
    neumann_ =
        with_diagonal([&](Index i) { return static_cast<double>(row_start_[i + 1] - row_start_[i] - 1); });
    assert_ok(h2_cholesky(kernel_, settings_, cholesky_.out()));
    assert_ok(h2_lu(sparse_, settings_, lu_.out()));
    const std::array<double, 2> shift{50, 5};
    assert_ok(h2_matrix_from_kernel_z(tree_, tree_, H2_KERNEL_GAUSSIAN, length, shift.data(), settings_,
                                      complex_.out()));
    assert_ok(h2_lu(complex_, settings_, complex_lu_.out()));
    assert_ok(h2_matrix_save(kernel_, matrix_file_.c_str()));
    assert_ok(h2_factor_save(lu_, factor_file_.c_str()));
    assert_ok(h2_lu(kernel_, layered_, layers_.out()));
    assert_ok(h2_factor_save(layers_, layers_file_.c_str()));

    Network network(2);
    const Options quiet = options(1e-6, leaf_size);
    assert_ok(h2_options_set_threads(quiet, 1));
    const auto rehearse = [&](Network::Port& port) {
        return use_share(port.process, Network::exchange, &port, quiet, std::vector<double>(n_).data());
    };
    assert_true(network.run(rehearse) == std::vector<h2_status_t>(2, H2_OK));
    messages_ = network.ports.front().log;
}

std::int32_t Scene::entries(void* user, Index m, const Index* rows, Index n, const Index* columns,
                            double* block, Index ld) {
    const Scene& scene = *static_cast<const Scene*>(user);
    for (Index j = 0; j < n; ++j)
        for (Index i = 0; i < m; ++i)
            block[i + j * ld] = 1 / (3 + scene.points_.distance(rows[i], scene.points_, columns[j]));
    return scene.entry_calls.answer();
}

h2_status_t Scene::use_share(std::int32_t process, h2_exchange_fn exchange, void* network,
                             const h2_options_t* settings, double* y) const {
    const Index first = process * (n_ / 3), m = process == 0 ? n_ / 3 : n_ - first;
    const double* points = points_.x.data();
    ShareHandle s;
    Index number = 0;
    h2_status_t status = h2_share_create(2, process, exchange, network, m, 2, points + 2 * first, entries,
                                         const_cast<Scene*>(this), H2_GENERAL, settings, s.out());
    if (status == H2_OK) status = h2_share_rows(s, points, points, 2, 0, nullptr, &number);
    if (status == H2_OK) status = h2_share_report(s, H2_SHARE_BYTES, &number);
    return status == H2_OK ? h2_share_apply(s, H2_ADJOINT, 1, b_.data(), m, y, m) : status;
}

Options Scene::with_callbacks(Options settings, std::int32_t leaf_size, std::int32_t threads) {
    const h2_progress_fn progress = [](void* calls, const char* /*phase*/, double /*fraction*/) {
        return static_cast<Calls*>(calls)->answer();
    };
    assert_ok(h2_options_set_leaf_size(settings, leaf_size));
    assert_ok(h2_options_set_threads(settings, threads));
    assert_ok(h2_options_set_progress(settings, progress, &progress_calls));
    assert_ok(h2_options_set_concurrent_callbacks(settings, 1));
    return settings;
}

Matrix Scene::with_diagonal(const std::function<double(Index)>& entry) const {
    std::vector<double> values = values_;
    for (Index i = 0; i < n_; ++i)
        for (Index k = row_start_[i]; k < row_start_[i + 1]; ++k)
            if (columns_[k] == i) values[k] = entry(i);
    Matrix a;
    assert_ok(h2_matrix_from_csr(graph_tree_, n_, row_start_.data(), columns_.data(), values.data(),
                                 H2_GENERAL, settings_, a.out()));
    return a;
}

SolverHandle Scene::solver() const {
    SolverHandle made;
    assert_ok(h2_solver_create(sparse_, settings_, made.out()));
    return made;
}

Work Scene::start() const {
    Work work{{}, {}, {}, b_, {}, {}, {}, b_};
    assert_ok(h2_matrix_copy(kernel_, work.z.out()));
    assert_ok(h2_matrix_copy(sparse_, work.sparse_z.out()));
    assert_ok(h2_matrix_copy(complex_, work.complex_z.out()));
    return work;
}

std::vector<Operation> Scene::operations() const {
    std::vector<Operation> all;
    for (const auto& group : {constructions(), arithmetic(settings_), changes(), on_vectors(), with_pivots(),
                              with_layers(), with_solvers(), for_statistics(), complex_operations()})
        all.insert(all.end(), group.begin(), group.end());
    return all;
}

std::vector<Operation> Scene::eager_operations() const { return arithmetic(eager_); }

// clang-format off
#define OPERATION(name, ...) Operation{name, [=, this]([[maybe_unused]] Work& w) { return (void)this, __VA_ARGS__; }}
// clang-format on

std::vector<Operation> Scene::constructions() const {
    const auto share = [this](Work& w) {
        Replay network{messages_};
        return use_share(0, Replay::exchange, &network, settings_, w.x.data());
    };
    const Index *starts = row_start_.data(), *columns = columns_.data();
    const double* points = points_.x.data();
    void* const self = const_cast<Scene*>(this);
    return {OPERATION("tree from points", h2_tree_from_points(n_, 2, points, settings_, w.tree.out())),
            OPERATION("tree from boxes", h2_tree_from_boxes(n_, 2, points, points, settings_, w.tree.out())),
            OPERATION("tree from a mesh",
                      h2_tree_from_graph(n_, starts, columns, 2, points, settings_, w.tree.out())),
            OPERATION("trees of a matrix", h2_matrix_trees(kernel_, w.tree.out(), nullptr)),
            OPERATION("tree of a factor", h2_factor_tree(lu_, w.tree.out())),
            OPERATION("from CSR", h2_matrix_from_csr(nullptr, n_, starts, columns, values_.data(),
                                                     H2_SYMMETRIC, settings_, w.matrix.out())),
            OPERATION("from entries", h2_matrix_from_entries(tree_, tree_, entries, self, H2_GENERAL,
                                                             settings_, w.matrix.out())),
            OPERATION("from costly entries", h2_matrix_from_entries(box_tree_, tree_, entries, self,
                                                                    H2_GENERAL, settings_, w.matrix.out())),
            OPERATION("from a kernel", h2_matrix_from_kernel(tree_, tree_, H2_KERNEL_MATERN32, 3, 1,
                                                             settings_, w.matrix.out())),
            OPERATION("share", share(w)),
            OPERATION("zero", h2_matrix_zero(tree_, tree_, settings_, w.matrix.out())),
            OPERATION("copy", h2_matrix_copy(kernel_, w.matrix.out())),
            OPERATION("save a matrix", h2_matrix_save(kernel_, matrix_file_.c_str())),
            OPERATION("save a factor", h2_factor_save(lu_, factor_file_.c_str())),
            OPERATION("load a matrix", h2_matrix_load(matrix_file_.c_str(), w.matrix.out())),
            OPERATION("load a factor", h2_factor_load(factor_file_.c_str(), w.factor.out()))};
}

std::vector<Operation> Scene::arithmetic(const h2_options_t* settings) const {
    return {OPERATION("Cholesky", h2_cholesky(kernel_, settings, w.factor.out())),
            OPERATION("sparse Cholesky", h2_cholesky(sparse_, settings, w.factor.out())),
            OPERATION("LU", h2_lu(kernel_, settings, w.factor.out())),
            OPERATION("sparse LU", h2_lu(sparse_, settings, w.factor.out())),
            OPERATION("product", h2_multiply(0.01, H2_NO_TRANSPOSE, w.z, H2_ADJOINT, kernel_, w.z, settings)),
            OPERATION("sparse product",
                      h2_multiply(1, H2_ADJOINT, sparse_, H2_ADJOINT, sparse_, w.sparse_z, settings)),
            OPERATION("substitution",
                      h2_solve_matrix(cholesky_, H2_LEFT, H2_LOWER, H2_NO_TRANSPOSE, w.z, settings)),
            OPERATION("inverse", h2_inverse(sparse_, settings, w.matrix.out()))};
}

std::vector<Operation> Scene::changes() const {
    const Index m = std::ssize(indices_), *some = indices_.data();
    const double* b = b_.data();
    return {
        OPERATION("local update", h2_update(w.z, m, some, m, some, 2, b, n_, b, n_, settings_)),
        OPERATION("update that ends symmetry", h2_update(w.z, m, some, n_, nullptr, 1, b, n_, b, n_, eager_)),
        OPERATION("sparse update", h2_update(w.sparse_z, m, some, m, some, 2, b, n_, b, n_, settings_)),
        OPERATION("recompression", h2_recompress(w.z, settings_)),
        OPERATION("scale sides", h2_matrix_scale_sides(w.z, b_.data(), nullptr)),
        OPERATION("scale", h2_matrix_scale(w.z, 3)),
        OPERATION("sum", h2_matrix_add(w.z, 2, H2_ADJOINT, kernel_, settings_)),
        OPERATION("sum at places", h2_matrix_add_at(w.z, backwards_.data(), backwards_.data(), 2, H2_ADJOINT,
                                                    kernel_, settings_)),
        OPERATION("sparse sum at places", h2_matrix_add_at(w.sparse_z, backwards_.data(), nullptr, 2,
                                                           H2_ADJOINT, sparse_, settings_)),
        OPERATION("sparse sum", h2_matrix_add(w.sparse_z, 2, H2_ADJOINT, sparse_, settings_)),
        OPERATION("add a diagonal", h2_matrix_add_diagonal(w.z, 1, b)),
        OPERATION("add a diagonal to a sparse matrix", h2_matrix_add_diagonal(w.sparse_z, 1, b))};
}

std::vector<Operation> Scene::on_vectors() const {
    const double* b = b_.data();
    const Index* some = indices_.data();
    const auto count_blocks = [](auto call, double& result, auto... arguments) {
        Index count = 0;
        const h2_status_t status = call(arguments..., 0, nullptr, &count);
        if (status == H2_OK) result = static_cast<double>(count);
        return status;
    };
    return {OPERATION("apply", h2_apply(kernel_, H2_ADJOINT, 2, 1, b, n_, 1, w.x.data(), n_)),
            OPERATION("sparse apply", h2_apply(sparse_, H2_ADJOINT, 2, 1, b, n_, 1, w.x.data(), n_)),
            OPERATION("solve", h2_solve(lu_, H2_NO_TRANSPOSE, 2, w.x.data(), n_)),
            OPERATION("solve a part", h2_solve_part(cholesky_, H2_UPPER, H2_NO_TRANSPOSE, 1, w.x.data(), n_)),
            OPERATION("apply a part", h2_apply_part(cholesky_, H2_LOWER, H2_NO_TRANSPOSE, 2, w.x.data(), n_)),
            OPERATION("CG", h2_cg(kernel_, cholesky_, b, w.x.data(), 1e-10, 20, nullptr, nullptr)),
            OPERATION("GMRES", h2_gmres(sparse_, lu_, b, w.x.data(), 1e-10, 20, nullptr, nullptr)),
            OPERATION("factor error", h2_factor_error(cholesky_, kernel_, w.x.data())),
            OPERATION("norm", h2_matrix_norm(kernel_, w.x.data())),
            OPERATION("diagonal", h2_matrix_diagonal(kernel_, w.x.data())),
            OPERATION("entries", h2_matrix_entries(kernel_, n_, nullptr, 2, some, w.x.data(), n_, settings_)),
            OPERATION("blocks of a matrix", count_blocks(h2_matrix_blocks, w.x[0], +kernel_)),
            OPERATION("blocks of a factor", count_blocks(h2_factor_blocks, w.x[0], +lu_, H2_UPPER))};
}

std::vector<Operation> Scene::with_pivots() const {
    const auto count_negative = [this](double& result) {
        Factor f;
        Index negative = 0;
        h2_status_t status = h2_ldl(saddle_, settings_, f.out());
        if (status == H2_OK) status = h2_factor_inertia(f, &negative, nullptr, nullptr);
        if (status == H2_OK) result = static_cast<double>(negative);
        return status;
    };
    return {OPERATION("LDL", h2_ldl(kernel_, settings_, w.factor.out())),
            OPERATION("inertia of a saddle point", count_negative(w.x[0])),
            OPERATION("LU of a saddle point", h2_lu(saddle_, settings_, w.factor.out()))};
}

std::vector<Operation> Scene::with_layers() const {
    return {OPERATION("layered Cholesky", h2_cholesky(kernel_, layered_, w.factor.out())),
            OPERATION("layered solve", h2_solve(layers_, H2_NO_TRANSPOSE, 2, w.x.data(), n_)),
            OPERATION("layered part", h2_apply_part(layers_, H2_LOWER, H2_NO_TRANSPOSE, 1, w.x.data(), n_)),
            OPERATION("save layers", h2_factor_save(layers_, layers_file_.c_str())),
            OPERATION("load layers", h2_factor_load(layers_file_.c_str(), w.factor.out()))};
}

std::vector<Operation> Scene::with_solvers() const {
    const double* b = b_.data();
    const auto solve = [=, this](const h2_matrix_t* a, auto call, Index k, Work& w) {
        SolverHandle s;
        const h2_status_t status = h2_solver_create(a, settings_, s.out());
        return status == H2_OK ? call(s, H2_TRANSPOSE, k, b, n_, w.x.data(), n_) : status;
    };
    const auto update = [this](Work& w) {
        SolverHandle s;
        h2_status_t status = h2_solver_create(saddle_, settings_, s.out());
        if (status == H2_OK) status = h2_solver_update(s, sparse_);
        return status == H2_OK ? h2_solver_factor(s, w.factor.out()) : status;
    };
    const auto report_on_singular = [=, this](Work& w) {
        SolverHandle s;
        double* x = w.scratch.data();
        h2_status_t status = h2_apply(neumann_, H2_NO_TRANSPOSE, 1, 1, b, n_, 0, x, n_);
        if (status == H2_OK) status = h2_solver_create(neumann_, settings_, s.out());
        if (status == H2_OK) status = h2_solver_solve(s, H2_NO_TRANSPOSE, 1, x, n_, x, n_);
        if (status == H2_OK) status = h2_solver_report(s, H2_REPORT_FORWARD_ERROR, x);
        return status == H2_OK ? h2_solver_report(s, H2_REPORT_NULLITY, w.x.data()) : status;
    };
    const auto against_operator = [=, this](Work& w) {
        const h2_operator_fn apply = [](void* user, std::int32_t /*op*/, Index k, const double* x, Index ldx,
                                        double* y, Index ldy) {
            const Scene& scene = *static_cast<const Scene*>(user);
            for (Index j = 0; j < k; ++j)
                for (Index i = 0; i < scene.n_; ++i) {
                    y[i + j * ldy] = 1e-3 * x[i + j * ldx];
                    for (Index p = scene.row_start_[i]; p < scene.row_start_[i + 1]; ++p)
                        y[i + j * ldy] += scene.values_[p] * x[scene.columns_[p] + j * ldx];
                }
            return scene.entry_calls.answer();
        };
        SolverHandle s;
        h2_status_t status = h2_solver_create(sparse_, settings_, s.out());
        if (status == H2_OK) status = h2_solver_set_operator(s, apply, const_cast<Scene*>(this));
        return status == H2_OK ? h2_solver_solve(s, H2_NO_TRANSPOSE, 2, b, n_, w.x.data(), n_) : status;
    };
    return {OPERATION("solver with an operator", against_operator(w)),
            OPERATION("solver", solve(saddle_, h2_solver_solve, 2, w)),
            OPERATION("complex solver", solve(complex_, h2_solver_solve_z, 1, w)),
            OPERATION("update of a solver", update(w)),
            OPERATION("report on a singular system", report_on_singular(w))};
}

std::vector<Operation> Scene::for_statistics() const {
    const h2_kernel_fn own = [](void* calls, std::int32_t dim, Index m, const double* x, Index n,
                                const double* y, double* block, Index ld) {
        for (Index j = 0; j < n; ++j)
            for (Index i = 0; i < m; ++i) block[i + j * ld] = std::cos((x[i * dim] - y[j * dim]) / 50);
        return static_cast<Calls*>(calls)->answer();
    };
    // Runs `use` on a derivative of (own + Gaussian) · Gaussian.
    const auto with_kernel = [=, this](const auto& use) {
        const std::array<double, 2> lengths{3, 4};
        KernelHandle a, b, sum, product, derivative;
        h2_status_t status = h2_kernel_from_callback(own, &entry_calls, H2_SYMMETRIC, a.out());
        if (status == H2_OK) status = h2_kernel_create(H2_KERNEL_GAUSSIAN, 0, 2, 2, lengths.data(), b.out());
        if (status == H2_OK) status = h2_kernel_sum(a, b, sum.out());
        if (status == H2_OK) status = h2_kernel_product(sum, b, product.out());
        if (status == H2_OK) status = h2_kernel_derivative(product, 4, derivative.out());
        return status == H2_OK ? use(derivative) : status;
    };
    const auto assemble = [=, this](Work& w) {
        return with_kernel([&](const h2_kernel_t* k) {
            return h2_kernel_matrix(k, tree_, tree_, 1, settings_, w.matrix.out());
        });
    };
    const auto evaluate = [=, this](Work& w) {
        const double* x = points_.x.data();
        return with_kernel(
            [&](const h2_kernel_t* k) { return h2_kernel_evaluate(k, 2, n_, x, 2, x, w.x.data(), n_); });
    };
    return {OPERATION("from a kernel object", assemble(w)), OPERATION("values of a kernel", evaluate(w)),
            OPERATION("inner product", h2_matrix_inner(kernel_, w.z, w.x.data())),
            OPERATION("inverse from a factor", h2_factor_inverse(cholesky_, settings_, w.matrix.out())),
            OPERATION("diagonal of an inverse",
                      h2_factor_inverse_diagonal(cholesky_, kernel_, w.x.data(), settings_))};
}

std::vector<Operation> Scene::complex_operations() const {
    const Index m = std::ssize(indices_), *some = indices_.data();
    const double* b = b_.data();
    return {
        OPERATION("Helmholtz kernel", h2_matrix_from_kernel(tree_, tree_, H2_KERNEL_HELMHOLTZ3D, 30, 1,
                                                            settings_, w.matrix.out())),
        OPERATION("complex LDL", h2_ldl(complex_, settings_, w.factor.out())),
        OPERATION("complex recompression", h2_recompress(w.complex_z, settings_)),
        OPERATION("complex LU", h2_lu(complex_, settings_, w.factor.out())),
        OPERATION("complex product",
                  h2_multiply_z(b, H2_TRANSPOSE, complex_, H2_ADJOINT, complex_, w.complex_z, settings_)),
        OPERATION("complex substitution",
                  h2_solve_matrix(complex_lu_, H2_RIGHT, H2_UPPER, H2_TRANSPOSE, w.complex_z, settings_)),
        OPERATION("complex update", h2_update_z(w.complex_z, m, some, m, some, 1, b, n_, b, n_, settings_)),
        OPERATION("complex sum", h2_matrix_add_z(w.complex_z, b, H2_TRANSPOSE, complex_, settings_)),
        OPERATION("complex apply", h2_apply_z(complex_, H2_TRANSPOSE, 1, b, b, n_, b, w.x.data(), n_)),
        OPERATION("complex solve", h2_solve_z(complex_lu_, H2_TRANSPOSE, 1, w.x.data(), n_)),
        OPERATION("complex GMRES",
                  h2_gmres_z(complex_, complex_lu_, b, w.x.data(), 1e-10, 20, nullptr, nullptr))};
}

}  // namespace test
