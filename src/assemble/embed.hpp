// A matrix as a part of a larger one, which has other trees.
#pragma once

#include <array>

#include "matrix/any_matrix.hpp"
#include "support/options.hpp"

namespace h2 {

/// By Side, and then by the user's index of a row or column of the part: its position in the larger matrix.
using Places = std::array<std::vector<std::int32_t>, 2>;

/// The matrix E of this partition that is op(B) at the places, which are distinct, and zero elsewhere. op(B)
/// is Bᴴ if `adjoint`. A sparse B is copied exactly. Any other is compressed anew from its entries, to the
/// looser of its own tolerance and the options', and the result is checked by products with both.
/// E is Hermitian if B is, the partition is square, and both sides have the same places.
/// Cost: O(n k³ depth) for n places, unless the check fails and all entries are compared.
template <class T>
AnyMatrix<T> embed(const AnyMatrix<T>& b, bool adjoint, const Partition& partition, const Places& places,
                   const Options& options);

}  // namespace h2
