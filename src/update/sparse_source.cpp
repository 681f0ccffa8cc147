#include "update/sparse_source.hpp"

namespace h2 {

template <class T>
SparseSource<T>::SparseSource(const SparseMatrix<T>& adjoint, const double* row_scale,
                              const double* col_scale)
    : adjoint_(adjoint), row_scale_(row_scale), col_scale_(col_scale) {
    const ClusterTree& tree = adjoint.partition.rows();
    std::vector<std::int32_t> leaf_begin(tree.size());
    for (const Cluster& t : tree.clusters)
        if (t.is_leaf()) std::fill_n(leaf_begin.begin() + t.begin, t.size, t.begin);

    ends_.resize(tree.cluster_count() + 1);
    for (Index id = tree.cluster_count() - 1; id >= 0; --id) {
        const Cluster& s = tree.clusters[id];
        s.is_leaf() ? add_leaf_patches(s, leaf_begin) : add_son_patches(s);
        ends_[id] = length(patches_);
    }
}

template <class T>
void SparseSource<T>::add_leaf_patches(const Cluster& s, const std::vector<std::int32_t>& leaf_begin) {
    const Index first = length(patches_);
    for (std::int32_t col = s.begin; col < s.end(); ++col)
        for (Index p = adjoint_.row_start[col + 1] - 1;
             p >= adjoint_.row_start[col] && adjoint_.columns[p] >= s.end(); --p) {
            const std::int32_t row = adjoint_.columns[p], leaf = leaf_begin[row];
            auto patch = std::partition_point(patches_.begin() + first, patches_.end(),
                                              [&](const Patch& other) { return other.leaf_begin < leaf; });
            if (patch == patches_.end() || patch->leaf_begin != leaf)
                patch = patches_.insert(patch, {leaf, row, row, col});
            patch->first_row = std::min(patch->first_row, row);
            patch->end_row = std::max(patch->end_row, row + 1);
        }
}

/// Of an inner cluster's patches, only the leaves matter.
template <class T>
void SparseSource<T>::add_son_patches(const Cluster& s) {
    List<Patch> outside;
    for (const Cluster& son : s.sons())
        for (const Patch& patch : patches(son))
            if (patch.leaf_begin >= s.end()) outside.push_back(patch);
    std::sort(outside.begin(), outside.end(),
              [](const Patch& a, const Patch& b) { return a.leaf_begin < b.leaf_begin; });
    std::unique_copy(outside.begin(), outside.end(), std::back_inserter(patches_),
                     [](const Patch& a, const Patch& b) { return a.leaf_begin == b.leaf_begin; });
}

template <class T>
auto SparseSource<T>::patches(const Cluster& s) const -> std::span<const Patch> {
    return {patches_.data() + ends_[s.id + 1], patches_.data() + ends_[s.id]};
}

template <class T>
auto SparseSource<T>::find(const Cluster& t, const Cluster& s) const -> const Patch* {
    const std::span<const Patch> all = patches(s);
    const auto patch =
        std::partition_point(all.begin(), all.end(), [&](const Patch& p) { return p.leaf_begin < t.begin; });
    return patch != all.end() && patch->leaf_begin < t.end() ? &*patch : nullptr;
}

template <class T>
Origin<T> SparseSource<T>::root() const {
    const Cluster& root = adjoint_.partition.rows().root();
    return {near_kind(root, root), {}};
}

template <class T>
Origin<T> SparseSource<T>::son(const Origin<T>& /*father*/, const Cluster& t, const Cluster& s, int i,
                               int j) const {
    const Cluster &row = t.part(i), &col = s.part(j);
    return row.id == col.id || find(row, col) != nullptr ? Origin<T>{near_kind(row, col), {}} : Origin<T>{};
}

template <class T>
Window SparseSource<T>::window(const Cluster& t, const Cluster& s) const {
    if (t.id == s.id) return Window::whole(t);
    const Patch& patch = *find(t, s);
    return {patch.first_row - t.begin, patch.end_row - t.begin, patch.first_col - s.begin};
}

template <class T>
void SparseSource<T>::read(const Origin<T>& /*origin*/, const Cluster& t, const Cluster& s,
                           const Window& window, View<T> d) const {
    constexpr Index long_column = 32;
    const Index top = t.begin + window.first_row, left = s.begin + window.first_col;
    const std::int32_t* rows = adjoint_.columns.data();
    for (Index col = left; col < s.end(); ++col) {
        const Index first = adjoint_.row_start[col];
        Index end = adjoint_.row_start[col + 1];
        if (end - first > long_column) end = std::lower_bound(rows + first, rows + end, t.end()) - rows;
        for (Index p = end - 1; p >= first && rows[p] >= top; --p)
            if (rows[p] < t.end())
                d(rows[p] - top, col - left) =
                    row_scale_[rows[p]] * conj(adjoint_.values[p]) * col_scale_[col];
    }
}

template class SparseSource<double>;
template class SparseSource<Complex>;

}  // namespace h2
