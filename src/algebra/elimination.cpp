// Threads find three kinds of work here.
//  - Domains that nothing couples are eliminated at the same time, each with row bases of its own for the
//    separators around it. These are merged at the join.
//  - Elsewhere the columns depend on each other in turn. The blocks of one column are shared out,
//  - and finished columns are packed while the next ones are factored.
#include "algebra/elimination.hpp"

#include "algebra/block_column.hpp"
#include "algebra/diagonal_leaves.hpp"
#include "algebra/row_packer.hpp"

namespace h2 {
namespace {

/// A smaller domain is not worth a basis of its own, and a run of columns is packed once it is this long.
constexpr Index least_domain = 1024, batch_size = 256;
/// Columns with fewer blocks, as on a curve, stay on one thread.
constexpr Index least_blocks = 8;
/// Each domain that forks off costs O(number of clusters).
constexpr Index domains_per_thread = 4, most_domains = 128;

/// What all tasks of a factorization have in common. They write to different clusters of it.
template <class T>
struct Common {
    const std::vector<Half<T>>& halves;
    const Partition& partition;
    double tau;
    Progress& progress;
    std::vector<ClusterBasis<T>> w;
    std::vector<Triangle<T>> triangles;
};

/// Eliminates the columns of one cluster, the domain.
template <class T>
class Elimination {
public:
    /// Without `bases`, V starts with rank 0.
    Elimination(Common<T>& common, const Cluster& domain, std::vector<ClusterBasis<T>> bases = {})
        : common_(common), domain_(domain), count_(length(common.halves)), v_(std::move(bases)) {
        while (length(v_) < count_) v_.emplace_back(common.partition.rows());
        unknowns_.reserve(count_);
        for (Index h = 0; h < count_; ++h) {
            const Frame<T> frame{v_[h], v_[mirror(h)], *common.halves[h].source, common.tau};
            unknowns_.push_back({frame, common.w[h], common.partition, Shape::lower, h == 0});
            packers_.emplace_back(common.triangles[h], common.tau);
        }
    }

    PivotRange factor_all() {
        std::array<std::unique_ptr<Tile<T>>, 2> roots;
        Columns columns;
        for (Index h = 0; h < count_; ++h) columns.emplace_back(unknowns_[h], roots[h]);
        close(columns,
              factor(columns, common_.halves.front().source->is_sparse(),
                     Team::size() > 1 && size() > batch_size),
              nullptr);
        catch_up();
        for (RowPacker<T>& packer : packers_) packer.finish();
        return pivots_;
    }

private:
    using Columns = List<BlockColumn<T>>;  ///< one for each half

    /// A step of the packing. It opens the row of s or, if it has the columns of s, packs them and that row.
    struct Step {
        const Cluster* s;
        std::array<Matrix<T>, 2> transfers;  ///< from V_s to its father, which may change meanwhile
        Columns columns;
        DiagonalLeaves<T> leaves;
        std::array<Tile<T>*, 2> fathers;  ///< the diagonal tiles that hold the row
    };

    Index mirror(Index h) const { return count_ - 1 - h; }

    template <class Task>
    void for_each_half(const Task& task) const {
        parallel_for(count_, task, threaded_);
    }

    /// s is isolated if nothing lies left of its diagonal block. It is threaded if no other domain keeps the
    /// threads busy.
    DiagonalLeaves<T> factor(Columns& columns, bool isolated, bool threaded) {
        const Cluster& s = columns.front().cluster();
        use_threads(threaded);
        for_each_half([&](Index h) { columns[h].weigh(); });
        open(s);
        DiagonalLeaves<T> leaves = s.is_leaf() ? factor_leaf(columns) : DiagonalLeaves<T>{};
        const int domains = isolated ? isolated_sons(columns) : 0;
        if (domains > 0) factor_domains(columns, domains);
        use_threads(threaded);
        for (int j = domains; j < s.son_count; ++j) factor_son(columns, j);
        for_each_half([&](Index h) {
            if (s.is_leaf()) columns[h].divide_by(leaves[mirror(h)]);
            columns[h].build_basis();
        });
        for_each_half(
            [&](Index h) { columns[h].set_cores(common_.w[mirror(h)], columns[mirror(h)].weight()); });
        return leaves;
    }

