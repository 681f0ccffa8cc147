// hmat-oss, by Airbus: H-matrices and HODLR matrices from adaptive cross approximation.
#include <hmat/hmat.h>

#include <memory>
#include <sstream>
#include <stdexcept>

#include "peers/peers.hpp"

namespace h2::bench {
namespace {

template <class T, class Result, class Argument>
std::unique_ptr<T, Result (*)(Argument*)> own(T* object, Result (*destroy)(Argument*)) {
    if (object == nullptr) throw std::runtime_error("hmat-oss could not create an object");
    return {object, destroy};
}

void check_hmat(int status, const char* job) {
    if (status != 0) throw std::runtime_error(std::string("hmat-oss failed in its ") + job);
}

/// By default hmat-oss takes an SVD of each small block, which is most of its construction time.
void set_svd_limit(int size) {
    hmat_settings_t global;
    hmat_get_parameters(&global);
    global.compressionMinLeafSize = size;
    check_hmat(hmat_set_parameters(&global), "settings");
}

const hmat_interface_t& hmat() {
    static const hmat_interface_t calls = [] {
        hmat_interface_t made;
        hmat_init_default_interface(&made, HMAT_DOUBLE_PRECISION);
        check_hmat(made.init(), "initialization");
        return made;
    }();
    return calls;
}

auto clustering_named(const std::string& name) {
    if (name == "median") return hmat_create_clustering_median;
    if (name == "geometric") return hmat_create_clustering_geometric;
    if (name == "hybrid") return hmat_create_clustering_hybrid;
    throw std::invalid_argument("--peer-clustering must be median, geometric or hybrid");
}

auto compression_named(const std::string& name) {
    if (name == "aca-partial") return hmat_create_compression_aca_partial;
    if (name == "aca-plus") return hmat_create_compression_aca_plus;
    if (name == "aca-random") return hmat_create_compression_aca_random;
    throw std::invalid_argument("--peer-compression must be aca-partial, aca-plus or aca-random");
}

auto cluster(const Problem& problem, const HmatSettings& settings) {
    const auto split = own(clustering_named(settings.clustering)(), hmat_delete_clustering);
    const auto limited =
        own(hmat_create_clustering_max_dof(split.get(), settings.leaf_size), hmat_delete_clustering);
    return own(hmat_create_cluster_tree(const_cast<double*>(problem.points.data()), problem.dim,
                                        static_cast<int>(problem.n), limited.get()),
               hmat_delete_cluster_tree);
}

/// The entries, and the unknown at each position of hmat-oss's numbering.
struct Source {
    const Entries& entries;
    std::vector<Index> order;
};

struct Block {
    const Source* source;
    int first_row, first_column;
};

void prepare_block(int first_row, int, int first_column, int, int*, int*, int*, int*, void* source,
                   hmat_block_info_t* info) {
    info->user_data = new Block{static_cast<const Source*>(source), first_row, first_column};
    info->release_user_data = [](void* block) { delete static_cast<Block*>(block); };
}

void compute_block(void* data, int row, int m, int column, int n, void* values) {
    const auto& [source, first_row, first_column] = *static_cast<const Block*>(data);
    const Indices order = source->order;
    source->entries(order.subspan(first_row + row, m), order.subspan(first_column + column, n),
                    static_cast<double*>(values), m);
}

/// The matrix, or its lower triangle if `symmetric`.
auto assemble(const Problem& problem, const hmat_cluster_tree_t* tree, const HmatSettings& settings,
              bool symmetric) {
    const auto admissibility = own(
        settings.hodlr ? hmat_create_admissibility_hodlr() : hmat_create_admissibility_standard(settings.eta),
        hmat_delete_admissibility);
    auto a = own(hmat().create_empty_hmatrix_admissibility(tree, tree, symmetric, admissibility.get()),
                 hmat().destroy);
    hmat().set_low_rank_epsilon(a.get(), settings.epsilon);

    const int* order = hmat_cluster_get_indices(tree);
    Source source{problem.entries, {order, order + problem.n}};
    const auto compression =
        own(compression_named(settings.compression)(settings.epsilon), hmat_delete_compression);
    hmat_assemble_context_t context;
    hmat_assemble_context_init(&context);
    context.compression = compression.get();
    context.user_context = &source;
    context.prepare = prepare_block;
    context.block_compute = compute_block;
    context.lower_symmetric = symmetric;
    context.progress = nullptr;
    check_hmat(hmat().assemble_generic(a.get(), &context), "assembly");
    return a;
}

void factorize(hmat_matrix_t* a, hmat_factorization_t kind) {
    hmat_factorization_context_t context;
    hmat_factorization_context_init(&context);
    context.factorization = kind;
    context.progress = nullptr;
    check_hmat(hmat().factorize_generic(a, &context), "factorization");
}

/// The values alone, without bookkeeping.
Index bytes(hmat_matrix_t* a) {
    hmat_info_t info{};
    check_hmat(hmat().get_info(a, &info), "memory count");
    return static_cast<Index>(info.compressed_size * sizeof(double));
}

/// Z = A², on the blocks of A.
auto square(hmat_matrix_t* a, double epsilon) {
    const double one = 1;
    auto z = own(hmat().copy_struct(a), hmat().destroy);
    hmat().set_low_rank_epsilon(z.get(), epsilon);
    hmat().set_progressbar(z.get(), nullptr);
    check_hmat(hmat().gemm('N', 'N', &one, a, a, &one, z.get()), "product");
    return z;
}

Vector product(hmat_matrix_t* a, Vector x) {
    const double one = 1, zero = 0;
    Vector y(x.size());
    check_hmat(hmat().gemm_dense('N', 'N', 'L', &one, a, x.data(), &zero, y.data(), 1),
               "product with a vector");
    return y;
}

Run perform(const Problem& problem, const Vector& x, const HmatSettings& settings, Clock clock) {
    const bool symmetric = settings.operation == Operation::cholesky,
               multiply = settings.operation == Operation::product;
    Run run;
    run.x = x;
    set_svd_limit(settings.svd_below);
    Stopwatch watch(clock);
    const auto tree = cluster(problem, settings);
    run.times.clustering = watch.lap();
    const auto a = assemble(problem, tree.get(), settings, symmetric);
    run.times.construction = watch.lap();
    decltype(square(nullptr, 0)) z(nullptr, hmat().destroy);
    if (multiply)
        z = square(a.get(), settings.epsilon);
    else
        factorize(a.get(), !symmetric       ? hmat_factorization_lu
                           : settings.hodlr ? hmat_factorization_hodlrsym
                                            : hmat_factorization_llt);
    run.times.factorization = watch.lap();
    check_hmat(hmat().vector_reorder(run.x.data(), tree.get(), 0, nullptr, 1), "reordering");
    if (multiply)
        run.x = product(z.get(), std::move(run.x));
    else
        check_hmat(hmat().solve_dense(a.get(), run.x.data(), 1), "solve");
    check_hmat(hmat().vector_restore(run.x.data(), tree.get(), 0, nullptr, 1), "reordering");
    run.times.solve = watch.lap();
    run.factor_bytes = bytes(multiply ? z.get() : a.get());
    return run;
}

}  // namespace

Peer hmat_peer(const HmatSettings& settings) {
    std::ostringstream text;
    text << "hmat-oss " << hmat_get_version() << (settings.hodlr ? ", HODLR" : ", H-matrix") << ": epsilon "
         << settings.epsilon;
    if (!settings.hodlr) text << ", eta " << settings.eta;
    text << ", leaf " << settings.leaf_size << ", " << settings.compression << ", " << settings.clustering
         << ", SVD below " << settings.svd_below;
    return {settings.hodlr ? "hmat-oss HODLR" : "hmat-oss H", text.str(),
            [settings](const Problem& problem, const Vector& x, Clock clock) {
                return perform(problem, x, settings, clock);
            }};
}

}  // namespace h2::bench
