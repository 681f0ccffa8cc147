// The block tree of a matrix under construction, with its leaves listed by row cluster.
#pragma once

#include "matrix/block.hpp"

namespace h2 {

template <class T>
using BlockList = List<Block<T>*>;

template <class T>
struct Layout {
    std::unique_ptr<Block<T>> root;
    std::vector<BlockList<T>> dense, far;  ///< by the id of the row cluster

    /// All blocks of the partition, or those on and below the diagonal, without entries.
    Layout(const Partition& partition, bool lower_only)
        : dense(partition.rows().clusters.size()), far(dense.size()) {
        root = make(partition, partition.rows().root(), partition.cols().root(), lower_only);
    }

private:
    std::unique_ptr<Block<T>> make(const Partition& partition, const Cluster& t, const Cluster& s,
                                   bool lower_only) {
        auto b = std::make_unique<Block<T>>(t, s, partition.kind(t, s));
        if (b->kind != BlockKind::subdivided) {
            (b->kind == BlockKind::far ? far : dense)[t.id].push_back(b.get());
            return b;
        }
        for (int i = 0; i < t.parts(); ++i)
            for (int j = 0; j < (lower_only ? i + 1 : s.parts()); ++j)
                b->slot(i, j) = make(partition, t.part(i), s.part(j), lower_only && i == j);
        return b;
    }
};

/// Calls visit(run) for runs of the blocks, each with about as many entries as the cache holds.
template <class T, class Size, class Visit>
void for_each_batch(const BlockList<T>& blocks, const Size& entries_of, const Visit& visit) {
    constexpr Index batch_entries = Index{1} << 15;
    for (auto first = blocks.begin(), last = first; first != blocks.end(); first = last) {
        for (Index size = 0; last != blocks.end() && size < batch_entries; ++last) size += entries_of(**last);
        visit(std::span<Block<T>* const>(first, last));
    }
}

}  // namespace h2
