// Multiples and sums of matrices.
#include "update/sum.hpp"

#include "algebra/on_tree.hpp"
#include "assemble/embed.hpp"
#include "capi/index_list.hpp"
#include "update/exact_changes.hpp"

using namespace h2;
using namespace h2::capi;

namespace {

/// A multiple of a matrix of zeros stays both real and complex.
template <class T>
void scale_matrix(h2_matrix_t* handle, const double* alpha_parts) {
    AnyMatrix<T>& a = open_as<T>(handle, "a");
    const T alpha = scalar<T>(alpha_parts, "alpha");
    if (!handle->value.holds<double>() || !handle->value.holds<Complex>()) scale(a, alpha);
}

/// The user's factors in the tree's order; ones for NULL.
std::vector<double> factors_of(const double* data, const ClusterTree& tree, const char* name) {
    const Index n = tree.size();
    std::vector<double> factors(n, 1);
    if (data != nullptr)
        UserArray<double>(data, n, 1, n, name).read(View<double>(factors.data(), n, 1, n), [&](Index i) {
            return tree.order[i];
        });
    return factors;
}

template <class T>
void add_matrix(h2_matrix_t* handle, const double* alpha_parts, int32_t op_constant,
                const h2_matrix_t* b_handle, const Options& options) {
    AnyMatrix<T>& result = open_as<T>(handle, "a");
    const AnyMatrix<T>& given_b = open_as<T>(b_handle, "b");
    const TreePtr& tree = (given_b.sparse() != nullptr ? result : given_b).partition().tree(row_side);
    const OnTree<T> moved_a(result, tree), moved_b(given_b, tree);
    const AnyMatrix<T>&a = *moved_a, &b = *moved_b;
    const T alpha = scalar<T>(alpha_parts, "alpha");
    const Transposition op = transposition_of(op_constant);
    const Partition of_b = op.adjoint ? b.partition().transposed() : b.partition();
    require_fit(a.partition().rows(), "rows of a", of_b.rows(), "rows of op(b)");
    require_fit(a.partition().cols(), "columns of a", of_b.cols(), "columns of op(b)");
    if (alpha == T(0)) return;
    result = is_complex<T> && op.conjugated ? sum(a, alpha, conjugated(b), true, options)
                                            : sum(a, alpha, b, op.adjoint, options);
    handle->value.settle<T>();
}

template <class T>
void add_at(h2_matrix_t* handle, const int64_t* rows, const int64_t* columns, const double* alpha_parts,
            int32_t op_constant, const h2_matrix_t* b_handle, const Options& options) {
    AnyMatrix<T>& a = open_as<T>(handle, "a");
    const AnyMatrix<T>& b = open_as<T>(b_handle, "b");
    const T alpha = scalar<T>(alpha_parts, "alpha");
    const Transposition op = transposition_of(op_constant);
    Places places;
    for (const Side side : {row_side, col_side}) {
        const char* const name = side == row_side ? "rows" : "columns";
        const Index size = b.partition().tree(op.adjoint ? other(side) : side)->size();
        places[side].resize(size);
        for (const auto& [position, place] :
             distinct_positions(*a.partition().tree(side), size, message("the number of ", name, " of op(b)"),
                                side == row_side ? rows : columns, name, options.index_base))
            places[side][place] = position;
    }
    if (alpha == T(0) || b.rows() == 0 || b.cols() == 0) return;
    AnyMatrix<T> term = embed(b, op.adjoint, a.partition(), places, options);
    if (is_complex<T> && op.conjugated) term = conjugated(term);
    a = sum(*Unfolded(a), alpha, term, /*adjoint_b=*/false, options);
    handle->value.settle<T>();
}

template <class T>
void add_to_diagonal(h2_matrix_t* handle, const double* shift_parts, const double* d_data) {
    AnyMatrix<T>& a = open_as<T>(handle, "a");
    const T shift = scalar<T>(shift_parts, "shift");
    require(a.partition().is_square(),
            "a has no diagonal, because its rows and columns have different cluster trees");
    const Index n = a.rows();
    std::vector<T> d(n);
    if (d_data != nullptr)
        UserArray<T>(d_data, n, 1, n, "d").read(View<T>(d.data(), n, 1, n), [&](Index i) {
            return a.partition().rows().order[i];
        });
    for (T& x : d) x += shift;
    add_diagonal(a, d);
    handle->value.settle<T>();
}

}  // namespace

h2_status_t h2_matrix_scale(h2_matrix_t* a, double alpha) {
    return guarded(__func__, [&] { scale_matrix<double>(a, &alpha); });
}

h2_status_t h2_matrix_scale_z(h2_matrix_t* a, const double* alpha) {
    return guarded(__func__, [&] { scale_matrix<Complex>(a, alpha); });
}

h2_status_t h2_matrix_scale_sides(h2_matrix_t* a, const double* rows, const double* columns) {
    return guarded(__func__, [&] {
        Typed<AnyMatrix>& typed = open(a, "a");
        typed.visit([&](auto& matrix) {
            const Scaling scaling{factors_of(rows, matrix.partition().rows(), "rows"),
                                  factors_of(columns, matrix.partition().cols(), "columns")};
            const bool is_zero = typed.holds<double>() && typed.holds<Complex>();
            if (!is_zero && matrix.rows() > 0 && matrix.cols() > 0) scale_sides(matrix, scaling);
        });
    });
}

h2_status_t h2_matrix_add(h2_matrix_t* a, double alpha, int32_t op, const h2_matrix_t* b,
                          const h2_options_t* options) {
    return guarded(__func__, [&] { add_matrix<double>(a, &alpha, op, b, or_default(options)); });
}

h2_status_t h2_matrix_add_z(h2_matrix_t* a, const double* alpha, int32_t op, const h2_matrix_t* b,
                            const h2_options_t* options) {
    return guarded(__func__, [&] { add_matrix<Complex>(a, alpha, op, b, or_default(options)); });
}

h2_status_t h2_matrix_add_at(h2_matrix_t* a, const int64_t* rows, const int64_t* columns, double alpha,
                             int32_t op, const h2_matrix_t* b, const h2_options_t* options) {
    return guarded(__func__, [&] { add_at<double>(a, rows, columns, &alpha, op, b, or_default(options)); });
}

h2_status_t h2_matrix_add_at_z(h2_matrix_t* a, const int64_t* rows, const int64_t* columns,
                               const double* alpha, int32_t op, const h2_matrix_t* b,
                               const h2_options_t* options) {
    return guarded(__func__, [&] { add_at<Complex>(a, rows, columns, alpha, op, b, or_default(options)); });
}

h2_status_t h2_matrix_add_diagonal(h2_matrix_t* a, double shift, const double* d) {
    return guarded(__func__, [&] { add_to_diagonal<double>(a, &shift, d); });
}

h2_status_t h2_matrix_add_diagonal_z(h2_matrix_t* a, const double* shift, const double* d) {
    return guarded(__func__, [&] { add_to_diagonal<Complex>(a, shift, d); });
}
