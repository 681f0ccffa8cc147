#include "cli/h2solve/factored.hpp"

#include <numeric>

#include "cli/h2solve/matching.hpp"

namespace h2::cli {
namespace {

/// Counts from 1, so that the library's messages number the rows as the file does.
struct Csr {
    std::vector<Index> row_start{1}, columns;
    std::vector<double> values;

    Csr(const Sparse& a, const std::vector<Index>& rows) {
        columns.reserve(a.nonzeros());
        values.reserve(a.nonzeros() * (a.is_complex() ? 2 : 1));
        for (const Index i : rows) {
            for (const Entry& e : a.row(i)) {
                columns.push_back(e.column + 1);
                values.push_back(e.value.real());
                if (a.is_complex()) values.push_back(e.value.imag());
            }
            row_start.push_back(std::ssize(columns) + 1);
        }
    }
};

/// A matrix that is nearly full has no separators, but its points tell which blocks have low rank.
bool is_dense_with_points(const System& system) {
    return system.dim > 0 && system.a.nonzeros() > system.a.size() / 4 * system.a.size();
}

std::int32_t copy_entries(void* user, Index m, const Index* rows, Index n, const Index* columns,
                          double* block, Index ld) {
    const Sparse& a = *static_cast<const Sparse*>(user);
    for (Index i = 0; i < m; ++i)
        for (Index j = 0; j < n; ++j) {
            const std::complex<double> value = a.at(rows[i] - 1, columns[j] - 1);
            if (a.is_complex())
                reinterpret_cast<std::complex<double>*>(block)[i + j * ld] = value;
            else
                block[i + j * ld] = value.real();
        }
    return 0;
}

}  // namespace

Factored::Factored(const System& system, Method method, bool hermitian, const h2_options_t* options)
    : a_(system.a),
      method_(method),
      dense_(method != Method::matched_lu && is_dense_with_points(system)),
      rows_(a_.size()) {
    std::iota(rows_.begin(), rows_.end(), 0);
    if (method == Method::matched_lu) rows_ = match_rows(a_);
    const Csr csr(a_, rows_);
    const double* points = system.dim > 0 ? system.points.data() : nullptr;
    tree_ = dense_ ? create<h2_tree_t>(h2_tree_from_points, a_.size(), system.dim, points, options)
                   : create<h2_tree_t>(h2_tree_from_graph, a_.size(), csr.row_start.data(),
                                       csr.columns.data(), system.dim, points, options);
    matrix_ =
        create<h2_matrix_t>(a_.is_complex() ? h2_matrix_from_csr_z : h2_matrix_from_csr, tree_.get(),
                            a_.size(), csr.row_start.data(), csr.columns.data(), csr.values.data(),
                            hermitian && method != Method::matched_lu ? H2_HERMITIAN : H2_GENERAL, options);
}

void Factored::factor(const h2_options_t* options) {
    const bool cholesky = method_ == Method::cholesky;
    factor_.reset();
    Handle<h2_matrix_t> compressed;
    if (dense_)
        compressed = create<h2_matrix_t>(a_.is_complex() ? h2_matrix_from_entries_z : h2_matrix_from_entries,
                                         tree_.get(), tree_.get(), copy_entries, const_cast<Sparse*>(&a_),
                                         cholesky ? H2_HERMITIAN : H2_GENERAL, options);
    factor_ =
        create<h2_factor_t>(cholesky ? h2_cholesky : h2_lu, (dense_ ? compressed : matrix_).get(), options);
}

Vector Factored::iterate(const Vector& r, double rtol, Index most_steps, Index& steps) const {
    const bool complex = a_.is_complex();
    const auto call =
        method_ == Method::cholesky ? (complex ? h2_cg_z : h2_cg) : (complex ? h2_gmres_z : h2_gmres);
    const Index n = std::ssize(r), width = complex ? 2 : 1;
    Vector d(n);
    const auto* r_parts = reinterpret_cast<const double*>(r.data());
    auto* d_parts = reinterpret_cast<double*>(d.data());

    // A real matrix takes the real and the imaginary parts one after the other.
    for (Index first = 0; first < 2; first += width) {
        std::vector<double> b(n * width), x(n * width);
        for (Index k = 0; k < n * width; ++k) b[k] = r_parts[2 * rows_[k / width] + first + k % width];
        Index taken = 0;
        const h2_status_t status =
            call(matrix_.get(), factor_.get(), b.data(), x.data(), rtol, most_steps, &taken, nullptr);
        if (status != H2_ERR_NO_CONVERGENCE) check(status);
        for (Index k = 0; k < n * width; ++k) d_parts[2 * (k / width) + first + k % width] = x[k];
        steps += taken;
    }
    return d;
}

}  // namespace h2::cli
