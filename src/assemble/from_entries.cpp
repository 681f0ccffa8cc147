#include "assemble/from_entries.hpp"

#include "assemble/accuracy.hpp"
#include "assemble/far_blocks.hpp"
#include "assemble/near_field.hpp"
#include "update/recompress.hpp"

namespace h2 {
namespace {

template <class T>
Partners far_partners(const Entries<T>& a, const Layout<T>& layout, Side side) {
    Partners partners(a.partition().tree(side)->clusters.size());
    for (const BlockList<T>& blocks : layout.far)
        for (const Block<T>* b : blocks) {
            if (side == row_side || a.is_symmetric()) partners[b->t->id].push_back(b->s);
            if (side == col_side || a.is_symmetric()) partners[b->s->id].push_back(b->t);
        }
    return partners;
}

/// Makes the bases and the far blocks. False if they fail the check.
template <class T>
bool try_far_field(H2Matrix<T>& h, Entries<T>& a, const Layout<T>& layout, const SkeletonGoal& goal,
                   const Options& options) {
    const auto find = [&](Side side) {
        return find_skeletons(a, side, far_partners(a, layout, side), goal, options);
    };
    SkeletonBasis<T> cols = find(col_side), rows;
    if (!h.hermitian) rows = a.is_symmetric() ? conjugated(a.partition().cols(), cols) : find(row_side);
    if (!fill_far_blocks<T>({a, h.hermitian ? cols : rows, cols, goal}, layout, options)) return false;
    h.basis(row_side) = std::move(rows.basis);
    h.basis(col_side) = std::move(cols.basis);
    return true;
}

/// Removes the blocks without entries.
template <class T>
void prune(std::unique_ptr<Block<T>>& b) {
    if (!b) return;
    for (auto& son : b->sons) prune(son);
    if (b->entries.empty() && std::ranges::all_of(b->sons, [](const auto& son) { return !son; })) b.reset();
}

template <class T>
std::unique_ptr<Block<T>> transposed(const Block<T>* b) {
    if (b == nullptr) return nullptr;
    auto image = std::make_unique<Block<T>>(*b->s, *b->t, b->kind);
    image->entries = Matrix<T>(adj(b->entries.view()));
    conjugate<T>(image->entries);
    for (int i = 0; b->kind == BlockKind::subdivided && i < b->t->parts(); ++i)
        for (int j = 0; j < b->s->parts(); ++j) image->slot(j, i) = transposed(b->son(i, j));
    return image;
}

/// Supplies the upper triangle of a diagonal block of a complex symmetric matrix.
template <class T>
void mirror(Block<T>* b) {
    for (int i = 0; b != nullptr && i < b->t->son_count; ++i) {
        mirror(b->son(i, i));
        for (int j = 0; j < i; ++j) b->slot(j, i) = transposed(b->son(i, j));
    }
}

template <class T>
void remove_weights(H2Matrix<T>& h, Weights weights) {
    if (weights[row_side].empty()) return;
    for (std::vector<double>& side : weights)
        for (double& weight : side) weight = 1 / weight;
    orthonormalize(h, Scaling{weights[row_side].data(), weights[col_side].data()});
}

}  // namespace

template <class T>
H2Matrix<T> from_entries(Entries<T>& a, const Options& options) {
    constexpr Index most_effort = 64;
    H2Matrix<T> h(a.partition(), a.symmetry() == Symmetry::hermitian);
    h.tolerance = options.tolerance;
    if (h.rows() == 0 || h.cols() == 0) return h;

    Layout<T> layout(a.partition(), a.is_symmetric());
    const auto [largest, norm] = estimate_magnitude(a, fill_dense_blocks(a, layout, options));
    if (a.is_symmetric() && !a.is_trusted())
        enforce_symmetry(a, layout, std::max(options.tolerance, 64 * epsilon) * largest);
    const double entry_size = a.is_trusted() ? largest : equilibrate(a, layout, largest);
    const Index clusters =
        std::max(a.partition().rows().cluster_count(), a.partition().cols().cluster_count());
    const double unit = std::max(entry_size > 0 ? entry_size : 1, 1e-290);
    SkeletonGoal goal{unit, cluster_threshold(options.tolerance, entry_size / unit, norm / unit, clusters)};
    while (!try_far_field(h, a, layout, goal, options))
        if ((goal.effort *= 8) > most_effort)
            fail(Status::no_convergence, "the result keeps missing the tolerance of ", options.tolerance,
                 " at sampled entries; they are noisy, or do not belong to the trees' points");

    h.root = std::move(layout.root);
    prune(h.root);
    if (a.symmetry() == Symmetry::symmetric) mirror(h.root.get());
    remove_weights(h, a.weights());
    return h;
}

template H2Matrix<double> from_entries(Entries<double>&, const Options&);
template H2Matrix<Complex> from_entries(Entries<Complex>&, const Options&);

}  // namespace h2
