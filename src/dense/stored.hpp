// Dense matrices at rest in an arena.
#pragma once

#include "dense/matrix.hpp"
#include "support/arena.hpp"

namespace h2 {

/// A read-only matrix without gaps. Of a lower triangular one, only the triangle takes room.
template <class T>
class Stored {
public:
    Stored() = default;
    Stored(Arena& arena, ConstView<T> a, bool triangular = false);

    Index rows() const { return rows_; }
    Index cols() const { return cols_; }
    /// Entry (i, i) of a triangle.
    T on_diagonal(Index i) const { return data_[i * rows_ - i * (i - 1) / 2]; }

    /// The entries: in place if they can be used as they lie, otherwise unpacked into `buffer`.
    /// What lies above the diagonal of a triangle is undefined.
    ConstView<T> open(Matrix<T>& buffer) const {
        return triangular_ ? unpack(buffer) : ConstView<T>(data_, rows_, cols_, rows_);
    }

private:
    ConstView<T> unpack(Matrix<T>& buffer) const;

    const T* data_ = nullptr;
    std::int32_t rows_ = 0;
    std::uint32_t cols_ : 31 = 0;
    bool triangular_ : 1 = false;
};

}  // namespace h2
