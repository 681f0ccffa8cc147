// Prefetches whole blocks.
#pragma once

#include "dense/matrix.hpp"
#include "support/prefetch.hpp"

namespace h2::layered {

/// A block is seldom in the cache when it is read, and products and transpositions read it with strides that
/// the processor does not foresee.
template <class T>
void fetch(ConstView<T> a) {
    if (!a.empty()) prefetch(a.data(), (a.is_adjoint() ? a.rows() : a.cols()) * a.ld() * Index{sizeof(T)});
}

}  // namespace h2::layered
