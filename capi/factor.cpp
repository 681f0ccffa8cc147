// Factorizations, and what can be done with them and vectors.
#include "algebra/by_layers.hpp"
#include "algebra/factorize.hpp"
#include "algebra/with_vectors.hpp"
#include "capi/factor_handle.hpp"

using namespace h2;
using namespace h2::capi;

namespace {

/// Runs change(factor, x, adjoint) on the user's array, in the tree's order.
/// Nothing is written unless all succeeds.
template <class T, class Change>
void in_place(const h2_factor_t* handle, int32_t op_constant, Index k, double* data, Index ld,
              const char* name, const Change& change) {
    const Factor<T>& f = *open_as<T>(handle, "f");
    const Transposition op = transposition_of(op_constant);
    const UserArray<T> array(data, f.tree().size(), count(k, "k"), ld, name);
    const Index panels = panel_count(f, k);
    const auto panel = [&](Index p) {
        return array.col_range(p * k / panels, (p + 1) * k / panels - p * k / panels);
    };

    std::vector<Vectors<T>> x;
    for (Index p = 0; p < panels; ++p) x.push_back(panel(p).read(f.tree()));
    parallel_for(panels, [&](Index p) {
        apply_transposed<T>(op, x[p], [&](View<T> vectors, bool adjoint) { change(f, vectors, adjoint); });
        require_no_overflow(x[p], name);
    });
    parallel_for(panels, [&](Index p) { panel(p).write(x[p], f.tree(), panels == 1); });
}

template <class T>
void solve(const h2_factor_t* handle, int32_t op, Index k, double* b, Index ldb) {
    in_place<T>(handle, op, k, b, ldb, "b",
                [](const Factor<T>& f, View<T> x, bool adjoint) { f.solve_both(x, adjoint); });
}

template <class T>
void solve_part(const h2_factor_t* handle, Part part, int32_t op, Index k, double* b, Index ldb) {
    in_place<T>(handle, op, k, b, ldb, "b",
                [&](const Factor<T>& f, View<T> x, bool adjoint) { f.solve(part, x, adjoint); });
}

template <class T>
void apply_part(const h2_factor_t* handle, Part part, int32_t op, Index k, double* data, Index ldx) {
    in_place<T>(handle, op, k, data, ldx, "x",
                [&](const Factor<T>& f, View<T> x, bool adjoint) { f.multiply(part, x, adjoint); });
}

template <class T>
void logdet(const h2_factor_t* handle, double* log_abs, double* sign) {
    const Factor<T>& f = *open_as<T>(handle, "f");
    const Determinant<T> determinant = f.determinant();
    if (log_abs != nullptr) *log_abs = static_cast<double>(determinant.log_abs);
    if (sign != nullptr) *reinterpret_cast<T*>(sign) = determinant.sign;
}

template <class Driver>
h2_status_t factorize(const char* call, const h2_matrix_t* a, const h2_options_t* options, h2_factor_t** out,
                      const Driver& driver) {
    return create(call, out, [&] {
        return open(a, "a").visit([&](const auto& matrix) {
            return Typed<FactorPtr>(with_rows_to_blame(matrix, or_default(options), driver));
        });
    });
}

}  // namespace

h2_status_t h2_cholesky(const h2_matrix_t* a, const h2_options_t* options, h2_factor_t** out) {
    return factorize(__func__, a, options, out,
                     [](const auto& m, const Options& o) { return cholesky(m, o); });
}

h2_status_t h2_lu(const h2_matrix_t* a, const h2_options_t* options, h2_factor_t** out) {
    return factorize(__func__, a, options, out, [](const auto& m, const Options& o) { return lu(m, o); });
}

h2_status_t h2_ldl(const h2_matrix_t* a, const h2_options_t* options, h2_factor_t** out) {
    return factorize(__func__, a, options, out, [](const auto& m, const Options& o) { return ldl(m, o); });
}

void h2_factor_destroy(h2_factor_t* f) { delete f; }

h2_status_t h2_solve(const h2_factor_t* f, int32_t op, int64_t k, double* b, int64_t ldb) {
    return guarded(__func__, [&] { solve<double>(f, op, k, b, ldb); });
}

