#include "storage/saved_layers.hpp"

#include <algorithm>

#include "dense/entrywise.hpp"
#include "storage/saved_stored.hpp"

namespace h2::storage {
namespace {

using layered::Column, layered::Hierarchy, layered::StoredBlock;

/// Visits the nodes by levels from the deepest, and in the tree's order.
template <class Visit>
void for_each_node(const Hierarchy& hierarchy, const Visit& visit) {
    for (auto level = hierarchy.levels.rbegin(); level != hierarchy.levels.rend(); ++level)
        for (const std::int32_t t : *level) visit(t);
}

template <class T>
void write_column(Writer& out, const Column<T>& t, Index sides) {
    if (t.eliminated() == 0) return;
    write_stored(out, t.v);
    out.flag(t.pivots != nullptr);
    if (t.pivots != nullptr) out.array(t.pivots, t.eliminated());
    for (Index side = 0; side < sides; ++side) write_stored(out, t.diagonal[side]);
    out.count(length(t.blocks));
    for (const StoredBlock<T>& block : t.blocks) {
        out.count(block.u);
        for (Index side = 0; side < sides; ++side) write_stored(out, block.entries[side]);
    }
}

template <class T>
class LayersReader {
public:
    LayersReader(Reader& in, const TreePtr& tree, Method method)
        : in_(in),
          tree_(tree),
          method_(method),
          hierarchy_(*tree, in.count("the depth of the cut")),
          columns_(hierarchy_.places.size()),
          arenas_(1) {}

    layered::Layers<T> read() && {
        for_each_node(hierarchy_, [&](Index t) { read_shape(t); });
        for_each_node(hierarchy_, [&](Index t) { read_column(t); });
        return {method_, tree_, std::move(hierarchy_), std::move(columns_), std::move(arenas_)};
    }

private:
    Arena& arena() { return arenas_.front(); }

    void read_shape(Index node) {
        const Hierarchy::Place& place = hierarchy_.places[node];
        Column<T>& t = columns_[node];
        if (place.son_count == 0) t.size = place.cluster->size;
        for (Index i = 0; i < place.son_count; ++i) t.size += columns_[place.first_son + i].kept;
        t.colour = in_.count("the colour of a node", 0, length(hierarchy_.levels[place.level]) - 1);
        t.kept = in_.count("the number of unknowns that a node keeps", 0, place.level == 0 ? 0 : t.size);
    }

    void read_column(Index node) {
        Column<T>& t = columns_[node];
        if (t.eliminated() == 0) return;
        read_reflections(t);
        if (in_.count<std::uint8_t>("the pivots flag", 0, method_ == Method::cholesky ? 0 : 1) != 0) {
            const std::vector<std::int32_t> pivots = in_.permutation(t.eliminated(), "the pivots of a node");
            auto* const stored = arena().template allocate<std::int32_t>(t.eliminated());
            std::ranges::copy(pivots, stored);
            t.pivots = stored;
        }
        for (Index side = 0; side < triangle_count(method_); ++side) t.diagonal[side] = read_triangle(t);

        const Index count = in_.count("the number of blocks of a node", 0, length(columns_));
        in_.expect(count, sizeof(std::uint32_t), "the blocks of a node");
        StoredBlock<T>* const blocks = arena().template allocate<StoredBlock<T>>(count);
        for (Index i = 0; i < count; ++i)
            new (blocks + i) StoredBlock<T>(read_block(node, i == 0 ? 0 : blocks[i - 1].u + 1));
        t.blocks = {blocks, blocks + count};
    }

    void read_reflections(Column<T>& t) {
        const Stored<T> v = read_stored<T>(in_, arena(), t.size, t.kept, "the reflections");
        Matrix<T> buffer;
        const ConstView<T> vectors = v.open(buffer);
        for (Index j = 0; j < t.kept; ++j) {
            const double size = norm(vectors.col_range(j, 1));
            in_.check(size > 0.5 && size < 2, "the vector of a reflection has the norm ", size);
        }
        t.set_reflections(arena(), v);
    }

    Stored<T> read_triangle(const Column<T>& t) {
        const Stored<T> l = read_stored_triangle<T>(in_, arena(), t.eliminated());
        const bool is_positive = method_ == Method::cholesky || method_ == Method::ldlh;
        for (Index i = 0; i < l.rows(); ++i) {
            const T entry = l.on_diagonal(i);
            in_.check(is_positive ? std::real(entry) > 0 && std::imag(entry) == 0 : entry != T(0),
                      "the triangle of a node has the diagonal entry ", entry);
        }
        return l;
    }

    StoredBlock<T> read_block(Index node, Index least) {
        StoredBlock<T> block{in_.count("the node of a block", least, length(columns_) - 1), {}};
        const Hierarchy::Place& place = hierarchy_.places[block.u];
        const Column<T>&t = columns_[node], &u = columns_[block.u];
        const Index level = hierarchy_.places[node].level;
        const bool rests = place.son_count == 0 && place.level < level;
        in_.check(block.u == node || rests || (place.level == level && u.colour != t.colour), "node ", node,
                  " cannot have a block in node ", block.u);
        const Index rows = rests || u.colour > t.colour ? u.size : u.kept;
        in_.check(rows > 0, "a block of node ", node, " has no rows");
        for (Index side = 0; side < triangle_count(method_); ++side)
            block.entries[side] = read_stored<T>(in_, arena(), rows, t.eliminated(), "a block of a node");
        return block;
    }

    Reader& in_;
    const TreePtr& tree_;
    Method method_;
    Hierarchy hierarchy_;
    std::vector<Column<T>> columns_;
    std::vector<Arena> arenas_;
};

}  // namespace

template <class T>
void write_layers(Writer& out, const layered::Layers<T>& layers) {
    const std::vector<Column<T>>& columns = layers.columns();
    out.count(layers.hierarchy().cut);
    for_each_node(layers.hierarchy(), [&](Index t) {
        out.count(columns[t].colour);
        out.count(columns[t].kept);
    });
    for_each_node(layers.hierarchy(),
                  [&](Index t) { write_column(out, columns[t], triangle_count(layers.method())); });
}

template <class T>
layered::Layers<T> read_layers(Reader& in, const TreePtr& tree, Method method) {
    return LayersReader<T>(in, tree, method).read();
}

#define H2_INSTANTIATE(T)                                           \
    template void write_layers(Writer&, const layered::Layers<T>&); \
    template layered::Layers<T> read_layers(Reader&, const TreePtr&, Method);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)
#undef H2_INSTANTIATE

}  // namespace h2::storage
