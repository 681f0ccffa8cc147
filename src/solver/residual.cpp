#include "solver/residual.hpp"

#include "krylov/columns.hpp"

namespace h2 {
namespace {

template <class T>
using Extended = std::conditional_t<is_complex<T>, std::complex<long double>, long double>;

/// A row without terms has no residual, so any weight will do.
double as_weight(double terms) { return terms > 0 ? std::max(terms, std::numeric_limits<double>::min()) : 1; }

/// Some rows of r and w, stored as Vectors are: row by row, and with conjugated entries.
template <class T>
struct ResidualRows {
    T* r;
    double* w;
    Residual<T> own{};  ///< their memory, unless they are part of a whole residual

    ResidualRows(const Vectors<T>& all_r, const Vectors<double>& all_w, Index first)
        : r(all_r.data() + first * all_r.cols()), w(all_w.data() + first * all_w.cols()) {}
    ResidualRows(Index rows, Index k) : own{Vectors<T>::unset(rows, k), Vectors<double>::unset(rows, k)} {
        r = own.r.data();
        w = own.w.data();
    }
};

/// Calls visit(width, column) for groups of columns, whose width is a constant so that loops are vectorised.
template <class Visit>
void for_column_groups(Index k, const Visit& visit) {
    constexpr std::integral_constant<Index, 4> together;
    Index column = 0;
    for (; column + together <= k; column += together) visit(together, column);
    for (; column < k; ++column) visit(std::integral_constant<Index, 1>(), column);
}

/// Sums of squares over rows of one column, where e is r / w. Then the largest |e|², and the largest scaled
/// entries.
struct Squares {
    double e = 0, r = 0, b = 0, scaled_r = 0, scaled_b = 0;
    double largest_e = 0, largest_b = 0, largest_x = 0;

    void add(const Squares& more) {
        e += more.e;
        r += more.r;
        b += more.b;
        scaled_r += more.scaled_r;
        scaled_b += more.scaled_b;
        largest_e = std::max(largest_e, more.largest_e);
        largest_b = std::max(largest_b, more.largest_b);
        largest_x = std::max(largest_x, more.largest_x);
    }

    /// The maxima pass over a NaN, but the sums do not.
    Errors errors(Index n) const {
        const auto root_of_ratio = [](double x, double y) { return x == 0 ? 0 : std::sqrt(x / y); };
        return {is_finite(e) ? std::sqrt(largest_e) : std::numeric_limits<double>::infinity(),
                root_of_ratio(e, static_cast<double>(n)), root_of_ratio(r, b),
                root_of_ratio(scaled_r, scaled_b), largest_x == 0 ? 0 : largest_x / largest_b};
    }
};

/// Rows first … end − 1, summed in the type Sum.
template <class Sum, class T>
void sparse_rows(const SparseMatrix<T>& a, const Vectors<T>& b, const Vectors<T>& x,
                 const List<double>& floors, const ResidualRows<T>& result, Index first, Index end) {
    const Index k = x.cols();
    for_column_groups(k, [&](auto width, Index column) {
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
                result.r[at - first * k + j] = T(sums[j]);
                result.w[at - first * k + j] = as_weight(terms[j] + row_sum * floors[column + j]);
            }
        }
    });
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
    : sparse_(a.sparse()),
      row_scale_(std::move(row_scale)),
      col_scale_(std::move(col_scale)),
      largest_row_scale_(row_scale_.empty() ? 1 : std::ranges::max(row_scale_)) {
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
template <class Rows>
std::vector<Errors> Operator<T>::tally(const Vectors<T>& b, const Vectors<T>& x, const Rows& rows_of) const {
    const Index n = b.rows(), k = b.cols();
    const auto add_strip = [&](Index first, Index count, Squares* sums) {
        const ResidualRows<T> strip = rows_of(first, count);
        for (Index j = 0; j < k; ++j) {
            Squares own;
            for (Index i = first, p = j; i < first + count; ++i, p += k) {
                const T r = strip.r[p], rhs = b.data()[i * k + j];
                const double e = abs2(r / strip.w[p]), row = row_scale_[i];
                own.add({e, abs2(largest_row_scale_ * r), abs2(largest_row_scale_ * rhs), abs2(row * r),
                         abs2(row * rhs), e, row * largest_part(rhs),
                         largest_part(x.data()[i * k + j]) / col_scale_[i]});
            }
            sums[j].add(own);
        }
    };

    // The groups do not depend on the number of threads.
    constexpr Index most_groups = 256;
    const Index groups = std::clamp<Index>(n * k / (grain::chunks * grain::chunk_entries), 1, most_groups);
    const Index height = std::max(grain::chunk_entries / 4 / k, grain::chunk_rows);
    std::vector<Squares> sums(groups * k);
    parallel_for(groups, [&](Index g) {
        for (Index first = g * n / groups, end = (g + 1) * n / groups; first < end; first += height)
            add_strip(first, std::min(height, end - first), &sums[g * k]);
    });
    std::vector<Errors> found;
    for (Index j = 0; j < k; ++j) {
        for (Index g = 1; g < groups; ++g) sums[j].add(sums[g * k + j]);
        found.push_back(sums[j].errors(n));
    }
    return found;
}

template <class T>
std::vector<Errors> Operator<T>::errors(const Vectors<T>& b, const Vectors<T>& x, const Vectors<T>& r,
                                        const Vectors<double>& w) const {
    return tally(b, x, [&](Index first, Index /*count*/) { return ResidualRows<T>(r, w, first); });
}

template <class T>
Residual<T> Operator<T>::residual(const Vectors<T>& b, const Vectors<T>& x, Precision precision,
                                  Wanted wanted, double floor) const {
    if (sparse_ == nullptr) return residual_of_blocks(b, x);
    List<double> floors = column_maxima(x);
    for (double& largest : floors) largest *= floor;
    Residual<T> result;
    if (wanted == Wanted::entries)
        result = {Vectors<T>::unset(b.rows(), b.cols()), Vectors<double>::unset(b.rows(), b.cols())};
    result.errors = tally(b, x, [&](Index first, Index count) {
        ResidualRows<T> strip =
            result.r.empty() ? ResidualRows<T>(count, b.cols()) : ResidualRows<T>(result.r, result.w, first);
        if (precision == Precision::extended)
            sparse_rows<Extended<T>>(*sparse_, b, x, floors, strip, first, first + count);
        else
            sparse_rows<T>(*sparse_, b, x, floors, strip, first, first + count);
        return strip;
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
    result.errors = errors(b, x, result.r, result.w);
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
