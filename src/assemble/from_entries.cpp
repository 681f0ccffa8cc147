#include "assemble/from_entries.hpp"

#include "assemble/accuracy.hpp"
#include "assemble/far_blocks.hpp"
#include "assemble/go_dense.hpp"
#include "assemble/level_diagonal.hpp"
#include "assemble/near_field.hpp"
#include "assemble/nested_crosses.hpp"
#include "compress/recompress.hpp"

namespace h2 {
namespace {

template <class T>
Partners far_partners(const EntrySource<T>& a, const Layout<T>& layout, Side side) {
    const bool as_row = side == row_side || a.is_symmetric(), as_col = side == col_side || a.is_symmetric();
    return {*a.partition().tree(side), [&](const auto& add) {
                for (const Cluster& t : a.partition().rows().clusters)
                    for (const Block<T>* b : layout.blocks(t, BlockKind::far)) {
                        if (as_row) add(t, b->s->id);
                        if (as_col) add(*b->s, t.id);
                    }
            }};
}

/// Whether the entries look like those of boundary elements.
template <class T>
bool suits_crosses(const EntrySource<T>& a, const Layout<T>& layout) {
    const Partition& partition = a.partition();
    return (partition.rows().has_extents || partition.cols().has_extents) && !a.assurances().smooth &&
           !has_scattered_entries(a, layout);
}

/// Returns the error, which is 0.
template <class T>
double go_dense(H2Matrix<T>& h, EntrySource<T>& a, const Layout<T>& layout, const Options& options) {
    fill_densely(a, layout, options);
    h.partition = Partition(a.partition().tree(row_side), a.partition().tree(col_side), heuristic::dense_eta);
    return 0;
}

/// Makes the bases and the far blocks, and returns the estimated Frobenius norm of their error. The first
/// attempt at costly entries is by crosses. If the blocks fail the check, the skeletons guide a further one.
template <class T>
double fill_far_field(H2Matrix<T>& h, EntrySource<T>& a, const Layout<T>& layout, SkeletonGoal goal,
                      const Options& options) {
    const Partners of_cols = far_partners(a, layout, col_side);
    const std::optional<Partners> of_rows =
        a.is_symmetric() ? std::nullopt : std::optional(far_partners(a, layout, row_side));
    const std::array partners{of_rows ? &*of_rows : &of_cols, &of_cols};
    std::array<SkeletonBasis<T>, 2> bases;
    SkeletonBasis<T>&rows = bases[row_side], &cols = bases[col_side];
    const SkeletonBasis<T>&row_result = h.hermitian ? cols : rows, none;
    goal.by_crosses = suits_crosses(a, layout);
    if (!goal.by_crosses && !options.eta && is_better_dense(a, of_cols, goal))
        return go_dense(h, a, layout, options);
    for (; goal.attempt < heuristic::attempts; ++goal.attempt) {
        goal.by_crosses = goal.by_crosses && goal.attempt == 0;
        if (goal.by_crosses) {
            bases = nested_crosses(a, layout, partners, goal, options);
        } else {
            cols = find_skeletons(a, col_side, *partners[col_side], row_result, goal, options);
            if (!a.is_symmetric())
                rows = find_skeletons(a, row_side, *partners[row_side], goal.attempt == 0 ? none : cols, goal,
                                      options);
        }
        if (a.symmetry() == Symmetry::symmetric) rows = conjugated(a.partition().cols(), cols);
        const std::optional<double> error = fill_far_blocks<T>({a, row_result, cols, goal}, layout, options);
        if (!error) continue;
        h.basis(row_side) = std::move(rows.basis);
        h.basis(col_side) = std::move(cols.basis);
        return *error * goal.unit;
    }
    fail(Status::no_convergence, "the result keeps missing the tolerance of ", options.tolerance,
         " at sampled entries; they are noisy, or do not belong to the trees' points");
}

SkeletonGoal goal_for(const Partition& partition, double entry_size, double bulk, const Options& options) {
    const Index clusters = std::max(partition.rows().cluster_count(), partition.cols().cluster_count());
    const double unit = std::max(entry_size > 0 ? entry_size : 1, heuristic::least_unit);
    const double norm = std::max(entry_size, bulk);
    return {unit, cluster_threshold(options.tolerance, entry_size / unit, norm / unit, clusters),
            options.tolerance};
}

/// Aims at the accuracy of the ordinary entries. If the far field does not compress that far, the largest
/// entry sets the threshold, which is all that the tolerance promises.
template <class T>
double fill_far_field_of_ordinary_rows(H2Matrix<T>& h, EntrySource<T>& a, const Layout<T>& layout,
                                       const SampledSize& size, const Options& options) {
    const Index count = a.count();
    try {
        return fill_far_field(h, a, layout, goal_for(a.partition(), size.ordinary, size.bulk, options),
                              options);
    } catch (const Error& error) {
        const bool may_be_noise = !a.assurances().noiseless && size.ordinary < size.largest;
        if (error.status() != Status::no_convergence || !may_be_noise) throw;
    }
    a.set_count(count);  // How far the other tasks came must not bear on the result.
    return fill_far_field(h, a, layout, goal_for(a.partition(), size.largest, size.bulk, options), options);
}

/// Removes the blocks without entries.
template <class T>
void prune(std::unique_ptr<Block<T>>& b) {
    if (!b) return;
    for_each_slot(*b, [&](int i, int j) { prune(b->slot(i, j)); });
    if (b->values.empty() && std::ranges::all_of(b->sons, [](const auto& son) { return !son; })) b.reset();
}

/// Calls visit for b and all blocks below it, in tasks.
template <class T, class Visit>
void visit_blocks(Block<T>* b, const Visit& visit) {
    if (b == nullptr) return;
    visit(*b);
    for_each_slot(*b, [&](int i, int j) { visit_blocks(b->son(i, j), visit); });
}

/// Undoes the scaling and makes the bases orthonormal again, one block at a time to keep the peak low.
template <class T>
void remove_scaling(H2Matrix<T>& h, Scaling scaling) {
    std::array<std::vector<Matrix<T>>, 2> changes;
    for (const Side side : {row_side, col_side}) {
        for (double& factor : scaling[side]) factor = 1 / factor;
        if (h.hermitian && side == col_side) break;
        Rebased<T> rebased = orthonormalize(*h.partition.tree(side), h.basis(side), scaling[side].data());
        h.basis(side) = std::move(rebased.basis);
        changes[side] = std::move(rebased.change);
    }
    visit_blocks(h.root.get(), [&](Block<T>& b) {
        if (b.kind == BlockKind::dense)
            apply_scaling<T>(b.values, scaling, positions_of(*b.t), positions_of(*b.s));
        if (b.kind != BlockKind::far) return;
        const ConstView<T> left = changes[row_side][b.t->id],
                           right = changes[h.hermitian ? row_side : col_side][b.s->id];
        Matrix<T> changed = product<T>(left, b.values, adj(right));
        if (changed.rows() == b.values.rows() && changed.cols() == b.values.cols())
            copy<T>(changed, b.values);  // The room of a slab is not reused.
        else
            b.values = std::move(changed);
    });
}

/// The Frobenius norm of the stored blocks, in orthonormal bases.
template <class T>
double stored_norm(const Block<T>* b) {
    if (b == nullptr) return 0;
    double sum = norm<T>(b->values);
    for (const auto& son : b->sons) sum = std::hypot(sum, stored_norm(son.get()));
    return sum;
}

/// Returns the relative error that the checks found.
template <class T>
double build(H2Matrix<T>& h, EntrySource<T>& a, const Options& options) {
    Layout<T> layout(a.partition(), a.is_symmetric());
    const SampledSize size = sample_size(a, layout, fill_dense_blocks(a, layout, options));
    if (a.is_symmetric() && !a.assurances().true_symmetry)
        enforce_symmetry(a, layout, std::max(options.tolerance, heuristic::symmetry_rounding) * size.largest);
    const std::optional<double> level =
        a.assurances().constant_diagonal ? std::nullopt : level_diagonal(a, layout);
    double error = 0;
    try {
        error =
            level ? fill_far_field(
                        h, a, layout,
                        goal_for(a.partition(), std::min(size.largest, *level), size.bulk, options), options)
                  : fill_far_field_of_ordinary_rows(h, a, layout, size, options);
    } catch (const Error& failure) {
        if (failure.status() != Status::no_convergence || options.eta) throw;
        if (!fits_densely(a)) fail(Status::no_convergence, failure.what(), ". ", dense_memory(a));
        error = go_dense(h, a, layout, options);
    }

    h.root = std::move(layout.root);
    prune(h.root);
    const double relative_error = error > 0 ? error / std::max(error, stored_norm(h.root.get())) : 0;
    if (!a.scaling()[row_side].empty()) remove_scaling(h, a.scaling());
    return relative_error;
}

}  // namespace

template <class T>
H2Matrix<T> from_entries(EntrySource<T>& a, const Options& options, double* error) {
    H2Matrix<T> h(a.partition(), a.symmetry() == Symmetry::hermitian);
    h.folded = a.symmetry() == Symmetry::symmetric;
    h.tolerance = options.tolerance;
    if (h.rows() == 0 || h.cols() == 0) return h;
    double found = 0;
    with_threads([&] { found = build(h, a, options); },
                 a.is_concurrent() && std::max(h.rows(), h.cols()) > grain::construction);
    if (error != nullptr) *error = found;
    return h;
}

template H2Matrix<double> from_entries(EntrySource<double>&, const Options&, double*);
template H2Matrix<Complex> from_entries(EntrySource<Complex>&, const Options&, double*);

}  // namespace h2
