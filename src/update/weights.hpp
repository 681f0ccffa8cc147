// The far blocks of each cluster, and the weights that stand for them.
#pragma once

#include <numeric>

#include "matrix/h2_matrix.hpp"

namespace h2 {

/// The paper's row(t) for every cluster t of one side: its far blocks, turned so that t gives their rows.
template <class T>
class BlockRows {
public:
    BlockRows(const H2Matrix<T>& a, Side side) : first_(a.partition.tree(side)->cluster_count() + 2) {
        const auto for_each_far = [&](const auto& visit) {
            for_each_block(a.root.get(), [&](const Block<T>& b) {
                if (b.kind != BlockKind::far || b.entries.empty()) return;
                visit(BlockRef<T>(&b, side == col_side && !a.hermitian, false));
                if (a.hermitian) visit(BlockRef<T>(&b, true, false));
            });
        };
        for_each_far([&](BlockRef<T> b) { ++first_[b.t().id + 2]; });
        std::partial_sum(first_.begin(), first_.end(), first_.begin());
        blocks_.resize(first_.back());
        for_each_far([&](BlockRef<T> b) { blocks_[first_[b.t().id + 1]++] = b; });
    }

    std::span<const BlockRef<T>> of(const Cluster& t) const {
        return {blocks_.data() + first_[t.id], blocks_.data() + first_[t.id + 1]};
    }

private:
    std::vector<Index> first_;
    std::vector<BlockRef<T>> blocks_;
};

/// By cluster id, the weight B_t of update/truncation.hpp. It may be empty.
template <class T>
using Weights = std::vector<Matrix<T>>;

/// Those of one side of a matrix with orthonormal bases, each good to well within `threshold`.
/// Cost: O(n k²).
template <class T>
Weights<T> weights(const H2Matrix<T>& a, Side side, double threshold);

}  // namespace h2
