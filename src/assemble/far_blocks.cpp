#include "assemble/far_blocks.hpp"

#include "assemble/corners.hpp"
#include "assemble/inspect.hpp"
#include "assemble/sketch.hpp"
#include "support/error_budget.hpp"

namespace h2 {
namespace {

/// Whether so many cases are more than the accidents of sampling.
bool is_common(Index cases, Index all) { return heuristic::rare * cases > all; }

template <class T>
class FarBlocks {
public:
    FarBlocks(const FarSource<T>& source, const Layout<T>& layout)
        : source_(source),
          layout_(layout),
          rough_{std::vector<bool>(source.rows.skeletons.size()),
                 std::vector<bool>(source.cols.skeletons.size())} {}

    std::optional<double> fill(const Options& options) {
        couple_all(options);
        const Index work = source_.a.count();
        if (!repair(work)) return std::nullopt;
        if (!source_.a.assurances().smooth && options.checking != check_less)
            look_for_hidden_errors(work, options);
        return std::sqrt(squared_error_);
    }

private:
    struct Miss {
        Block<T>* block;
        bool gross;
    };
    /// What the check of some blocks has found.
    struct Findings {
        List<Miss> misses;
        double squared_error = 0;  ///< of the others
    };

    void note(const Findings& found) {
        squared_error_ += found.squared_error;
        for (const auto [b, gross] : found.misses) {
            missed_.push_back(b);
            if (!gross) continue;
            ++gross_misses_;
            rough_[row_side][b->t->id] = true;
            rough_[col_side][b->s->id] = true;
        }
    }

    void couple_all(const Options& options) {
        const ClusterTree& tree = source_.a.partition().rows();
        Progress progress(options, "far blocks", tree.cluster_count());
        std::vector<Findings> found(tree.clusters.size());
        TreeTasks(tree, source_.a.is_concurrent()).across([&](const Cluster& t) {
            if (source_.goal.by_crosses)
                probe(t, found[t.id]);
            else
                couple(layout_.blocks(t, BlockKind::far), found[t.id]);
            progress.advance(1);
        });
        progress.advance(0);
        for (const Findings& of_cluster : found) note(of_cluster);
        std::ranges::sort(missed_, {}, [](const Block<T>* b) { return std::pair{b->t->id, b->s->id}; });
    }

    bool is_incompressible() const {
        return source_.rows.skeletons.front()->given_up || source_.cols.skeletons.front()->given_up;
    }

    /// Subdivides the blocks that missed, the latest first, unless that costs more than the `work` so far.
    bool repair(Index work) {
        const bool incompressible = is_incompressible();
        const Index limit =
            work + std::max(work, incompressible ? heuristic::many_entries : heuristic::some_entries);
        while (!missed_.empty()) {
            if (source_.a.count() > limit && incompressible)
                fail(Status::no_convergence, "the far blocks do not have low rank, and ", limit,
                     " entries were not enough to store them; the entries have jumps or noise above the "
                     "tolerance of ",
                     source_.goal.tolerance, ", or do not belong to the trees' points");
            if (source_.a.count() > limit) return false;
            std::vector<Findings> found(std::min(grain::construction_tasks, length(missed_)));
            const Index first = length(missed_) - length(found);
            parallel_for(
                length(found), [&](Index i) { subdivide(*missed_[first + i], found[i]); },
                source_.a.is_concurrent());
            missed_.resize(first);
            for (const Findings& of_block : found) note(of_block);
        }
        return true;
    }

    /// Ω for the points of t, so that ‖Ω E‖_F estimates the norm, in units, of an error that is E there.
    Matrix<T> weighted_sketch(const Cluster& t) const {
        const Skeleton<T>& skeleton = source_.rows[t];
        Random random(t.id);
        Matrix<T> omega = sketch<T>(length(skeleton.points), random);
        for (Index j = 0; j < omega.cols(); ++j)
            scale<T>(omega.col_range(j, 1), std::sqrt(skeleton.mass(j)) / source_.goal.unit);
        return omega;
    }

