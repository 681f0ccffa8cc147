// Checks of the arguments that many entry points share, and the way between the user's order and a tree's.
#pragma once

#include "capi/handles.hpp"
#include "matrix/coefficients.hpp"

namespace h2::capi {

/// Checks a count of rows, columns or vectors.
inline Index count(Index n, const char* name) {
    require(n >= 0, name, " is ", n, "; it must not be negative");
    require(n <= max_dimension, name, " is ", n, "; the most is ", max_dimension);
    return n;
}

/// Checks one of the constants 0 … last. `choices` names them.
inline int constant(std::int32_t value, std::int32_t last, const char* name, const char* choices) {
    require(value >= 0 && value <= last, name, " is ", value, "; use ", choices);
    return value;
}

inline int symmetry_of(std::int32_t symmetry) {
    return constant(symmetry, H2_HERMITIAN, "symmetry", "H2_GENERAL, H2_SYMMETRIC or H2_HERMITIAN");
}

/// For an entry point with one result, which `ask` takes from the matrix a or the factor f.
template <class Handle, class Result, class Ask>
h2_status_t query(const char* function, const Handle* handle, Result* result, const char* name,
                  const Ask& ask) {
    return guarded(function, [&] {
        require(result != nullptr, name, " is NULL");
        *result = open(handle, std::is_same_v<Handle, h2_matrix_t> ? "a" : "f").visit(ask);
    });
}

/// op(A) X is computed as conj(Aᴴ conj(X)) for the plain transpose.
struct Op {
    bool adjoint, conjugated;

    explicit Op(std::int32_t op, const char* name = "op")
        : adjoint(constant(op, H2_ADJOINT, name, "H2_NO_TRANSPOSE, H2_TRANSPOSE or H2_ADJOINT") !=
                  H2_NO_TRANSPOSE),
          conjugated(op == H2_TRANSPOSE) {}
};

/// A finite scalar, passed as one double or as a (re, im) pair.
template <class T>
T scalar(const double* value, const char* name) {
    require(value != nullptr, name, " is NULL");
    T x = value[0];
    if constexpr (is_complex<T>) x.imag(value[1]);
    if (!is_finite(x)) fail(Status::not_finite, name, " is ", x, "; it must be finite");
    return x;
}

/// A column-major array of the user's. Unlike a view's, its leading dimension may pass 32 bits.
template <class T>
class UserArray {
public:
    /// Checks the pointer and the leading dimension. `rows` and `cols` are checked counts.
    UserArray(const double* data, Index rows, Index cols, Index ld, const char* name)
        : data_(reinterpret_cast<T*>(const_cast<double*>(data))),
          rows_(rows),
          cols_(cols),
          ld_(ld),
          name_(name) {
        require(ld >= rows, "ld", name, " is ", ld, ", but ", name, " has ", rows, " rows");
        require(cols <= 1 || ld <= (Index{1} << 59) / cols, "ld", name, " is ", ld,
                ", too large for any array");
        require(data != nullptr || rows == 0 || cols == 0, name, " is NULL");
    }

    /// Copies row `from(i)` to row i of `x`, and rejects entries that are not finite.
    template <class Rows>
    void read(View<T> x, const Rows& from) const {
        for (Index i = 0; i < x.rows(); ++i)
            for (Index j = 0, row = from(i); j < cols_; ++j) {
                const T value = data_[row + j * ld_];
                if (!is_finite(value))
                    fail(Status::not_finite, name_, "[", row + j * ld_, "] is ", value,
                         "; all entries must be finite");
                x.set(i, j, value);
            }
    }

    /// The rows in the given order.
    Vectors<T> read(const std::vector<std::int32_t>& order) const {
        Vectors<T> x(rows_, cols_);
        read(x, [&](Index i) { return order[i]; });
        return x;
    }

    /// The reverse of read(). An array that the user passed as const must not be written.
    void write(ConstView<T> x, const std::vector<std::int32_t>& order) const {
        for (Index i = 0; i < rows_; ++i)
            for (Index j = 0; j < cols_; ++j) data_[order[i] + j * ld_] = x.at(i, j);
    }

private:
    T* data_;
    Index rows_, cols_, ld_;
    const char* name_;
};

}  // namespace h2::capi
