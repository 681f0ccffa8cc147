// The stored array of a view as real numbers, which is how the kernels take complex operands.
#pragma once

#include "dense/matrix.hpp"

namespace h2 {

/// The stored array: the view itself, or its adjoint if it is one.
template <class V>
V stored(V a) {
    return a.is_adjoint() ? adj(a) : a;
}

/// A complex column becomes a real one of twice the length.
template <class T>
struct Reals {
    static constexpr Index parts = is_complex<T> ? 2 : 1;
    double* data;
    Index rows, cols, ld;

    explicit Reals(ConstView<T> a)
        : data(reinterpret_cast<double*>(const_cast<T*>(a.data()))),
          rows(parts * stored(a).rows()),
          cols(stored(a).cols()),
          ld(parts * a.ld()) {}
};

}  // namespace h2