    /// Makes and checks far blocks of one row cluster.
    void couple(BlockSpan<T> blocks, Findings& found) const {
        if (blocks.empty()) return;
        const Skeleton<T>& t = source_.rows[*blocks.front()->t];
        const Matrix<T> omega = weighted_sketch(*blocks.front()->t), basis = product<T>(omega, t.values);
        for_each_batch<T>(
            blocks, [&](const Block<T>& b) { return length(t.points) * length(source_.cols[*b.s].points); },
            [&](BlockSpan<T> batch) { judge(batch, couple_batch(batch, omega, basis), found); });
    }

    /// Returns Ω times the errors of the blocks at their points, side by side. `basis` is Ω V_t.
    Matrix<T> couple_batch(BlockSpan<T> batch, ConstView<T> omega, ConstView<T> basis) const {
        const Skeleton<T>& t = source_.rows[*batch.front()->t];
        List<std::int32_t> cols;
        cols.reserve(2 * batch.size() * t.points.size());
        for (const Block<T>* b : batch)
            cols.insert(cols.end(), source_.cols[*b->s].points.begin(), source_.cols[*b->s].points.end());
        const Matrix<T> strip = source_.a(t.points, cols), half = product<T>(t.g, strip);
        Matrix<T> errors = product<T>(omega, strip);

        const double negligible = budget::dropped_block * source_.goal.threshold * source_.goal.unit;
        Index first = 0;
        for (Block<T>* b : batch) {
            const Skeleton<T>& s = source_.cols[*b->s];
            *b = Block<T>(*b->t, *b->s, BlockKind::far);
            const Matrix<T> coupling = product<T>(half.col_range(first, s.size()), adj(s.g.view()));
            if (!coupling.empty() && norm<T>(coupling) > negligible) {
                b->values = bulk_copy<T>(coupling);
                add_product<T>(errors.col_range(first, length(s.points)), -1, product<T>(basis, coupling),
                               adj(s.values.view()));
            }
            first += length(s.points);
        }
        return errors;
    }

    void judge(BlockSpan<T> batch, ConstView<T> errors, Findings& found) const {
        List<double> squares(errors.cols());
        squared_column_norms<T>(errors, squares.data());
        Index first = 0;
        for (Block<T>* b : batch) {
            const Skeleton<T>& s = source_.cols[*b->s];
            double sum = 0;
            for (Index j = 0; j < length(s.points); ++j) sum += s.mass(j) * squares[first + j];
            first += length(s.points);
            record(*b, sum, found);
        }
    }

    void record(Block<T>& b, double squared_error, Findings& found) const {
        const double allowed = source_.allowed(*b.t, *b.s);
        if (squared_error <= abs2(allowed))
            found.squared_error += squared_error;
        else
            found.misses.push_back({&b, squared_error > abs2(heuristic::gross_miss * allowed)});
    }

    /// Checks the given far blocks in the rows of t where the probes cross.
    void probe(const Cluster& t, Findings& found) const {
        const Skeleton<T>& row = source_.rows[t];
        const BlockSpan<T> blocks = layout_.blocks(t, BlockKind::far);
        List<std::int32_t> cols;
        for (const Block<T>* b : blocks)
            std::ranges::copy(source_.cols[*b->s].probes(), std::back_inserter(cols));
        const Matrix<T> strip = source_.a(row.probes(), cols);
        Index first = 0;
        for (Block<T>* b : blocks) {
            const ConstView<T> right = source_.cols[*b->s].probe_values();
            const View<T> error = strip.col_range(first, right.rows());
            add_product<T>(error, -1, product<T>(row.probe_values(), b->values), adj(right));
            const double mass = static_cast<double>(t.size) * b->s->size / static_cast<double>(error.size());
            record(*b, mass * abs2(norm<T>(error) / source_.goal.unit), found);
            first += right.rows();
        }
    }

