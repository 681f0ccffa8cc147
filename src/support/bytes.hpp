#pragma once

#include "support/types.hpp"

namespace h2 {

/// What a vector holds on the heap, without what its elements hold in turn.
template <class Vector>
Index bytes_of(const Vector& v) {
    // NOLINTNEXTLINE(bugprone-sizeof-expression): the elements may well be pointers
    return static_cast<Index>(v.capacity() * sizeof(typename Vector::value_type));
}

}  // namespace h2
