// Building a triangle row by row.
#include "algebra/triangle.hpp"

namespace h2 {

template <class T>
Triangle<T>::Triangle(TreePtr tree) : tree_(std::move(tree)), rows_(tree_->clusters.size()) {}

template <class T>
auto Triangle<T>::store(Arena& arena, Piece<Stored<T>>* room, const Pieces& pieces)
    -> std::span<const Piece<Stored<T>>> {
    for (Index p = 0; const auto& [s, first_row, first_col, entries] : pieces)
        new (room + p++) Piece<Stored<T>>{s, first_row, first_col, {arena, entries}};
    return {room, pieces.size()};
}

template <class T>
void Triangle<T>::add_row(Arena& arena, const Cluster& t, ConstView<T> v, ConstView<T> w, const Pieces& far,
                          const Pieces& dense, Pivoted<T> diagonal) {
    Row& row = *new (arena.allocate<Row>(1)) Row{};
    auto* pieces = arena.allocate<Piece<Stored<T>>>(length(far) + length(dense));
    row.far = store(arena, pieces, far);
    row.v = {arena, v};
    row.dense = store(arena, pieces + far.size(), dense);
    if (diagonal.pivots != nullptr) {
        auto* pivots = arena.allocate<std::int32_t>(t.size);
        std::copy_n(diagonal.pivots, t.size, pivots);
        row.pivots = pivots;
    }
    row.diagonal = {arena, diagonal.l, true};
    row.w = {arena, w};
    rows_[t.id] = &row;

    if (t.father != nullptr) return;
    w_offsets_.resize(rows_.size() + 1);
    for (std::size_t id = 0; id < rows_.size(); ++id)
        w_offsets_[id + 1] = w_offsets_[id] + rows_[id]->w.cols();
}

template <class T>
void Triangle<T>::adopt(Arena&& arena) {
    if (arena.bytes() == 0) return;
    arenas_.push_back(std::move(arena));
    arena = {};
}

template <class T>
Index Triangle<T>::bytes() const {
    Index sum = bytes_of(arenas_) + bytes_of(rows_) + bytes_of(w_offsets_);
    for (const Arena& arena : arenas_) sum += arena.bytes();
    return sum;
}

template <class T>
double Triangle<T>::log_abs_det() const {
    long double sum = 0;
    for (const Row* row : rows_)
        for (Index i = 0; i < row->diagonal.rows(); ++i)
            sum += std::log(std::abs(row->diagonal.on_diagonal(i)));
    return static_cast<double>(sum);
}

template <class T>
T Triangle<T>::det_sign() const {
    T sign = 1;
    for (const Row* row : rows_) {
        const Index n = row->diagonal.rows();
        for (Index i = 0; i < n; ++i)
            sign *= row->diagonal.on_diagonal(i) / std::abs(row->diagonal.on_diagonal(i));
        sign /= std::abs(sign);
        if (row->pivots == nullptr) continue;
        List<std::int32_t> order(row->pivots, row->pivots + n);
        for (Index i = 0; i < n; ++i)
            for (; order[i] != i; sign = -sign) std::swap(order[i], order[order[i]]);
    }
    return sign;
}

template class Triangle<double>;
template class Triangle<Complex>;

}  // namespace h2
