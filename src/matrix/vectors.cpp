#include "matrix/vectors.hpp"

#include <array>
#include <numeric>

namespace h2 {

template <class T>
Vectors<T>::Vectors(ConstView<T> x) : Vectors(unset(x.rows(), x.cols())) {
    combine<T>(*this, 1, x, 0);
}

template <class T>
void Vectors<T>::clear_large() {
    Chunks(this->rows(), this->cols()).run([&](Index first, Index rows) {
        scale<T>(this->row_range(first, rows), 0);
    });
}

template <class T>
void combine(View<T> y, Scalar<T> alpha, ConstView<T> x, double beta) {
    Chunks(y.rows(), y.cols()).run([&](Index first, Index rows) {
        const View<T> part = y.row_range(first, rows);
        if (alpha == T(1) && beta == 0) return copy(x.row_range(first, rows), part);
        if (beta != 1) scale(part, beta);
        add(part, alpha, x.row_range(first, rows));
    });
}

template <class T>
void rescale(View<T> x, double alpha) {
    Chunks(x.rows(), x.cols()).run([&](Index first, Index rows) { scale(x.row_range(first, rows), alpha); });
}

template <class T>
T inner_product(const Vectors<T>& x, const Vectors<T>& y) {
    assert(x.cols() == 1 && y.cols() == 1);
    const Matrix<T> parts = Chunks(x.rows()).collect([&](Index first, Index rows) {
        const T *conj_x = x.data() + first, *conj_y = y.data() + first;
        constexpr Index ways = 8;  // Separate sums do not wait for each other.
        std::array<T, ways> sums{};
        Index i = 0;
        for (; i + ways <= rows; i += ways)
            for (Index way = 0; way < ways; ++way) sums[way] += conj_x[i + way] * conj(conj_y[i + way]);
        for (; i < rows; ++i) sums[0] += conj_x[i] * conj(conj_y[i]);
        return std::accumulate(sums.begin(), sums.end(), T(0));
    });
    return std::accumulate(parts.data(), parts.data() + parts.size(), T(0));
}

template <class T>
double vector_norm(ConstView<T> x) {
    return norm(
        Chunks(x.rows()).collect([&](Index first, Index rows) { return norm(x.row_range(first, rows)); }));
}

template <class T>
double norm_after_adding(View<T> y, Scalar<T> alpha, ConstView<T> x) {
    return norm(Chunks(x.rows()).collect([&](Index first, Index rows) {
        add(y.row_range(first, rows), alpha, x.row_range(first, rows));
        return norm(y.row_range(first, rows));
    }));
}

#define H2_INSTANTIATE(T)                                           \
    template class Vectors<T>;                                      \
    template void combine(View<T>, T, ConstView<T>, double);        \
    template void rescale(View<T>, double);                         \
    template T inner_product(const Vectors<T>&, const Vectors<T>&); \
    template double vector_norm(ConstView<T>);                      \
    template double norm_after_adding(View<T>, T, ConstView<T>);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)

}  // namespace h2