    void subdivide(Block<T>& b, Findings& found) const {
        const Cluster &t = *b.t, &s = *b.s;
        b = Block<T>(t, s, near_kind(t, s));
        if (b.kind == BlockKind::dense) {
            b.values = bulk_copy<T>(source_.a(t, s));
            return;
        }
        for (int i = 0; i < t.parts(); ++i) {
            BlockList<T> sons;
            for (int j = 0; j < s.parts(); ++j) {
                b.slot(i, j) = std::make_unique<Block<T>>(t.part(i), s.part(j), BlockKind::far);
                sons.push_back(b.son(i, j));
            }
            couple(sons, found);
        }
    }

    /// Marks the clusters with rough samples and all ancestors of rough ones,
    /// and tells whether roughness is common.
    bool pass_roughness_up(Side side) {
        const ClusterTree& tree = *source_.a.partition().tree(side);
        for (const Cluster& t : tree.clusters)
            if ((side == row_side ? source_.rows : source_.cols)[t].rough) rough_[side][t.id] = true;
        const bool common = is_common(std::ranges::count(rough_[side], true), tree.cluster_count());
        for (auto t = tree.clusters.rbegin(); t->father != nullptr; ++t)
            if (rough_[side][t->id]) rough_[side][t->father->id] = true;
        return common;
    }

    std::vector<Block<T>*> far_leaves() const {
        std::vector<Block<T>*> blocks;
        for_each_block(layout_.root.get(), [&](Block<T>& b) {
            if (b.kind == BlockKind::far) blocks.push_back(&b);
        });
        return blocks;
    }

    /// Looks into the corners of the largest blocks and of those of rough clusters, and inspects what misses
    /// there. Tells whether gross errors are common among them.
    bool spot_check(std::vector<Block<T>*> blocks, Index allowance, const Options& options) {
        const auto is_wanted = [&](const Cluster& t, Side side) {
            const Index all = source_.a.partition().tree(side)->size();
            return t.size > std::max(all / heuristic::large_fraction, heuristic::least_large) ||
                   rough_[side][t.id];
        };
        std::erase_if(blocks, [&](const Block<T>* b) {
            return !is_wanted(*b->t, row_side) && !is_wanted(*b->s, col_side);
        });
        const std::vector<Block<T>*> suspects = with_wrong_corners(source_, blocks, allowance, options);
        return is_common(inspect_blocks(source_, suspects, allowance, "repair", options), length(blocks));
    }

    /// Inspects all blocks if that is cheap, or if there is cause. `work` is the number of entries so far.
    void look_for_hidden_errors(Index work, const Options& options) {
        Index area = 0;
        std::vector<Block<T>*> blocks = far_leaves();
        for (const Block<T>* b : blocks) area += Index{b->t->size} * b->s->size;
        const bool in_rows = pass_roughness_up(row_side), in_cols = pass_roughness_up(col_side);
        // Costly entries are spent only on errors that were seen.
        const Index divisor =
            source_.goal.by_crosses ? heuristic::costly_spot_check_divisor : heuristic::spot_check_divisor;
        const bool has_cause = source_.goal.by_crosses
                                   ? is_incompressible() || is_common(gross_misses_, length(blocks))
                                   : area <= std::max(work, heuristic::few_entries) || in_rows || in_cols;
        if (options.checking == check_all)
            inspect_blocks(source_, blocks, area, "inspection", options);
        else if (has_cause || spot_check(std::move(blocks), work / divisor, options))
            inspect_blocks(source_, far_leaves(),
                           std::max(heuristic::inspection_multiple * work, heuristic::some_entries),
                           "inspection", options);
    }

    const FarSource<T>& source_;
    const Layout<T>& layout_;
    std::vector<Block<T>*> missed_;
    Index gross_misses_ = 0;
    double squared_error_ = 0;                ///< of the blocks that passed, in units
    std::array<std::vector<bool>, 2> rough_;  ///< by Side and cluster id
};

}  // namespace

template <class T>
std::optional<double> fill_far_blocks(const FarSource<T>& source, const Layout<T>& layout,
                                      const Options& options) {
    return FarBlocks<T>(source, layout).fill(options);
}

template std::optional<double> fill_far_blocks(const FarSource<double>&, const Layout<double>&,
                                               const Options&);
template std::optional<double> fill_far_blocks(const FarSource<Complex>&, const Layout<Complex>&,
                                               const Options&);

}  // namespace h2
