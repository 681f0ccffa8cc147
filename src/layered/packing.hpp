// Stores the columns that the tasks finish.
#pragma once

#include <mutex>

#include "layered/layers.hpp"
#include "layered/node.hpp"

namespace h2::layered {

template <class T>
class Packing {
public:
    /// Both must outlive it.
    Packing(const std::vector<Node<T>>& nodes, const Rule& rule);

    /// After the elimination of t. Tasks may pack different nodes at the same time.
    void pack(const Node<T>& t);

    Layers<T> finish(TreePtr tree, Hierarchy hierarchy) &&;

private:
    /// Runs store(arena) with one that no other task is using.
    template <class Store>
    void with_arena(const Store& store);

    const std::vector<Node<T>>& nodes_;
    const Rule& rule_;
    std::vector<Column<T>> columns_;
    std::vector<BlockDiagonal<T>> diagonals_;  ///< by node, if the method has them
    std::mutex mutex_;
    std::vector<Arena> idle_;
};

}  // namespace h2::layered
