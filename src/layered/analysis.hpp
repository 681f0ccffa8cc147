// Finds the neighbours, the colours and the stored pairs of all nodes, from the block tree.
#pragma once

#include "layered/node.hpp"
#include "matrix/h2_matrix.hpp"

namespace h2::layered {

/// One for each place of the hierarchy. Cost: O(1) for each pair, of which only the colouring of a level is
/// serial.
template <class T>
std::vector<Node<T>> analyse(const H2Matrix<T>& a, const Hierarchy& hierarchy);

/// The block of the parts i and j of a block, if it has one.
template <class T>
BlockRef<T> son_of(BlockRef<T> block, Index i, Index j) {
    return block && block.kind() != BlockKind::far ? block.son(narrow(i), narrow(j)) : BlockRef<T>();
}

}  // namespace h2::layered