    DiagonalLeaves<T> factor_leaf(Columns& columns) {
        const Cluster& s = columns.front().cluster();
        Matrix<T> a = columns.front().diagonal_block();
        common_.progress.advance(s.size);
        return count_ == 1 ? cholesky_leaf(s, std::move(a), pivots_)
                           : lu_leaf(s, std::move(a), common_.tau, pivots_);
    }

    Columns son_columns(const Columns& columns, int j) const {
        std::array<std::optional<BlockColumn<T>>, 2> made;
        for_each_half([&](Index h) {
            made[h].emplace(columns[h].son(j, columns[mirror(h)].diagonal(), unknowns_[h]));
        });
        Columns sons;
        sons.reserve(count_);
        for (Index h = 0; h < count_; ++h) sons.push_back(std::move(*made[h]));
        return sons;
    }

    void factor_son(Columns& columns, int j) {
        const auto work = [&](bool threaded) {
            const bool before = threaded_;
            use_threads(threaded);
            Columns sons = son_columns(columns, j);
            DiagonalLeaves<T> leaves = factor(sons, false, threaded);
            for (Index h = 0; h < count_; ++h) columns[h].take(sons[h]);
            close(sons, std::move(leaves), &columns);
            use_threads(before);
        };
        const Cluster& s = columns.front().cluster();
        const bool is_batch = s.size > batch_size && (s.part(j).size <= batch_size || s.part(j).is_leaf());
        if (!threaded_ || !is_batch) return work(threaded_);
        if (columns.front().block_count() < least_blocks) return work(false);
        if (Team::size() == count_) return work(true), catch_up();  // Each half keeps to one thread.
        const List<Step> batch = std::exchange(backlog_, {});
        parallel_for(2, [&](Index task) {
            if (task == 0) return work(true);
            parallel_for(count_, [&](Index h) { pack(batch, h); });
        });
        for (Index h = 0; h < count_; ++h) release(batch, h);
    }

    // ---- Domains ----

    /// How many of its first sons an isolated cluster treats as domains of their own.
    int isolated_sons(const Columns& columns) const {
        const Cluster& s = columns.front().cluster();
        const Index pieces = std::min(most_domains, domains_per_thread * Team::size());
        if (Team::size() == 1 || s.size < least_domain || 2 * pieces * s.size < 3 * size()) return 0;
        const auto is_isolated = [&](int j) {
            return std::all_of(columns.begin(), columns.end(), [j](auto& c) { return c.source_isolates(j); });
        };
        int count = 0;
        while (count < s.son_count && is_isolated(count)) ++count;
        return count;
    }

    void factor_domains(Columns& columns, int count) {
        const Cluster& s = columns.front().cluster();
        std::vector<std::optional<Elimination>> others(count);
        std::vector<List<List<Tile<T>*>>> borders(count);
        parallel_for(count, [&](Index i) {
            const int j = static_cast<int>(i);
            Elimination& owner = j == 0 ? *this : others[j].emplace(common_, s.part(j));
            owner.use_threads(false);
            Columns sons = owner.son_columns(columns, j);
            DiagonalLeaves<T> leaves =
                owner.factor(sons, true, 2 * Index{Team::size()} * s.part(j).size > 3 * size());
            for (const BlockColumn<T>& son : sons) borders[j].push_back(son.panel_tiles());
            owner.close(sons, std::move(leaves), &columns);
            owner.catch_up();
        });
        for (BlockColumn<T>& column : columns) column.take_isolated(count);
        for (int j = 1; j < count; ++j) {
            parallel_for(count_, [&](Index h) {
                packers_[h].absorb(others[j]->packers_[h], borders[j][h], others[j]->v_[h], v_[h]);
            });
            pivots_.merge(others[j]->pivots_);
        }
    }

    Index size() const { return common_.partition.rows().size(); }

    void use_threads(bool threaded) {
        threaded_ = threaded;
        for (Unknown<T>& x : unknowns_) x.threaded = threaded && Team::size() > count_;
    }

