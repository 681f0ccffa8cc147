// What statistics asks of a matrix: traces, and the inverse from a factor with its diagonals.
#include "algebra/inner.hpp"
#include "algebra/inverse.hpp"
#include "capi/factor_handle.hpp"

using namespace h2;
using namespace h2::capi;

namespace {

template <class T>
void write_trace(const h2_matrix_t* a_handle, const h2_matrix_t* b_handle, double* result) {
    const AnyMatrix<T>&a = open_as<T>(a_handle, "a"), &b = open_as<T>(b_handle, "b");
    require(result != nullptr, "result is NULL");
    require_fit(a.partition().rows(), "rows of a", b.partition().rows(), "rows of b");
    require_fit(a.partition().cols(), "columns of a", b.partition().cols(), "columns of b");
    const T trace = trace_of_product(*Unfolded(a), *Unfolded(b));
    if (!is_finite(trace)) fail(Status::not_finite, "the inner product overflows; scale the matrices down");
    *reinterpret_cast<T*>(result) = trace;
}

template <class T>
void write_inverse_diagonal(const h2_factor_t* f_handle, const h2_matrix_t* c_handle, double* d,
                            const Options& options) {
    const Factor<T>& f = *open_as<T>(f_handle, "f");
    const AnyMatrix<T>* c = c_handle != nullptr ? &open_as<T>(c_handle, "c") : nullptr;
    if (c != nullptr) require_fit(f.tree(), "rows of f", c->partition().rows(), "rows of c");
    const ClusterTree& tree = c != nullptr ? c->partition().cols() : f.tree();
    const UserArray<T> array(d, tree.size(), 1, tree.size(), "d");
    const std::vector<T> values = inverse_diagonal(f, c != nullptr ? &*Unfolded(*c) : nullptr, options);
    if (!std::ranges::all_of(values, [](T x) { return is_finite(x); }))
        fail(Status::not_finite, "the diagonal overflows; scale the factored matrix up");
    array.write(ConstView<T>(values.data(), tree.size(), 1, tree.size()), tree.order);
}

}  // namespace

h2_status_t h2_matrix_inner(const h2_matrix_t* a, const h2_matrix_t* b, double* result) {
    return guarded(__func__, [&] { write_trace<double>(a, b, result); });
}

h2_status_t h2_matrix_inner_z(const h2_matrix_t* a, const h2_matrix_t* b, double* result) {
    return guarded(__func__, [&] { write_trace<Complex>(a, b, result); });
}

h2_status_t h2_factor_inverse(const h2_factor_t* f, const h2_options_t* options, h2_matrix_t** out) {
    return create(__func__, out, [&] {
        return open(f, "f").visit(
            [&](const auto& factor) { return Typed<AnyMatrix>(inverse(*factor, or_default(options))); });
    });
}

h2_status_t h2_factor_inverse_diagonal(const h2_factor_t* f, const h2_matrix_t* c, double* d,
                                       const h2_options_t* options) {
    return guarded(__func__, [&] { write_inverse_diagonal<double>(f, c, d, or_default(options)); });
}

h2_status_t h2_factor_inverse_diagonal_z(const h2_factor_t* f, const h2_matrix_t* c, double* d,
                                         const h2_options_t* options) {
    return guarded(__func__, [&] { write_inverse_diagonal<Complex>(f, c, d, or_default(options)); });
}
