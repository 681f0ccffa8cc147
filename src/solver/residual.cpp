#include "solver/residual.hpp"

#include "krylov/columns.hpp"
#include "solver/heuristics.hpp"

namespace h2 {
namespace {

template <class T>
using Extended = std::conditional_t<is_complex<T>, std::complex<long double>, long double>;

/// A row without terms has no residual, so any weight will do.
double as_weight(double terms) { return terms > 0 ? std::max(terms, std::numeric_limits<double>::min()) : 1; }

/// Rows first … end − 1, summed in the type Sum. Vectors store the conjugates of their entries, row by row.
template <class Sum, class T>
void sparse_rows(const SparseMatrix<T>& a, const Vectors<T>& b, const Vectors<T>& x,
                 const List<double>& floors, Residual<T>& result, Index first, Index end) {
    const Index k = x.cols();
    const auto rows = [&](auto width, Index column) {
        for (Index i = first; i < end; ++i) {
            const Index at = i * k + column;
            std::array<Sum, width> sums;
            std::array<double, width> terms;
            double row_sum = 0;
            for (Index j = 0; j < width; ++j) {
                sums[j] = b.data()[at + j];
                terms[j] = largest_part(b.data()[at + j]);
            }
            for (Index p = a.row_start[i]; p < a.row_start[i + 1]; ++p) {
                const T entry = conj(a.values[p]), *unknowns = x.data() + a.columns[p] * k + column;
                row_sum += largest_part(entry);
                for (Index j = 0; j < width; ++j) {
                    sums[j] -= Sum(entry) * Sum(unknowns[j]);
                    terms[j] += largest_part(entry) * largest_part(unknowns[j]);
                }
            }
            for (Index j = 0; j < width; ++j) {
                result.r.data()[at + j] = T(sums[j]);
                result.w.data()[at + j] = as_weight(terms[j] + row_sum * floors[column + j]);
            }
        }
    };
    constexpr std::integral_constant<Index, 4> together;
    Index column = 0;
    for (; column + together <= k; column += together) rows(together, column);
    for (; column < k; ++column) rows(std::integral_constant<Index, 1>(), column);
}

/// Between the largest entry of each row of A D and its sum of moduli.
template <class T>
std::vector<double> estimate_row_norms(const LinearMap<T>& a, const std::vector<double>& row_scale,
                                       const std::vector<double>& col_scale) {
    constexpr Index probes = 4;  // ones, and random signs
    Random random;
    const Vectors<T> x = Vectors<T>::unset(a.cols, probes);
    for (Index i = 0; i < a.cols; ++i)
        for (Index j = 0; j < probes; ++j)
            x.set(i, j, j == 0 || random.uniform() < 0.5 ? col_scale[i] : -col_scale[i]);
    const Vectors<T> y = a(x);
    std::vector<double> norms(a.rows);
    for (Index i = 0; i < a.rows; ++i) norms[i] = std::max(1 / row_scale[i], max_abs<T>(y.row_range(i, 1)));
    return norms;
}

}  // namespace

template <class T>
Operator<T>::Operator(const AnyMatrix<T>& a, bool adjoint, std::vector<double> row_scale,
                      std::vector<double> col_scale)
    : sparse_(a.sparse()), row_scale_(std::move(row_scale)), col_scale_(std::move(col_scale)) {
    if (sparse_ == nullptr) {
        map_ = adjoint ? adj(as_map(a)) : as_map(a);
        row_norms_ = estimate_row_norms(map_, row_scale_, col_scale_);
        return;
    }
    if (adjoint && !a.hermitian()) {
        adjoint_ = std::make_unique<const SparseMatrix<T>>(h2::adjoint(*sparse_));
        sparse_ = adjoint_.get();
    }
    map_ = as_map(*sparse_);
}

template <class T>
void Operator<T>::replace_by(LinearMap<T> exact) {
    if (sparse_ != nullptr) row_norms_ = estimate_row_norms(map_, row_scale_, col_scale_);
    map_ = std::move(exact);
    sparse_ = nullptr;
    adjoint_.reset();
}

template <class T>
Residual<T> Operator<T>::residual(const Vectors<T>& b, const Vectors<T>& x, Precision precision) const {
    if (sparse_ == nullptr) return residual_of_blocks(b, x);
    List<double> floors = column_maxima(x);
    for (double& floor : floors) floor *= heuristic::weight_floor;
    Residual<T> result{Vectors<T>::unset(b.rows(), b.cols()), Vectors<double>::unset(b.rows(), b.cols())};
    Chunks(b.rows(), b.cols()).run([&](Index first, Index rows) {
        if (precision == Precision::extended)
            sparse_rows<Extended<T>>(*sparse_, b, x, floors, result, first, first + rows);
        else
            sparse_rows<T>(*sparse_, b, x, floors, result, first, first + rows);
    });
    return result;
}

template <class T>
Residual<T> Operator<T>::residual_of_blocks(const Vectors<T>& b, const Vectors<T>& x) const {
    Residual<T> result{map_(x), Vectors<double>::unset(b.rows(), b.cols())};
    combine<T>(result.r, 1, b, -1);
    for (Index j = 0; j < b.cols(); ++j) {
        double largest = 0;
        for (Index i = 0; i < x.rows(); ++i)
            largest = std::max(largest, largest_part(x.at(i, j)) / col_scale_[i]);
        for (Index i = 0; i < b.rows(); ++i)
            result.w.set(i, j, as_weight(row_norms_[i] * largest + largest_part(b.at(i, j))));
    }
    return result;
}

template <class T>
Index Operator<T>::bytes() const {
    return (adjoint_ ? adjoint_->bytes() : 0) + bytes_of(row_scale_) + bytes_of(col_scale_) +
           bytes_of(row_norms_);
}

template class Operator<double>;
template class Operator<Complex>;

}  // namespace h2