h2_status_t h2_solve_z(const h2_factor_t* f, int32_t op, int64_t k, double* b, int64_t ldb) {
    return guarded(__func__, [&] { solve<Complex>(f, op, k, b, ldb); });
}

h2_status_t h2_solve_part(const h2_factor_t* f, int32_t part, int32_t op, int64_t k, double* b, int64_t ldb) {
    return guarded(__func__, [&] { solve_part<double>(f, part_of(part), op, k, b, ldb); });
}

h2_status_t h2_solve_part_z(const h2_factor_t* f, int32_t part, int32_t op, int64_t k, double* b,
                            int64_t ldb) {
    return guarded(__func__, [&] { solve_part<Complex>(f, part_of(part), op, k, b, ldb); });
}

h2_status_t h2_apply_part(const h2_factor_t* f, int32_t part, int32_t op, int64_t k, double* x, int64_t ldx) {
    return guarded(__func__, [&] { apply_part<double>(f, part_of(part), op, k, x, ldx); });
}

h2_status_t h2_apply_part_z(const h2_factor_t* f, int32_t part, int32_t op, int64_t k, double* x,
                            int64_t ldx) {
    return guarded(__func__, [&] { apply_part<Complex>(f, part_of(part), op, k, x, ldx); });
}

h2_status_t h2_logdet(const h2_factor_t* f, double* log_abs, double* sign) {
    return guarded(__func__, [&] { logdet<double>(f, log_abs, sign); });
}

h2_status_t h2_logdet_z(const h2_factor_t* f, double* log_abs, double* sign) {
    return guarded(__func__, [&] { logdet<Complex>(f, log_abs, sign); });
}

h2_status_t h2_factor_inertia(const h2_factor_t* f, int64_t* negative, int64_t* zero, int64_t* positive) {
    return guarded(__func__, [&] {
        open(f, "f").visit([&](const auto& factor) {
            require(factor->method() == Method::ldlh, "f is not the result of h2_ldl for a ",
                    "real symmetric or Hermitian matrix, and only that has a proven inertia");
            const std::optional<Index> count = factor->negative_eigenvalues();
            if (!count)
                fail(Status::no_convergence,
                     "the tolerance of f cannot tell the inertia, since an eigenvalue of a is ",
                     "too close to zero; factor with a tighter tolerance");
            if (negative != nullptr) *negative = *count;
            if (zero != nullptr) *zero = 0;
            if (positive != nullptr) *positive = factor->tree().size() - *count;
        });
    });
}

h2_status_t h2_factor_size(const h2_factor_t* f, int64_t* n) {
    return query(__func__, f, n, "n", [](const auto& factor) { return factor->tree().size(); });
}

h2_status_t h2_factor_tree(const h2_factor_t* f, h2_tree_t** out) {
    return create(__func__, out, [&] {
        return open(f, "f").visit([](const auto& factor) { return factor->partition().tree(row_side); });
    });
}

h2_status_t h2_factor_scalar(const h2_factor_t* f, int32_t* scalar) {
    return query(__func__, f, scalar, "scalar",
                 []<class T>(const FactorPtr<T>&) { return is_complex<T> ? H2_COMPLEX : H2_REAL; });
}

h2_status_t h2_factor_method(const h2_factor_t* f, int32_t* method) {
    return query(__func__, f, method, "method",
                 [](const auto& factor) { return static_cast<int32_t>(factor->method()); });
}

h2_status_t h2_factor_is_triangular(const h2_factor_t* f, int32_t* triangular) {
    return query(__func__, f, triangular, "triangular", []<class T>(const FactorPtr<T>& factor) {
        return dynamic_cast<const TriangularFactor<T>*>(factor.get()) != nullptr ? 1 : 0;
    });
}

h2_status_t h2_factor_symmetry(const h2_factor_t* f, int32_t* symmetry) {
    return query(__func__, f, symmetry, "symmetry", []<class T>(const FactorPtr<T>& factor) {
        if (factor->method() == Method::lu) return H2_GENERAL;
        return is_complex<T> && factor->method() != Method::ldlt ? H2_HERMITIAN : H2_SYMMETRIC;
    });
}

h2_status_t h2_factor_bytes(const h2_factor_t* f, int64_t* bytes) {
    return query(__func__, f, bytes, "bytes", [](const auto& factor) { return factor->bytes(); });
}