    // ---- Packing ----

    void open(const Cluster& s) {
        Step step{&s, {}, {}, {}, {}};
        for (Index h = 0; h < count_; ++h)
            if (s.father != nullptr && v_[h].rank(s) > 0)
                step.transfers[h] = Matrix<T>(v_[h].transfer(*s.father, s.birth_order()));
        enqueue(std::move(step));
    }

    void close(Columns& columns, DiagonalLeaves<T> leaves, const Columns* fathers) {
        const Cluster& s = columns.front().cluster();
        Step step{&s, {}, std::move(columns), std::move(leaves), {}};
        for (Index h = 0; fathers != nullptr && h < count_; ++h) step.fathers[h] = &(*fathers)[h].diagonal();
        enqueue(std::move(step));
    }

    void enqueue(Step step) {
        backlog_.push_back(std::move(step));
        if (!threaded_) catch_up();
    }

    void catch_up() {
        for_each_half([&](Index h) { pack(backlog_, h); });
        for_each_half([&](Index h) { release(backlog_, h); });
        backlog_.clear();
    }

    void pack(const List<Step>& steps, Index h) {
        for (const Step& step : steps)
            step.columns.empty() ? packers_[h].open_row(*step.s, step.transfers[h]) : pack(step, h);
    }

    /// Hands the column's tiles to the packer, and packs the row of its cluster.
    void pack(const Step& step, Index h) {
        const BlockColumn<T>&column = step.columns[h], &other = step.columns[mirror(h)];
        std::optional<Matrix<T>> y;
        column.for_each_tile([&](const Tile<T>& tile, ConstView<T> gamma) {
            if (tile.is_far()) {
                if (!y) y = column.error_weight(other);
                return packers_[h].add_far(tile, product(*y, adj(gamma)));
            }
            if (tile.kind == BlockKind::dense) packers_[h].add_dense(tile);
            if (tile.t->begin >= domain_.end() && !tile.core.empty())
                packers_[h].add_demand(*tile.t, product(adj(other.weight()), adj(tile.core)));
        });
        packers_[h].pack_row(*step.s, v_[h], common_.w[h].stacked(*step.s), step.leaves[h]);
    }

    /// Frees what packed rows leave behind.
    void release(const List<Step>& steps, Index h) {
        for (const Step& step : steps) {
            if (step.columns.empty()) continue;
            for (const Cluster& son : step.s->sons()) {
                v_[h].storage(son) = {};
                common_.w[h].storage(son) = {};
            }
            for (int r = 0; step.fathers[h] != nullptr && r <= step.s->birth_order(); ++r)
                step.fathers[h]->slot(step.s->birth_order(), r).reset();
        }
    }

    Common<T>& common_;
    const Cluster& domain_;
    Index count_;
    std::vector<ClusterBasis<T>> v_;
    std::vector<Unknown<T>> unknowns_;
    std::vector<RowPacker<T>> packers_;
    List<Step> backlog_;
    bool threaded_ = false;
    PivotRange pivots_;
};

}  // namespace

template <class T>
Triangles<T> eliminate(std::vector<Half<T>> halves, const Partition& partition, double tau,
                       Progress& progress) {
    Common<T> common{halves, partition, tau, progress, {}, {}};
    std::vector<ClusterBasis<T>> bases;
    for (Half<T>& half : halves) {
        bases.push_back(std::move(half.basis));
        common.w.emplace_back(partition.rows());
        common.triangles.emplace_back(partition.tree(row_side), tau);
    }
    Elimination<T> elimination(common, partition.rows().root(), std::move(bases));
    PivotRange pivots;
    with_threads([&] { pivots = elimination.factor_all(); }, partition.rows().size() > batch_size);
    progress.advance(0);
    return {std::move(common.triangles), pivots};
}

template Triangles<double> eliminate(std::vector<Half<double>>, const Partition&, double, Progress&);
template Triangles<Complex> eliminate(std::vector<Half<Complex>>, const Partition&, double, Progress&);

}  // namespace h2
