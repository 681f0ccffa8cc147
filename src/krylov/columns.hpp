// Operations on each column of a block of vectors, with a number for each.
#pragma once

#include "matrix/vectors.hpp"

namespace h2 {

/// Between 0.7 and 1 times the modulus, and much cheaper.
template <class T>
double largest_part(T x) {
    return is_complex<T> ? std::max(std::abs(std::real(x)), std::abs(std::imag(x))) : std::abs(std::real(x));
}

/// x_jᴴ y_j.
template <class T>
List<T> column_products(const Vectors<T>& x, const Vectors<T>& y);

/// ‖x_j‖₂, for entries whose squares neither overflow nor vanish.
template <class T>
List<double> column_norms(const Vectors<T>& x);

/// The largest real or imaginary part in each column, or infinity if one is not finite.
template <class T>
List<double> column_maxima(const Vectors<T>& x);

/// y_j += alpha_j x_j. Unless it is a single column, Y is laid out as Vectors are.
template <class T>
void add_columns(View<T> y, const List<T>& alpha, const Vectors<T>& x);

/// The same, and then ‖y_j‖₂.
template <class T>
List<double> norms_after_adding(const Vectors<T>& y, const List<T>& alpha, const Vectors<T>& x);

/// x_j *= alpha_j. A column with alpha_j = 0 becomes zero, whatever it held.
template <class T>
void scale_columns(const Vectors<T>& x, const List<double>& alpha);

/// x_ij *= w_ij, and x_ij /= w_ij.
template <class T>
void multiply_entries(const Vectors<T>& x, const Vectors<double>& w);
template <class T>
void divide_entries(const Vectors<T>& x, const Vectors<double>& w);

}  // namespace h2
