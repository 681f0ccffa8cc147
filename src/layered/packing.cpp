#include "layered/packing.hpp"

#include "support/error_budget.hpp"
#include "support/large_vector.hpp"

namespace h2::layered {

template <class T>
Packing<T>::Packing(const std::vector<Node<T>>& nodes, const Rule& rule)
    : nodes_(nodes),
      rule_(rule),
      columns_(large_vector<Column<T>>(length(nodes))),
      diagonals_(has_block_diagonal(rule.method) ? nodes.size() : 0) {}

template <class T>
template <class Store>
void Packing<T>::with_arena(const Store& store) {
    Arena arena;
    std::unique_lock lock(mutex_);
    if (!idle_.empty()) {
        arena = std::move(idle_.back());
        idle_.pop_back();
    }
    lock.unlock();
    store(arena);
    lock.lock();
    idle_.push_back(std::move(arena));
}

/// An error in a block is multiplied by the other factor's column, and one in Q by all the rows of t.
template <class T>
void Packing<T>::pack(const Node<T>& t) {
    const Index id = &t - nodes_.data(), sides = triangle_count(rule_.method);
    Column<T>& column = columns_[id];
    column.colour = narrow(t.colour);
    column.size = narrow(t.size);
    column.kept = narrow(t.kept);
    if (t.eliminated() == 0) return;
    if (has_block_diagonal(rule_.method)) diagonals_[id] = t.d;

    const double allowed = budget::rounding * rule_.rounding, pivot = std::max(1.0, t.pivots.greatest.value);
    const double error = allowed / (rule_.method == Method::lu ? pivot : std::sqrt(pivot));
    with_arena([&](Arena& arena) {
        const auto has_rows = [](const Link<T>& link) { return !link.l[0].empty(); };
        const Index count = std::ranges::count_if(t.near, has_rows);
        StoredBlock<T>* next = arena.allocate<StoredBlock<T>>(count);
        column.blocks = {next, next + count};
        for (const Link<T>& link : t.near)
            if (has_rows(link)) new (next++) StoredBlock<T>{narrow(link.u - nodes_.data()), {}};
        if (!t.pivot.pivots.empty()) {
            auto* pivots = arena.allocate<std::int32_t>(t.eliminated());
            std::ranges::copy(t.pivot.pivots, pivots);
            column.pivots = pivots;
        }

        column.set_reflections(arena,
                               Stored<T>(arena, t.rotation.v, allowed / (t.far_norm + t.cluster->size)));
        for (Index side = 0; side < sides; ++side) {
            column.diagonal[side] = Stored<T>(arena, t.pivot.entries[side], error, true);
            for (StoredBlock<T>& block : column.blocks)
                block.entries[side] = Stored<T>(arena, pair_with(t.near, nodes_[block.u])->l[side], error);
        }
    });
}

template <class T>
Layers<T> Packing<T>::finish(TreePtr tree, Hierarchy hierarchy) && {
    const Index n = tree->size();
    Layers<T> layers(rule_.method, std::move(tree), std::move(hierarchy), std::move(columns_),
                     std::move(idle_));
    if (!has_block_diagonal(rule_.method)) return layers;
    layers.d = {n, rule_.method == Method::ldlh};
    for (Index id = 0; id < length(diagonals_); ++id) {
        const PivotBlocks<T> place = layers.d.from(layers.columns()[id].position);
        std::ranges::copy(diagonals_[id].diagonal, place.diagonal);
        std::ranges::copy(diagonals_[id].below, place.below);
    }
    return layers;
}

template class Packing<double>;
template class Packing<Complex>;

}  // namespace h2::layered
