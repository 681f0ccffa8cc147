#include "dense/stored.hpp"

namespace h2 {

template <class T>
Stored<T>::Stored(Arena& arena, ConstView<T> a, bool triangular)
    : rows_(narrow(a.rows())), cols_(narrow(a.cols())), triangular_(triangular) {
    const Index n = a.rows();
    T* data = arena.allocate<T>(triangular ? n * (n + 1) / 2 : a.size());
    data_ = data;
    if (!triangular) copy(a, View<T>(data, n, a.cols(), n));
    assert(!triangular || !a.is_adjoint());
    for (Index j = 0; triangular && j < n; ++j) data = std::copy_n(a.data() + j * (a.ld() + 1), n - j, data);
}

template <class T>
ConstView<T> Stored<T>::unpack(Matrix<T>& buffer) const {
    const Index n = rows_;
    if (buffer.size() < n * n) buffer = Matrix<T>(n, n);
    const View<T> square(buffer.data(), n, n, n);
    for (Index j = 0; j < n; ++j) std::copy_n(data_ + j * n - j * (j - 1) / 2, n - j, &square(j, j));
    return square;
}

template class Stored<double>;
template class Stored<Complex>;

}  // namespace h2
