// CHOLMOD, of SuiteSparse: the exact supernodal sparse Cholesky factorization.
#include <cholmod.h>

#include <algorithm>
#include <stdexcept>

#include "peers/peers.hpp"

namespace h2::bench {
namespace {

using Long = SuiteSparse_long;

int ordering_named(const std::string& name) {
    if (name == "amd") return CHOLMOD_AMD;
    if (name == "metis") return CHOLMOD_METIS;
    if (name == "nesdis") return CHOLMOD_NESDIS;
    throw std::invalid_argument("--peer-ordering must be amd, metis, nesdis or default");
}

/// CHOLMOD's workspace, and the objects of one solve.
struct Workspace {
    cholmod_common common{};
    cholmod_sparse* a = nullptr;
    cholmod_factor* l = nullptr;
    cholmod_dense *b = nullptr, *x = nullptr;

    Workspace() {
        cholmod_l_start(&common);
        common.print = 0;
    }
    Workspace(const Workspace&) = delete;
    Workspace& operator=(const Workspace&) = delete;
    ~Workspace() {
        cholmod_l_free_dense(&x, &common);
        cholmod_l_free_dense(&b, &common);
        cholmod_l_free_factor(&l, &common);
        cholmod_l_free_sparse(&a, &common);
        cholmod_l_finish(&common);
    }

    void check() const {
        if (common.status == CHOLMOD_NOT_POSDEF)
            throw std::runtime_error("CHOLMOD: the matrix is not positive definite");
        if (common.status == CHOLMOD_OUT_OF_MEMORY) throw std::runtime_error("CHOLMOD: out of memory");
        if (common.status < CHOLMOD_OK)
            throw std::runtime_error("CHOLMOD: status " + std::to_string(common.status));
    }
};

/// Copies the lower triangle and the right-hand side. This is not timed:
/// a user of CHOLMOD would hold them so.
void load(Workspace& w, const Problem& problem, const Vector& b) {
    const Csr& csr = *problem.sparse;
    const Index n = problem.n;
    const auto for_each_entry = [&](auto visit) {
        for (Index j = 0; j < n; ++j)
            for (Index k = csr.row_start[j]; k < csr.row_start[j + 1]; ++k)
                if (csr.columns[k] >= j) visit(csr.columns[k], j, csr.values[k]);
    };
    Long count = 0;
    for_each_entry([&](Index, Index, double) { ++count; });
    w.a = cholmod_l_allocate_sparse(n, n, count, true, true, -1, CHOLMOD_REAL, &w.common);
    w.check();
    auto* start = static_cast<Long*>(w.a->p);
    count = 0;
    for_each_entry([&](Index i, Index j, double value) {
        static_cast<Long*>(w.a->i)[count] = i;
        static_cast<double*>(w.a->x)[count] = value;
        start[j + 1] = ++count;
    });
    for (Index j = 0; j < n; ++j) start[j + 1] = std::max(start[j + 1], start[j]);  // empty columns

    w.b = cholmod_l_allocate_dense(n, 1, n, CHOLMOD_REAL, &w.common);
    w.check();
    std::copy_n(b.begin(), n, static_cast<double*>(w.b->x));
}

/// The values and their row numbers.
Index bytes(const cholmod_factor& l) {
    const std::size_t values = l.is_super ? l.xsize : l.nzmax, rows = l.is_super ? l.ssize : l.nzmax;
    return static_cast<Index>(values * sizeof(double) + rows * sizeof(Long));
}

Run solve(const Problem& problem, const Vector& b, const std::string& ordering, Clock clock) {
    Workspace w;
    if (ordering != "default") {
        w.common.nmethods = 1;
        w.common.method[0].ordering = ordering_named(ordering);
    }
    load(w, problem, b);

    Run run;
    Stopwatch watch(clock);
    w.l = cholmod_l_analyze(w.a, &w.common);
    w.check();
    run.times.clustering = watch.lap();
    cholmod_l_factorize(w.a, w.l, &w.common);
    w.check();
    run.times.factorization = watch.lap();
    w.x = cholmod_l_solve(CHOLMOD_A, w.l, w.b, &w.common);
    w.check();
    run.times.solve = watch.lap();

    const auto* x = static_cast<const double*>(w.x->x);
    run.x.assign(x, x + problem.n);
    run.factor_bytes = bytes(*w.l);
    return run;
}

}  // namespace

Peer cholmod_peer(const std::string& ordering) {
    const std::string version = std::to_string(CHOLMOD_MAIN_VERSION) + "." +
                                std::to_string(CHOLMOD_SUB_VERSION) + "." +
                                std::to_string(CHOLMOD_SUBSUB_VERSION);
    return {"CHOLMOD", "CHOLMOD " + version + ": ordering " + ordering + "",
            [ordering](const Problem& problem, const Vector& b, Clock clock) {
                return solve(problem, b, ordering, clock);
            }};
}

}  // namespace h2::bench
