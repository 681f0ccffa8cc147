#include "layered/layers.hpp"

#include <algorithm>

#include "layered/rotation.hpp"
#include "support/bytes.hpp"
#include "support/grains.hpp"

namespace h2::layered {

template <class T>
void Column<T>::set_reflections(Arena& arena, const Stored<T>& vectors) {
    v = vectors;
    Matrix<T> buffer;
    r = Stored<T>(arena, reflection_triangle(v.open(buffer)), 0, true);
}

template <class T>
Layers<T>::Layers(Method method, TreePtr tree, Hierarchy hierarchy, std::vector<Column<T>> columns,
                  std::vector<Arena> arenas)
    : method_(method),
      tree_(std::move(tree)),
      hierarchy_(std::move(hierarchy)),
      columns_(std::move(columns)),
      arenas_(std::move(arenas)) {
    place_columns();
    share_out(
        length(phases_), [&](Index i) { place_blocks(phases_[i]); }, tree_->size() > grain::factorization);
}

template <class T>
void Layers<T>::place_columns() {
    workspace_rows_ = tree_->size();
    Index position = 0;
    for (Index level = length(hierarchy_.levels) - 1; level >= 0; --level) {
        const Index first_phase = length(phases_);
        for (const std::int32_t t : hierarchy_.levels[level]) {
            const Hierarchy::Place& place = hierarchy_.places[t];
            Column<T>& column = columns_[t];
            column.first_row = place.son_count == 0 ? place.cluster->begin : workspace_rows_;
            for (Index i = 0; i < place.son_count; ++i) {
                columns_[place.first_son + i].first_kept = workspace_rows_;
                workspace_rows_ += columns_[place.first_son + i].kept;
            }
            phases_.resize(std::max(length(phases_), first_phase + column.colour + 1));
            phases_[first_phase + column.colour].columns.push_back(&column);
        }
    }
    for (const Phase& phase : phases_)
        for (const Column<T>* column : phase.columns) {
            columns_[column - columns_.data()].position = position;
            position += column->eliminated();
        }
}

template <class T>
void Layers<T>::place_blocks(Phase& phase) {
    for (const Column<T>* column : phase.columns) {
        const Index level = hierarchy_.places[column - columns_.data()].level;
        phase.entries += Index{column->size} * column->size;
        for (StoredBlock<T>& block : column->blocks) {
            const Column<T>& u = columns_[block.u];
            const bool is_rotated = hierarchy_.places[block.u].level == level && u.colour <= column->colour;
            block.first_row = is_rotated ? u.first_kept : u.first_row;
            phase.entries += block.entries[0].rows() * block.entries[0].cols();
            phase.by_rows.push_back({column, &block});
        }
    }
    std::ranges::sort(phase.by_rows, {}, [](const Entry& entry) {
        return std::pair(entry.block->first_row, entry.column->position);
    });
}

template <class T>
void Layers<T>::apply(Part part, View<T> x, bool inverse, bool adjoint, const double* scale) const {
    if (part == Part::lower) return sweep(0, x, inverse, adjoint, scale);
    // G is D Uᴴ, with the conjugate of U for L D Lᵀ.
    const auto apply_d = [&] {
        if (!has_block_diagonal(method_)) return;
        if (inverse)
            d.solve(x, 0, adjoint);
        else
            d.multiply(x, 0, adjoint);
    };
    if (inverse != adjoint) apply_d();
    if (method_ == Method::ldlt) conjugate(x);
    sweep(triangle_count(method_) - 1, x, inverse, !adjoint, scale);
    if (method_ == Method::ldlt) conjugate(x);
    if (inverse == adjoint) apply_d();
}

template <class T>
void Layers<T>::solve(Part part, View<T> x, bool adjoint, const double* scale) const {
    apply(part, x, /*inverse=*/true, adjoint, scale);
}

template <class T>
void Layers<T>::multiply(Part part, View<T> x, bool adjoint, const double* scale) const {
    apply(part, x, /*inverse=*/false, adjoint, scale);
}

/// Each reflection has the determinant −1, and stands on both sides.
template <class T>
Determinant<T> Layers<T>::determinant() const {
    Determinant<T> product = d.determinant();
    for (const Column<T>& column : columns_) {
        const Index r = column.eliminated();
        for (Index i = 0; i < r; ++i) {
            const T of_upper = column.diagonal[triangle_count(method_) - 1].on_diagonal(i);
            product.multiply(column.diagonal[0].on_diagonal(i) *
                             (method_ == Method::ldlt ? of_upper : conj(of_upper)));
        }
        if (method_ == Method::lu && column.pivots != nullptr)
            product.sign *= sign_of({column.pivots, column.pivots + r});
    }
    return product;
}

template <class T>
Index Layers<T>::bytes() const {
    Index sum = d.bytes() + bytes_of(columns_) + bytes_of(arenas_) + bytes_of(phases_) +
                bytes_of(hierarchy_.places) + bytes_of(hierarchy_.preorder) + bytes_of(hierarchy_.levels);
    for (const Arena& arena : arenas_) sum += arena.bytes();
    for (const Phase& phase : phases_) sum += bytes_of(phase.columns) + bytes_of(phase.by_rows);
    for (const std::vector<std::int32_t>& level : hierarchy_.levels) sum += bytes_of(level);
    return sum;
}

template struct Column<double>;
template struct Column<Complex>;
template class Layers<double>;
template class Layers<Complex>;

}  // namespace h2::layered
