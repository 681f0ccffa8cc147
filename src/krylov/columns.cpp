// Vectors store the conjugates of their entries, row by row.
#include "krylov/columns.hpp"

namespace h2 {
namespace {

/// Calls visit(p, j) for the place p of each entry, and its column. Threads share the rows.
template <class Visit>
void for_each_entry(Index n, Index k, const Visit& visit) {
    Chunks(n, k).run([&](Index first, Index rows) {
        for (Index i = first; k == 1 && i < first + rows; ++i) visit(i, 0);
        for (Index i = first; k > 1 && i < first + rows; ++i)
            for (Index j = 0; j < k; ++j) visit(i * k + j, j);
    });
}

}  // namespace

template <class T>
List<T> column_products(const Vectors<T>& x, const Vectors<T>& y) {
    const Index k = x.cols();
    if (k == 1) return {inner_product(x, y)};
    List<T> sums(k);
    for (Index i = 0; i < x.rows(); ++i) {
        const T *conj_x = x.data() + i * k, *conj_y = y.data() + i * k;
        for (Index j = 0; j < k; ++j) sums[j] += conj_x[j] * conj(conj_y[j]);
    }
    return sums;
}

template <class T>
List<double> column_norms(const Vectors<T>& x) {
    if (x.cols() == 1) return {vector_norm<T>(x)};
    List<double> norms;
    for (const T square : column_products(x, x)) norms.push_back(std::sqrt(std::real(square)));
    return norms;
}

template <class T>
List<double> column_maxima(const Vectors<T>& x) {
    const Index k = x.cols();
    // A single column is read as several, whose maxima do not wait for each other.
    constexpr Index parts = is_complex<T> ? 2 : 1, least_width = 8;
    const Index width = k == 1 ? least_width : parts * k, count = parts * x.size();
    const auto* numbers = reinterpret_cast<const double*>(x.data());
    List<double> largest(width), zero_if_finite(width);
    for (Index first = 0; first < count; first += width)
        for (Index j = 0, end = std::min(width, count - first); j < end; ++j) {
            const double size = std::abs(numbers[first + j]);
            largest[j] = size > largest[j] ? size : largest[j];
            zero_if_finite[j] += 0 * size;
        }

    List<double> maxima(k);
    for (Index j = 0; j < width; ++j) {
        double& of_column = maxima[k == 1 ? 0 : j / parts];
        of_column = zero_if_finite[j] == 0 ? std::max(of_column, largest[j])
                                           : std::numeric_limits<double>::infinity();
    }
    return maxima;
}

template <class T>
void add_columns(View<T> y, const List<T>& alpha, const Vectors<T>& x) {
    if (x.cols() == 1) return combine<T>(y, alpha.front(), x);
    assert(y.is_adjoint() && y.ld() == x.cols());
    for_each_entry(x.rows(), x.cols(),
                   [&](Index p, Index j) { y.data()[p] += conj(alpha[j]) * x.data()[p]; });
}

template <class T>
List<double> norms_after_adding(const Vectors<T>& y, const List<T>& alpha, const Vectors<T>& x) {
    if (x.cols() == 1) return {norm_after_adding<T>(y, alpha.front(), x)};
    add_columns<T>(y, alpha, x);
    return column_norms(y);
}

template <class T>
void scale_columns(const Vectors<T>& x, const List<double>& alpha) {
    if (x.cols() == 1) return rescale<T>(x, alpha.front());
    for_each_entry(x.rows(), x.cols(),
                   [&](Index p, Index j) { x.data()[p] = alpha[j] == 0 ? 0 : alpha[j] * x.data()[p]; });
}

template <class T>
void multiply_entries(const Vectors<T>& x, const Vectors<double>& w) {
    for_each_entry(x.size(), 1, [&](Index p, Index /*j*/) { x.data()[p] *= w.data()[p]; });
}

template <class T>
void divide_entries(const Vectors<T>& x, const Vectors<double>& w) {
    for_each_entry(x.size(), 1, [&](Index p, Index /*j*/) { x.data()[p] /= w.data()[p]; });
}

#define H2_INSTANTIATE(T)                                                                           \
    template List<T> column_products(const Vectors<T>&, const Vectors<T>&);                         \
    template List<double> column_norms(const Vectors<T>&);                                          \
    template List<double> column_maxima(const Vectors<T>&);                                         \
    template void add_columns(View<T>, const List<T>&, const Vectors<T>&);                          \
    template List<double> norms_after_adding(const Vectors<T>&, const List<T>&, const Vectors<T>&); \
    template void scale_columns(const Vectors<T>&, const List<double>&);                            \
    template void multiply_entries(const Vectors<T>&, const Vectors<double>&);                      \
    template void divide_entries(const Vectors<T>&, const Vectors<double>&);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)
#undef H2_INSTANTIATE

}  // namespace h2
