// Factorizations, and what can be done with them and vectors.
#include "algebra/factorize.hpp"
#include "capi/factor_handle.hpp"

using namespace h2;
using namespace h2::capi;

namespace {

/// Into how many panels k vectors are cut. Narrow panels stay in the cache. They are also the only work that
/// threads can share if each row of the factor depends on the one before.
template <class T>
Index panel_count(const Factor<T>& f, Index k) {
    constexpr Index widest = 64, narrowest = 8, least_for_threads = 1 << 14;
    const bool threaded =
        !f.triangle(Part::lower).l.is_dissected() && f.tree().size() * k >= least_for_threads;
    return std::max((k + widest - 1) / widest, threaded ? std::min<Index>(Team::size(), k / narrowest) : 0);
}

/// Runs change(factor, x, adjoint) on the user's array, in the tree's order.
/// Nothing is written unless all succeeds.
template <class T, class Change>
void in_place(const h2_factor_t* handle, int32_t op_constant, Index k, double* data, Index ld,
              const char* name, const Change& change) {
    const Factor<T>& f = open_as<T>(handle, "f");
    const Op op(op_constant);
    const UserArray<T> array(data, f.tree().size(), count(k, "k"), ld, name);
    const Index panels = panel_count(f, k);
    const auto panel = [&](Index p) {
        return array.col_range(p * k / panels, (p + 1) * k / panels - p * k / panels);
    };

    std::vector<Vectors<T>> x;
    for (Index p = 0; p < panels; ++p) x.push_back(panel(p).read(f.tree()));
    parallel_for(panels, [&](Index p) {
        if (op.conjugated) conjugate(x[p]);
        change(f, x[p], op.adjoint);
        if (op.conjugated) conjugate(x[p]);
        require_no_overflow(x[p], name);
    });
    parallel_for(panels, [&](Index p) { panel(p).write(x[p], f.tree(), panels == 1); });
}

template <class T>
void solve(const h2_factor_t* handle, int32_t op, Index k, double* b, Index ldb) {
    in_place<T>(handle, op, k, b, ldb, "b",
                [](const Factor<T>& f, View<T> x, bool adjoint) { f.solve(x, adjoint); });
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
    const Factor<T>& f = open_as<T>(handle, "f");
    if (log_abs != nullptr) *log_abs = f.log_abs_det();
    if (sign != nullptr) *reinterpret_cast<T*>(sign) = f.det_sign();
}

}  // namespace

h2_status_t h2_cholesky(const h2_matrix_t* a, const h2_options_t* options, h2_factor_t** out) {
    return create(__func__, out, [&] {
        return open(a, "a").visit(
            [&](const auto& matrix) { return Typed<Factor>(cholesky(matrix, or_default(options))); });
    });
}

h2_status_t h2_lu(const h2_matrix_t* a, const h2_options_t* options, h2_factor_t** out) {
    return create(__func__, out, [&] {
        return open(a, "a").visit(
            [&](const auto& matrix) { return Typed<Factor>(lu(matrix, or_default(options))); });
    });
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

h2_status_t h2_factor_size(const h2_factor_t* f, int64_t* n) {
    return query(__func__, f, n, "n", [](const auto& factor) { return factor.tree().size(); });
}

h2_status_t h2_factor_tree(const h2_factor_t* f, h2_tree_t** out) {
    return create(__func__, out, [&] {
        return open(f, "f").visit([](const auto& factor) { return factor.partition().tree(row_side); });
    });
}

h2_status_t h2_factor_scalar(const h2_factor_t* f, int32_t* scalar) {
    return query(__func__, f, scalar, "scalar",
                 []<class T>(const Factor<T>&) { return is_complex<T> ? H2_COMPLEX : H2_REAL; });
}

h2_status_t h2_factor_symmetry(const h2_factor_t* f, int32_t* symmetry) {
    return query(__func__, f, symmetry, "symmetry", []<class T>(const Factor<T>& factor) {
        if (!factor.is_cholesky()) return H2_GENERAL;
        return is_complex<T> ? H2_HERMITIAN : H2_SYMMETRIC;
    });
}

h2_status_t h2_factor_bytes(const h2_factor_t* f, int64_t* bytes) {
    return query(__func__, f, bytes, "bytes", [](const auto& factor) { return factor.bytes(); });
}
