// Dense matrices at rest in an arena.
#pragma once

#include <span>

#include "dense/matrix.hpp"
#include "support/arena.hpp"

namespace h2 {

/// The order of a stored matrix's entries.
enum class EntryOrder : std::uint8_t {
    columns,
    adjoint,  ///< the columns of its adjoint
    triangle  ///< lower: the diagonal, always in doubles, and then the columns below it
};

/// How a matrix is stored. A complex entry is a pair of numbers.
struct Format {
    /// A square of this size would fill any memory.
    static constexpr Index most_rows = (1 << 24) - 1;

    std::uint32_t rows : 24 = 0;
    std::int32_t exponent : 8 = 0;
    std::uint32_t cols : 24 = 0;
    EntryOrder layout : 7 = EntryOrder::columns;
    /// Whether the numbers are 32-bit integers in units of 2^exponent, and not doubles. For a given absolute
    /// error, they reach 64 to 128 times as far as single precision does.
    bool fixed_point : 1 = false;

    /// What a number is multiplied with.
    double step() const { return std::bit_cast<double>(static_cast<std::uint64_t>(1023 + exponent) << 52); }
};

/// A read-only matrix without gaps. It does not own its bytes.
template <class T>
class Stored {
public:
    Stored() = default;
    /// Stores A in fixed point if that changes it by about `error` or less in the spectral norm, otherwise
    /// exactly. Of a triangular A, only the lower triangle is read.
    Stored(Arena& arena, ConstView<T> a, double error, bool triangular = false);
    /// Refers to byte_count(format) bytes, aligned as doubles.
    Stored(Format format, const std::byte* bytes) : data_(bytes), format_(format) {}
    /// A copy, bit for bit.
    Stored(Arena& arena, const Stored& other);

    static Index byte_count(Format format);
    Format format() const { return format_; }
    const std::byte* data() const { return data_; }
    std::span<const std::byte> bytes() const {
        return {data_, static_cast<std::size_t>(byte_count(format_))};
    }

    Index rows() const { return format_.rows; }
    Index cols() const { return format_.cols; }
    bool empty() const { return rows() == 0 || cols() == 0; }
    /// Entry (i, i) of a triangle.
    T on_diagonal(Index i) const { return reinterpret_cast<const T*>(data_)[i]; }

    /// The entries, unpacked into `buffer`. What lies above the diagonal of a triangle is undefined.
    /// Meanwhile, it prefetches the memory `ahead` bytes away.
    ConstView<T> open(Matrix<T>& buffer, Index ahead = 0) const;

private:
    const std::byte* data_ = nullptr;
    Format format_;
};

}  // namespace h2
