#include "matrix/submatrix.hpp"

#include <map>

#include "matrix/sparse_merge.hpp"

namespace h2 {
namespace {

/// The rows of a cluster basis that a list selects.
template <class T>
class SelectedRows {
public:
    struct Pick {
        std::int32_t position, place;  ///< in the tree, and in the list
    };

    SelectedRows(const ClusterBasis<T>& basis, Selection list) : basis_(basis) {
        picks_.reserve(list.size());
        for (std::int32_t place = 0; place < length(list); ++place) picks_.push_back({list[place], place});
        std::sort(picks_.begin(), picks_.end(), [](Pick p, Pick q) { return p.position < q.position; });
    }

    std::span<const Pick> in(const Cluster& t) const {
        const auto from = [&](Index position) {
            return std::partition_point(picks_.begin(), picks_.end(),
                                        [=](Pick p) { return p.position < position; });
        };
        return {from(t.begin), from(t.end())};
    }

    /// The rows in(t) of V_t.
    ConstView<T> basis(const Cluster& t) {
        if (const auto known = known_.find(t.id); known != known_.end()) return known->second.view();
        const std::span<const Pick> picks = in(t);
        Matrix<T> v = Matrix<T>::zero(length(picks), basis_.rank(t));
        for (Index i = 0; t.is_leaf() && i < v.rows(); ++i)
            copy(basis_.stacked(t).row_range(picks[i].position - t.begin, 1), v.row_range(i, 1));
        for (int i = 0; i < t.son_count && !v.empty(); ++i) {
            const std::span<const Pick> of_son = in(t.part(i));
            add_product(v.row_range(of_son.data() - picks.data(), length(of_son)), 1, basis(t.part(i)),
                        basis_.transfer(t, i));
        }
        return known_.emplace(t.id, std::move(v)).first->second.view();
    }

private:
    const ClusterBasis<T>& basis_;
    List<Pick> picks_;
    std::map<std::int32_t, Matrix<T>, std::less<>, PoolAllocator<std::pair<const std::int32_t, Matrix<T>>>>
        known_;
};

template <class T>
void read_block(BlockRef<T> b, bool folded, SelectedRows<T>& rows, SelectedRows<T>& cols, View<T> out) {
    if (!b) return;
    const auto is = rows.in(b.t()), js = cols.in(b.s());
    if (is.empty() || js.empty()) return;
    const auto fill = [&](const auto& entry) {
        for (Index j = 0; j < length(js); ++j)
            for (Index i = 0; i < length(is); ++i) out(is[i].place, js[j].place) = entry(i, j);
    };
    Matrix<T> transpose;
    if (folded && b.is_adjoint()) {
        transpose = Matrix<T>(b.values());
        conjugate<T>(transpose);
    }
    const ConstView<T> values = transpose.empty() ? b.values() : transpose.view();
    if (b.kind() == BlockKind::far) {
        const Matrix<T> part = product(rows.basis(b.t()), values, adj(cols.basis(b.s())));
        fill([&](Index i, Index j) { return part(i, j); });
    } else if (b.kind() == BlockKind::dense) {
        fill([&](Index i, Index j) {
            return values.at(is[i].position - b.t().begin, js[j].position - b.s().begin);
        });
    } else {
        for (int i = 0; i < b.t().parts(); ++i)
            for (int j = 0; j < b.s().parts(); ++j) read_block(b.son(i, j), folded, rows, cols, out);
    }
}

template <class T>
Matrix<T> submatrix(const SparseMatrix<T>& a, Selection rows, Selection cols) {
    Matrix<T> out = Matrix<T>::zero(length(rows), length(cols));
    for (Index j = 0; j < length(cols); ++j)
        for (Index i = 0; i < length(rows); ++i)
            if (const Index p = find_entry(a, rows[i], cols[j]); p >= 0) out(i, j) = a.values[p];
    return out;
}

}  // namespace

template <class T>
Matrix<T> submatrix(const H2Matrix<T>& a, Selection rows, Selection cols) {
    Matrix<T> out = Matrix<T>::zero(length(rows), length(cols));
    SelectedRows<T> row_selection(a.basis(row_side), rows), col_selection(a.basis(col_side), cols);
    read_block<T>(a.blocks(), a.folded, row_selection, col_selection, out);
    return out;
}

template <class T>
Matrix<T> submatrix(const AnyMatrix<T>& a, Selection rows, Selection cols) {
    return a.visit([&](const auto& form) { return submatrix(form, rows, cols); });
}

#define H2_INSTANTIATE(T)                                                   \
    template Matrix<T> submatrix(const H2Matrix<T>&, Selection, Selection); \
    template Matrix<T> submatrix(const AnyMatrix<T>&, Selection, Selection);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)

}  // namespace h2
