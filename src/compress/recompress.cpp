#include "compress/recompress.hpp"

#include "compress/weights.hpp"
#include "dense/bulk.hpp"
#include "matrix/forks.hpp"

namespace h2 {
namespace {

template <class T>
int side_count(const H2Matrix<T>& a) {
    return a.hermitian ? 1 : 2;
}

/// Calls rebase(side) for each side whose basis is not given by the other's.
template <class T, class Rebase>
std::array<Rebased<T>, 2> rebase_sides(const H2Matrix<T>& a, const Rebase& rebase) {
    std::array<Rebased<T>, 2> q;
    parallel_for(
        a.is_mirrored() ? 1 : 2, [&](Index i) { q[i] = rebase(Side(i)); },
        is_worth_tasks(a.partition.rows().root(), a.partition.cols().root()));
    if (!a.folded) return q;
    q[col_side].basis = conjugated(a.partition.rows(), q[row_side].basis);
    for (const Matrix<T>& change : q[row_side].change)
        conjugate<T>(q[col_side].change.emplace_back(change.view()));
    return q;
}

/// The part of a pair of Rebased that serves one side of A.
template <class T>
const Rebased<T>& of_side(const std::array<Rebased<T>, 2>& pair, const H2Matrix<T>& a, Side side) {
    return pair[a.hermitian ? row_side : side];
}

template <class T>
Rebased<T> of_rank_zero(const ClusterTree& tree) {
    return {ClusterBasis<T>(tree), std::vector<Matrix<T>>(tree.clusters.size())};
}

/// V̂_t: D V_t in the new bases of the sons of t.
template <class T>
Matrix<T> projected(const Cluster& t, const ClusterBasis<T>& v, const double* scale, const Rebased<T>& q) {
    Matrix<T> v_hat = in_new_sons(
        t, v, [&](const Cluster& son) -> auto& { return q.change[son.id]; });
    if (t.is_leaf() && scale != nullptr) scale_rows(v_hat, scale + t.begin);
    return v_hat;
}

template <class T>
void keep(const Cluster& t, QR<T> f, Rebased<T>& q) {
    q.basis.storage(t) = std::move(f.q);
    q.change[t.id] = std::move(f.r);
}

/// Whether the rounding errors of the large rows would harm the small ones.
bool is_graded(const double* scale, Index n) {
    if (scale == nullptr || n == 0) return false;
    const auto [least, most] = std::minmax_element(scale, scale + n);
    constexpr double harmless = 1e3;  // Rounding errors then stay below the tightest tolerance, 1e-12.
    return *most > harmless * *least;
}

template <class T>
void orthonormalize_below(const Cluster& t, const ClusterBasis<T>& v, const double* scale, bool graded,
                          Rebased<T>& q) {
    fork_sons(t, [&](int i) { orthonormalize_below(t.part(i), v, scale, graded, q); });
    if (v.rank(t) == 0) return;
    const Matrix<T> v_hat = projected(t, v, scale, q);
    keep(t, graded ? graded_qr<T>(v_hat) : qr<T>(v_hat), q);
}

/// Truncates the basis of one side in one depth-first pass: weights on the way down, bases on the way up.
template <class T>
struct BasisTruncation {
    const ClusterBasis<T>& v;         ///< orthonormal
    const Rebased<T>*own, *opposite;  ///< If set, they lead from A's bases to `v` and its counterpart.
    BlockRows<T> rows;
    bool folded;
    const Truncation& truncation;
    Progress* progress;
    Rebased<T> q;

    Matrix<T> weight(const Cluster& t, ConstView<T> inherited) const {
        List<Matrix<T>> rewritten;
        List<ConstView<T>> couplings;
        couplings.reserve(rows.of(t).size());
        for (const BlockRef<T>& b : rows.of(t)) {
            ConstView<T> turned = adj(b.coupling());  // which is how cluster_weight() stacks it
            if (folded && b.is_adjoint()) {
                conjugate<T>(rewritten.emplace_back(turned));
                turned = rewritten.back();
            }
            if (own != nullptr)
                turned = rewritten.emplace_back(
                    product<T>(opposite->change[b.s().id], turned, adj(own->change[t.id])));
            couplings.push_back(adj(turned));
        }
        return cluster_weight(inherited, couplings, v.rank(t), truncation);
    }

    void run(const Cluster& t, ConstView<T> inherited) {
        const Matrix<T> b = v.rank(t) > 0 ? weight(t, inherited) : Matrix<T>();
        fork_sons(t, [&](int i) {
            run(t.part(i),
                b.empty() ? Matrix<T>() : inherited_weight<T>(b, t.part(i), v.transfer(t, i), truncation));
        });
        if (v.rank(t) > 0) keep(t, truncate_cluster<T>(projected(t, v, nullptr, q), b, truncation), q);
        for (const Cluster& son : t.sons()) finish(son);
        if (progress != nullptr && t.is_leaf()) progress->advance(t.size);
    }

