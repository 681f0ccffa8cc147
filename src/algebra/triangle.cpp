// Building a triangle row by row.
#include "algebra/triangle.hpp"

namespace h2 {

template <class T>
Triangle<T>::Triangle(TreePtr tree) : tree_(std::move(tree)), rows_(tree_->clusters.size()) {}

template <class T>
auto Triangle<T>::store(Piece<Stored<T>>* room, const Pieces& pieces) -> std::span<const Piece<Stored<T>>> {
    for (Index p = 0; const auto& [s, first_row, first_col, entries] : pieces)
        new (room + p++) Piece<Stored<T>>{s, first_row, first_col, {arena_, entries}};
    return {room, pieces.size()};
}

template <class T>
void Triangle<T>::add_row(const Cluster& t, ConstView<T> v, ConstView<T> w, const Pieces& far,
                          const Pieces& dense, Pivoted<T> diagonal) {
    Row& row = *new (arena_.allocate<Row>(1)) Row{};
    auto* pieces = arena_.allocate<Piece<Stored<T>>>(length(far) + length(dense));
    row.far = store(pieces, far);
    row.v = {arena_, v};
    row.dense = store(pieces + far.size(), dense);
    if (diagonal.pivots != nullptr) {
        auto* pivots = arena_.allocate<std::int32_t>(t.size);
        std::copy_n(diagonal.pivots, t.size, pivots);
        row.pivots = pivots;
    }
    row.diagonal = {arena_, diagonal.l, true};
    row.w = {arena_, w};
    rows_[t.id] = &row;
    add_to_determinant(diagonal);

    if (t.father != nullptr) return;
    w_offsets_.resize(rows_.size() + 1);
    for (std::size_t id = 0; id < rows_.size(); ++id)
        w_offsets_[id + 1] = w_offsets_[id] + rows_[id]->w.cols();
}

template <class T>
void Triangle<T>::add_to_determinant(Pivoted<T> diagonal) {
    const Index n = diagonal.l.rows();
    double modulus = 1;  // A logarithm is taken only before the product could leave the range.
    for (Index i = 0; i < n; ++i) {
        const double size = std::abs(diagonal.l.at(i, i));
        det_sign_ *= diagonal.l.at(i, i) / size;
        modulus *= size;
        if (i + 1 == n || modulus < 1e-100 || modulus > 1e100)
            log_abs_det_ += std::log(std::exchange(modulus, 1));
    }
    det_sign_ /= std::abs(det_sign_);
    if (diagonal.pivots == nullptr) return;
    List<std::int32_t> order(diagonal.pivots, diagonal.pivots + n);
    for (Index i = 0; i < n; ++i)
        for (; order[i] != i; det_sign_ = -det_sign_) std::swap(order[i], order[order[i]]);
}

template class Triangle<double>;
template class Triangle<Complex>;

}  // namespace h2
