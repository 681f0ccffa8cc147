#include "assemble/far_blocks.hpp"

#include "assemble/inspect.hpp"

namespace h2 {
namespace {

/// Whatever the size of the matrix, so many entries are spent on a check without cause, on a check or a
/// repair with cause, and on storing what does not compress.
constexpr Index few_entries = Index{1} << 20, some_entries = Index{1} << 24, many_entries = Index{1} << 26;

/// Whether so many cases are more than the accidents of sampling.
bool is_common(Index cases, Index all) { return 256 * cases > all; }

template <class T>
class FarBlocks {
public:
    FarBlocks(const FarSource<T>& source, const Layout<T>& layout) : source_(source), layout_(layout) {
        for (const Skeleton<T>& t : source.rows.skeletons) rough_[row_side].push_back(t.rough);
        for (const Skeleton<T>& s : source.cols.skeletons) rough_[col_side].push_back(s.rough);
    }

    bool fill(const Options& options) {
        Progress progress(options, "far blocks", length(layout_.far));
        for (const BlockList<T>& blocks : layout_.far) {
            couple(blocks);
            progress.advance(1);
        }
        const bool incompressible =
            source_.rows.skeletons.front().given_up || source_.cols.skeletons.front().given_up;
        const Index work = source_.a.count(),
                    limit = work + std::max(work, incompressible ? many_entries : some_entries);
        while (!missed_.empty()) {
            if (source_.a.count() > limit && incompressible)
                fail(Status::no_convergence, "the far blocks do not have low rank, and ", limit,
                     " entries were not enough to store them; the entries have jumps or noise above the "
                     "tolerance of ",
                     source_.goal.tolerance, ", or do not belong to the trees' points");
            if (source_.a.count() > limit) return false;
            Block<T>& b = *missed_.back();
            missed_.pop_back();
            subdivide(b);
        }
        if (!source_.a.is_trusted()) inspect(work, options);
        return true;
    }

private:
    /// Makes and checks far blocks of one row cluster.
    void couple(const BlockList<T>& blocks) {
        for_each_batch<T>(
            blocks,
            [&](const Block<T>& b) {
                return length(source_.rows[*b.t].points) * length(source_.cols[*b.s].points);
            },
            [&](auto batch) { couple_batch(batch); });
    }

    void couple_batch(std::span<Block<T>* const> batch) {
        const Skeleton<T>& t = source_.rows[*batch.front()->t];
        List<std::int32_t> cols;
        for (const Block<T>* b : batch)
            cols.insert(cols.end(), source_.cols[*b->s].points.begin(), source_.cols[*b->s].points.end());
        const Matrix<T> strip = source_.a(t.points, cols);
        const Matrix<T> half = product<T>(t.g, strip);
        const double negligible = source_.goal.threshold * source_.goal.unit / 8;
        Index first = 0;
        for (Block<T>* b : batch) {
            const Skeleton<T>& s = source_.cols[*b->s];
            const View<T> part = half.col_range(first, length(s.points));
            *b = Block<T>(*b->t, *b->s, BlockKind::far);
            b->entries = product<T>(part, adj(s.g.view()));
            if (b->entries.empty() || norm<T>(b->entries) <= negligible) b->entries = {};
            b->entries.empty() ? scale(part, 0) : gemm<T>(1, b->entries, adj(s.values.view()), 0, part);
            first += part.cols();
        }
        add_product<T>(strip, -1, t.values, half);
        judge(batch, strip);
    }

    /// `errors` holds those of the blocks at their points, side by side.
    void judge(std::span<Block<T>* const> batch, View<T> errors) {
        const Skeleton<T>& t = source_.rows[*batch.front()->t];
        List<double> weights(errors.rows()), squares(errors.cols());
        for (Index i = 0; i < errors.rows(); ++i) weights[i] = std::sqrt(t.mass(i)) / source_.goal.unit;
        scale_rows(errors, weights.data());
        squared_column_norms<T>(errors, squares.data());
        const double* square = squares.data();
        for (Block<T>* b : batch) {
            const Skeleton<T>& s = source_.cols[*b->s];
            double sum = 0;
            for (Index j = 0; j < length(s.points); ++j) sum += s.mass(j) * *square++;
            const double allowed = source_.allowed(*b->t, *b->s);
            if (sum <= abs2(allowed)) continue;
            missed_.push_back(b);
            if (sum > abs2(gross_miss * allowed))
                rough_[row_side][b->t->id] = rough_[col_side][b->s->id] = true;
        }
    }

    void subdivide(Block<T>& b) {
        const Cluster &t = *b.t, &s = *b.s;
        b = Block<T>(t, s, near_kind(t, s));
        if (b.kind == BlockKind::dense) return void(b.entries = source_.a(t, s));
        for (int i = 0; i < t.parts(); ++i) {
            BlockList<T> sons;
            for (int j = 0; j < s.parts(); ++j) {
                b.slot(i, j) = std::make_unique<Block<T>>(t.part(i), s.part(j), BlockKind::far);
                sons.push_back(b.son(i, j));
            }
            couple(sons);
        }
    }

    /// Marks the ancestors of rough clusters too, and tells whether roughness is common.
    bool spread_roughness(Side side) {
        const ClusterTree& tree = *source_.a.partition().tree(side);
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

    /// Inspects the blocks of rough clusters, and the corners of the largest blocks. Tells whether gross
    /// errors are common among them.
    bool spot_check(Index budget, const Options& options) {
        const Index rows = source_.a.partition().rows().size(), cols = source_.a.partition().cols().size();
        std::vector<Block<T>*> blocks = far_leaves();
        std::erase_if(blocks, [&](const Block<T>* b) {
            const bool large =
                b->t->size > std::max<Index>(rows / 256, 64) || b->s->size > std::max<Index>(cols / 256, 64);
            return !large && !rough_[row_side][b->t->id] && !rough_[col_side][b->s->id];
        });
        return is_common(inspect_blocks(source_, blocks, budget, "spot check", options), length(blocks));
    }

    /// Inspects all blocks if that is cheap, or if there is cause. `work` is the number of entries so far.
    void inspect(Index work, const Options& options) {
        Index area = 0;
        for (const Block<T>* b : far_leaves()) area += Index{b->t->size} * b->s->size;
        const bool in_rows = spread_roughness(row_side), in_cols = spread_roughness(col_side);
        if (area <= std::max(work, few_entries) || in_rows || in_cols || spot_check(work / 32, options))
            inspect_blocks(source_, far_leaves(), std::max(8 * work, some_entries), "inspection", options);
    }

    const FarSource<T>& source_;
    const Layout<T>& layout_;
    std::vector<Block<T>*> missed_;
    std::array<std::vector<bool>, 2> rough_;  ///< by Side and cluster id
};

}  // namespace

template <class T>
bool fill_far_blocks(const FarSource<T>& source, const Layout<T>& layout, const Options& options) {
    return FarBlocks<T>(source, layout).fill(options);
}

template bool fill_far_blocks(const FarSource<double>&, const Layout<double>&, const Options&);
template bool fill_far_blocks(const FarSource<Complex>&, const Layout<Complex>&, const Options&);

}  // namespace h2
