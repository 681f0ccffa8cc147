// Copies, sums, scalings and norms of dense matrices. Every view may be adjoint.
#pragma once

#include "dense/matrix.hpp"
#include "support/random.hpp"

namespace h2 {

/// B += alpha A. A may be smaller than B: it counts as padded with zeros.
template <class T>
void add(View<T> b, Scalar<T> alpha, ConstView<T> a);

/// A *= alpha. With alpha = 0, A is not read.
template <class T>
void scale(View<T> a, Scalar<T> alpha);

/// A = diag(d) A. For columns, pass adj(A).
template <class T>
void scale_rows(View<T> a, const double* d);

/// Conjugates every entry.
template <class T>
void conjugate(View<T> a);

/// The Frobenius norm, free of overflow and underflow.
template <class T>
double norm(ConstView<T> a);

/// Writes the squared norm of each column of an A that is not adjoint, and returns their sum.
template <class T>
double squared_column_norms(ConstView<T> a, double* norms);

/// The largest modulus of an entry, or NaN if there is one.
template <class T>
double max_abs(ConstView<T> a);

/// The sum of conj(a_ij) b_ij.
template <class T>
T dot(ConstView<T> a, ConstView<T> b);

/// A in the top left corner of a matrix of zeros.
template <class T>
Matrix<T> padded(ConstView<T> a, Index rows, Index cols) {
    Matrix<T> p = Matrix<T>::zero(rows, cols);
    copy(a, p.block(0, 0, a.rows(), a.cols()));
    return p;
}

/// Pads A with zeros until it is at least rows × cols.
template <class T>
void grow(Matrix<T>& a, Index rows, Index cols) {
    if (a.rows() < rows || a.cols() < cols) a = padded(a, std::max(a.rows(), rows), std::max(a.cols(), cols));
}

/// The parts (a list of views or matrices) one below the other, each padded to `cols` columns.
template <class T, class Parts>
Matrix<T> stack(const Parts& parts, Index cols) {
    Index rows = 0;
    for (const ConstView<T>& part : parts) rows += part.rows();
    Matrix<T> all(rows, cols);
    rows = 0;
    for (const ConstView<T>& part : parts) {
        copy(part, all.block(rows, 0, part.rows(), part.cols()));
        if (part.cols() < cols) scale(all.block(rows, part.cols(), part.rows(), cols - part.cols()), 0);
        rows += part.rows();
    }
    return all;
}

/// Entries of mean 0 and variance 1.
template <class T>
Matrix<T> random_matrix(Index rows, Index cols, Random& random) {
    Matrix<T> a(rows, cols);
    std::generate_n(a.data(), a.size(), [&] { return random.centred<T>(); });
    return a;
}

}  // namespace h2
