// The automatic solver.
#include "solver/solver.hpp"

#include "capi/factor_handle.hpp"
#include "support/error_budget.hpp"

using namespace h2;
using namespace h2::capi;

struct h2_solver {
    Typed<Solver> value;
    int threads = Team::limit();  ///< as in h2_matrix
};

namespace {

template <class T>
void solve(h2_solver_t* handle, int32_t op_constant, Index k, const double* b, Index ldb, double* x,
           Index ldx) {
    Solver<T>& solver = open_as<T>(handle, "s");
    const Transposition op = transposition_of(op_constant);
    const ClusterTree& tree = solver.tree();
    const UserArray<T> user_b(b, tree.size(), count(k, "k"), ldb, "b"), user_x(x, tree.size(), k, ldx, "x");

    const Vectors<T> solution = user_b.read(tree);
    const std::optional<Error> missed = solver.solve(op, solution);
    require_no_overflow(solution, "b");
    user_x.write(solution, tree);
    if (missed) throw Error(*missed);
}

template <class T>
double report(Solver<T>& solver, int32_t item) {
    const Factoring<T>& factoring = solver.factoring();
    switch (constant(item, H2_REPORT_FORWARD_ERROR, "item", "one of the H2_REPORT_ constants")) {
        case H2_REPORT_METHOD: return static_cast<int>(factoring.factor()->method());
        case H2_REPORT_TOLERANCE: return factoring.threshold() / budget::threshold;
        case H2_REPORT_REPLACED_PIVOTS: return factoring.factor()->replaced_pivots();
        case H2_REPORT_ATTEMPTS: return factoring.attempts();
        case H2_REPORT_BYTES: return solver.bytes();
        case H2_REPORT_NULLITY: return solver.nullity();
        case H2_REPORT_STEPS: return solver.steps();
        case H2_REPORT_RESIDUAL: return solver.residual();
        case H2_REPORT_BACKWARD_ERROR: return solver.backward_error();
        default: return solver.forward_error();
    }
}

}  // namespace

h2_status_t h2_solver_create(const h2_matrix_t* a, const h2_options_t* options, h2_solver_t** out) {
    return create(__func__, out, [&] {
        const Options chosen = or_default(options);
        return open(a, "a").visit(
            [&]<class T>(const AnyMatrix<T>& matrix) { return Typed<Solver>(Solver<T>(matrix, chosen)); });
    });
}

h2_status_t h2_solver_solve(h2_solver_t* s, int32_t op, int64_t k, const double* b, int64_t ldb, double* x,
                            int64_t ldx) {
    return guarded(__func__, [&] { solve<double>(s, op, k, b, ldb, x, ldx); });
}

h2_status_t h2_solver_solve_z(h2_solver_t* s, int32_t op, int64_t k, const double* b, int64_t ldb, double* x,
                              int64_t ldx) {
    return guarded(__func__, [&] { solve<Complex>(s, op, k, b, ldb, x, ldx); });
}

h2_status_t h2_solver_update(h2_solver_t* s, const h2_matrix_t* a) {
    return guarded(__func__, [&] {
        open(s, "s").visit([&]<class T>(Solver<T>& solver) {
            const AnyMatrix<T>& matrix = open_as<T>(a, "a");
            require(matrix.rows() == solver.tree().size(), "a has ", matrix.rows(), " rows, but s has ",
                    solver.tree().size());
            solver = Solver<T>(matrix, solver);
        });
    });
}

h2_status_t h2_solver_set_operator(h2_solver_t* s, h2_operator_fn apply, void* user) {
    return guarded(__func__, [&] { open_as<double>(s, "s").set_operator(apply, user); });
}

h2_status_t h2_solver_set_operator_z(h2_solver_t* s, h2_operator_fn apply, void* user) {
    return guarded(__func__, [&] { open_as<Complex>(s, "s").set_operator(apply, user); });
}

h2_status_t h2_solver_report(h2_solver_t* s, int32_t item, double* value) {
    return guarded(__func__, [&] {
        require(value != nullptr, "value is NULL");
        *value = open(s, "s").visit([&](auto& solver) { return report(solver, item); });
    });
}

h2_status_t h2_solver_factor(const h2_solver_t* s, h2_factor_t** out) {
    return create(__func__, out, [&] {
        return open(s, "s").visit(
            [](const auto& solver) { return Typed<FactorPtr>(solver.factoring().factor()); });
    });
}

void h2_solver_destroy(h2_solver_t* s) { delete s; }
