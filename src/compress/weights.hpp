// The far blocks of each cluster, and the weights that stand for them.
#pragma once

#include "matrix/h2_matrix.hpp"
#include "tree/buckets.hpp"

namespace h2 {

/// The paper's row(t) for every cluster t of one side: its far blocks, turned so that t gives their rows.
/// Of a folded matrix it takes only the row side, and the turned blocks come with conjugated values.
template <class T>
struct BlockRows : Buckets<BlockRef<T>> {
    BlockRows(const H2Matrix<T>& a, Side side)
        : Buckets<BlockRef<T>>(*a.partition.tree(side), [&](const auto& add) {
              const auto list = [&](BlockRef<T> b) { add(b.t(), b); };
              for_each_block(a.root.get(), [&](const Block<T>& b) {
                  if (b.kind != BlockKind::far || b.values.empty()) return;
                  list({&b, side == col_side && !a.is_mirrored()});
                  if (a.is_mirrored()) list(adj(BlockRef<T>(&b)));
              });
          }) {}
};

/// By cluster id, the weight B_t of compress/truncation.hpp. It may be empty.
template <class T>
using Weights = std::vector<Matrix<T>>;

/// Those of one side of a matrix with orthonormal bases, each good to well within `threshold`.
/// Cost: O(n k²).
template <class T>
Weights<T> weights(const H2Matrix<T>& a, Side side, double threshold);

}  // namespace h2