    /// Makes the change of t start from A's basis, once its father has no more use for it.
    void finish(const Cluster& t) {
        if (own != nullptr) q.change[t.id] = product<T>(q.change[t.id], own->change[t.id]);
    }
};

template <class T>
std::array<Rebased<T>, 2> orthonormal_bases(const H2Matrix<T>& a, const Scaling& scaling) {
    return rebase_sides(a, [&](Side side) {
        return orthonormalize(*a.partition.tree(side), a.bases[side], scaling.factors(side));
    });
}

/// S_ts = R_t S_ts R_sᴴ. All that can fail comes before the first change to A.
template <class T>
void change_bases(H2Matrix<T>& a, std::array<Rebased<T>, 2> q) {
    const auto &row_change = q[row_side].change, &col_change = of_side(q, a, col_side).change;
    std::vector<std::pair<Block<T>*, Matrix<T>>> couplings;
    for_each_block(a.root.get(), [&](Block<T>& b) {
        if (b.kind == BlockKind::far) couplings.emplace_back(&b, Matrix<T>());
    });
    parallel_ranges(length(couplings), grain::couplings, [&](Index first, Index end) {
        for (auto& [b, coupling] : std::span(couplings).subspan(first, end - first))
            coupling = bulk_copy<T>(product<T>(row_change[b->t->id], b->values, adj(col_change[b->s->id])));
    });
    for (auto& [block, coupling] : couplings) block->values.swap(coupling);
    for (int i = 0; i < side_count(a); ++i) a.bases[i] = std::move(q[i].basis);
}

/// A = D_r A D_c for a dense block. The diagonal block of a Hermitian matrix stays exactly Hermitian.
template <class T>
void scale_dense(Block<T>& b, const double* rows, const double* cols) noexcept {
    const auto factor = [](const double* d, Index position) { return d != nullptr ? d[position] : 1.0; };
    for (Index j = 0; j < b.values.cols(); ++j)
        for (Index i = 0; i < b.values.rows(); ++i)
            b.values(i, j) *= factor(rows, b.t->begin + i) * factor(cols, b.s->begin + j);
}

}  // namespace

template <class T>
Rebased<T> orthonormalize(const ClusterTree& tree, const ClusterBasis<T>& v, const double* scale) {
    Rebased<T> q = of_rank_zero<T>(tree);
    orthonormalize_below(tree.root(), v, scale, is_graded(scale, tree.size()), q);
    return q;
}

template <class T>
std::array<Rebased<T>, 2> truncated_bases(const H2Matrix<T>& a, const Scaling& scaling,
                                          const Truncation& truncation, bool orthonormal,
                                          Progress* progress) {
    std::array<Rebased<T>, 2> exact;
    if (!orthonormal) exact = orthonormal_bases(a, scaling);
    std::array<Rebased<T>, 2> truncated = rebase_sides(a, [&](Side side) {
        const ClusterTree& tree = *a.partition.tree(side);
        BasisTruncation<T> pass{orthonormal ? a.basis(side) : exact[side].basis,
                                orthonormal ? nullptr : &exact[side],
                                &of_side(exact, a, other(side)),
                                BlockRows<T>(a, side),
                                a.folded,
                                truncation,
                                progress,
                                of_rank_zero<T>(tree)};
        pass.run(tree.root(), {});
        pass.finish(tree.root());
        return std::move(pass.q);
    });
    if (progress != nullptr) progress->advance(0);
    return truncated;
}

template <class T>
void orthonormalize(H2Matrix<T>& a, const Scaling& scaling) {
    change_bases(a, orthonormal_bases(a, scaling));
    const double* rows = scaling.factors(row_side);
    const double* cols = scaling.factors(a.hermitian ? row_side : col_side);
    if (rows == nullptr && cols == nullptr) return;
    for_each_block(a.root.get(), [&](Block<T>& b) {
        if (b.kind == BlockKind::dense) scale_dense(b, rows, cols);
    });
}

template <class T>
void recompress(H2Matrix<T>& a, const Truncation& truncation, bool orthonormal, Progress* progress) {
    change_bases(a, truncated_bases(a, {}, truncation, orthonormal, progress));
}

#define H2_INSTANTIATE(T)                                                                          \
    template Rebased<T> orthonormalize(const ClusterTree&, const ClusterBasis<T>&, const double*); \
    template std::array<Rebased<T>, 2> truncated_bases(const H2Matrix<T>&, const Scaling&,         \
                                                       const Truncation&, bool, Progress*);        \
    template void orthonormalize(H2Matrix<T>&, const Scaling&);                                    \
    template void recompress(H2Matrix<T>&, const Truncation&, bool, Progress*);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)

}  // namespace h2
