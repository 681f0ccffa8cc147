#include "accumulated/factor_column.hpp"

#include "factor/heuristics.hpp"
#include "support/grains.hpp"
#include "support/tasks.hpp"

namespace h2::accumulated {
namespace {

template <class T>
Mirror<T> mirror_of(const Triangles<T>& triangles) {
    if (has_block_diagonal(triangles.method)) return {MirrorKind::self_with_d, &triangles.d};
    return {triangles.method == Method::lu ? MirrorKind::partner : MirrorKind::self};
}

template <class T>
Matrix<T> conjugate_of(ConstView<T> a) {
    Matrix<T> b(a);
    conjugate<T>(b);
    return b;
}

}  // namespace

template <class T>
Equations<T>::Equations(Factorization<T>& factorization, std::vector<ClusterBasis<T>> row_bases)
    : shared(factorization), v(std::move(row_bases)) {
    for (Index i = 0; i < shared.triangle_count(); ++i) {
        const Context<T> context{v[i], v[shared.mirror_of(i)], *shared.sources[i], shared.rule.tau,
                                 mirror_of(shared.triangles)};
        equations_.push_back({context, shared.w[i], shared.partition, Shape::lower, i == 0,
                              shared.rule.trims && shared.sources[i]->is_sparse()});
    }
}

template <class T>
FactorColumn<T>::FactorColumn(Equations<T>& equations, std::span<std::unique_ptr<Tile<T>>> roots,
                              Standing standing)
    : FactorColumn(equations, standing) {
    for (Index i = 0; i < shared_->triangle_count(); ++i)
        columns_.emplace_back(equations[i], roots[i], sharing());
}

/// The triangles take one thread each, and blocks are shared out among those that are left.
template <class T>
Sharing FactorColumn<T>::sharing() const {
    return standing_.threaded && Team::size() > shared_->triangle_count() ? Sharing::yes : Sharing::no;
}

template <class T>
template <class Task>
void FactorColumn<T>::for_each_triangle(const Task& task) const {
    const bool is_large =
        cluster().size > grain::column_unknowns || columns_.front().block_count() > grain::column_blocks;
    parallel_for(length(columns_), task, standing_.threaded && is_large);
}

template <class T>
void FactorColumn<T>::resolve_far_blocks() {
    for_each_triangle([&](Index i) { columns_[i].resolve_far_blocks(); });
}

template <class T>
void FactorColumn<T>::factor_and_divide(Pivots<T>& pivots) {
    const BorderSketch<T> border = [this](Index i) { return columns_[i].sketch(heuristic::border_rows); };
    const Index replaced_before = length(pivots.replaced);
    leaves_ = factor_leaf(cluster(), columns_.front().diagonal_block(), shared_->rule, border,
                          shared_->triangles.d, pivots);

    if (shared_->rule.method == Method::ldlt)
        columns_.front().divide_by({conjugate_of(leaves_[0].l), leaves_[0].pivots});
    else
        for_each_triangle([&](Index i) { columns_[i].divide_by(leaves_[shared_->mirror_of(i)]); });

    for (Replacement<T>& replaced : std::span(pivots.replaced).subspan(replaced_before))
        find_partner(replaced);
}

template <class T>
void FactorColumn<T>::find_partner(Replacement<T>& replaced) const {
    const Index step = leaves_.step_of(replaced.row - cluster().begin);
    for (const BlockColumn<T>& column : columns_)
        replaced.partner = narrow(std::max<Index>(replaced.partner, column.strongest_row(step)));
}

template <class T>
FactorColumn<T> FactorColumn<T>::son(int j, Equations<T>& equations, Standing standing) const {
    FactorColumn column(equations, standing);
    std::array<std::optional<BlockColumn<T>>, 2> made;
    for_each_triangle([&](Index i) {
        const Tile<T>& m_ss = columns_[shared_->mirror_of(i)].diagonal();
        made[i].emplace(columns_[i].son(j, m_ss, equations[i], column.sharing()));
    });
    column.columns_.reserve(columns_.size());
    for (Index i = 0; i < length(columns_); ++i) column.columns_.push_back(std::move(*made[i]));
    return column;
}

template <class T>
void FactorColumn<T>::take(FactorColumn& son) {
    for (Index i = 0; i < length(columns_); ++i) columns_[i].take(son.columns_[i]);
}

template <class T>
bool FactorColumn<T>::source_isolates(int j) const {
    return std::ranges::all_of(columns_,
                               [j](const BlockColumn<T>& column) { return column.source_isolates(j); });
}

template <class T>
void FactorColumn<T>::take_isolated(int count) {
    for (BlockColumn<T>& column : columns_) column.take_isolated(count);
}

template <class T>
void FactorColumn<T>::finish() {
    for_each_triangle([&](Index i) { columns_[i].build_basis(); });
    if (has_block_diagonal(shared_->rule.method)) return finish_with_d();
    for_each_triangle([&](Index i) {
        const Index mirror = shared_->mirror_of(i);
        columns_[i].set_cores({shared_->w[mirror], columns_[mirror].r()});
    });
}

/// W′ = D W and R′ = R, or W′ = D conj(W) and R′ = conj(R). D changes the leaves of a nested basis alone.
template <class T>
void FactorColumn<T>::finish_with_d() {
    const Cluster& s = cluster();
    const BlockDiagonal<T>& d = shared_->triangles.d;
    const auto mirrored = [&](ConstView<T> a) { return d.hermitian ? Matrix<T>(a) : conjugate_of(a); };
    ClusterBasis<T>& w_mirror = shared_->w[1];
    w_mirror.storage(s) = mirrored(shared_->w[0].stacked(s));
    if (s.is_leaf()) d.multiply(w_mirror.storage(s), s.begin, false);
    columns_.front().set_cores({w_mirror, mirrored(columns_.front().r())});
}

template class Equations<double>;
template class Equations<Complex>;
template class FactorColumn<double>;
template class FactorColumn<Complex>;

}  // namespace h2::accumulated
