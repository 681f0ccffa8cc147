// The index type and the two scalar types, with the few functions that make one body serve both.
#pragma once

#include <cmath>
#include <complex>
#include <cstdint>
#include <limits>
#include <type_traits>

namespace h2 {

using Index = std::int64_t;
using Complex = std::complex<double>;

/// The most rows or columns of any matrix: positions are stored in 32 bits, as LAPACK and METIS take them.
inline constexpr Index max_dimension = std::numeric_limits<std::int32_t>::max();
inline constexpr double epsilon = std::numeric_limits<double>::epsilon();

template <class T>
inline constexpr bool is_complex = std::is_same_v<T, Complex>;

/// A scalar argument that takes no part in template deduction, so that `-1` will do for either type.
template <class T>
using Scalar = std::type_identity_t<T>;

inline double conj(double x) { return x; }
inline Complex conj(Complex x) { return {x.real(), -x.imag()}; }
inline double abs2(double x) { return x * x; }
inline double abs2(Complex x) { return x.real() * x.real() + x.imag() * x.imag(); }
inline bool is_finite(double x) { return std::isfinite(x); }
inline bool is_finite(Complex x) { return std::isfinite(x.real()) && std::isfinite(x.imag()); }

/// The signed length of a container.
template <class Container>
Index length(const Container& c) {
    return static_cast<Index>(c.size());
}

}  // namespace h2
