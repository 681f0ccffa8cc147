#include "frontal/multifrontal.hpp"

#include "frontal/panel.hpp"
#include "tree/regroup.hpp"

namespace h2::frontal {
namespace {

/// Subtrees with fewer operations are not worth a task, and memory of their own.
constexpr double task_operations = 2e7;

/// Entries of a front that are worth a task for clearing or adding.
constexpr Index task_entries = 1 << 17;

/// A lower triangle of the scaled matrix: entry (i, j) is entry (j, i) of `transposed`, or its conjugate.
template <class T>
struct Source {
    const SparseMatrix<T>* transposed;
    bool conjugated;
    const double *row_scale, *col_scale;
};

/// Consecutive rows of a son's border that are consecutive in its father's front too.
struct Run {
    std::int32_t from, to, length;
};

/// Calls visit(j) for so many columns of this height. Threads share those of a large array.
template <class Visit>
void for_columns(Index count, Index height, const Visit& visit) {
    parallel_ranges(count, 1 + task_entries / std::max<Index>(height, 1), [&](Index first, Index end) {
        for (Index j = first; j < end; ++j) visit(j);
    });
}

/// Eliminates a front and those below it. The update of a front lies on one of two stacks, and those of its
/// sons on the other, so that none is ever moved.
template <class T, class E>
class Subtree {
public:
    Subtree(const Front& root, std::span<const Source<T>> sources, Shared<T>& shared, double fork_operations)
        : root_(root),
          sources_(sources),
          count_(length(sources)),
          shared_(shared),
          fork_operations_(fork_operations) {}

    /// Returns the update of the root, which lives as long as this object.
    Arrays<E> eliminate() {
        measure(root_, 0, {});
        return eliminate(root_, 0);
    }

    Results<T> results;

private:
    bool forks(const Front& front) const {
        return front.sons.size() == 2 && front.operations > fork_operations_;
    }

    Index update_entries(const Front& front) const {
        return Stack<E>::entries(length(front.border), length(front.border), count_);
    }

    /// Finds the sizes of the stacks, given their heights before the front.
    void measure(const Front& front, int side, std::array<Index, 2> heights) {
        for (const Front& son : forks(front) ? std::span<const Front>() : front.sons) {
            measure(son, 1 - side, heights);
            heights[1 - side] += update_entries(son);
        }
        const Index panel = Stack<E>::entries(front.pivots() + length(front.border), front.pivots(), count_);
        needed_[side] = std::max(needed_[side], heights[side] + update_entries(front) + panel);
    }

    Stack<E>& stack(int side) {
        if (!stacks_[side]) stacks_[side].emplace(needed_[side]);
        return *stacks_[side];
    }

    Arrays<E> eliminate(const Front& front, int side) {
        List<Arrays<E>> updates(front.sons.size());
        if (!forks(front)) {
            const Index height = stack(1 - side).height();
            for (Index k = 0; k < length(updates); ++k) updates[k] = eliminate(front.sons[k], 1 - side);
            const Arrays<E> update = eliminate_own(front, updates, stack(side));
            stack(1 - side).pop_to(height);
            return update;
        }

        std::vector<std::optional<Subtree>> tasks(front.sons.size());
        parallel_for(length(tasks), [&](Index k) {
            updates[k] = tasks[k].emplace(front.sons[k], sources_, shared_, fork_operations_).eliminate();
            tasks[k]->stacks_[1].reset();
        });
        for (std::optional<Subtree>& task : tasks) {
            for (Index i = 0; i < count_; ++i) results.columns[i].append(std::move(task->results.columns[i]));
            results.pivots.merge(task->results.pivots);
        }
        return eliminate_own(front, updates, stack(side));
    }

    /// The pivots' columns are assembled and factored. The border gets their product, and then the sons'
    /// updates.
    Arrays<E> eliminate_own(const Front& front, const List<Arrays<E>>& of_sons, Stack<E>& room) {
        const Index p = front.pivots(), b = length(front.border);
        const Arrays<E> update = room.push(b, b, count_);
        const Index height = room.height();
        const Arrays<E> columns = room.push(p + b, p, count_);

        if (!rows_) rows_.reset(new std::int32_t[shared_.tree.size()]);
        std::iota(&rows_[0] + front.first, &rows_[0] + front.first + p, 0);
        for (Index i = 0; i < b; ++i) rows_[front.border[i]] = narrow(p + i);
        List<List<Run>> runs;
        for (const Front& son : front.sons) runs.push_back(runs_of(son, p));

        for (Index i = 0; i < count_; ++i) {
            read(sources_[i], front, columns[i]);
            for (Index k = 0; k < length(runs); ++k) add(of_sons[k][i], runs[k], 0, columns[i]);
        }
        Panel<T, E> panel(front, columns, shared_, results);
        panel.factor();
        if (p > 0) panel.update(update);
        for (Index i = 0; i < count_; ++i) {
            if (p == 0) clear(update[i]);
            for (Index k = 0; k < length(runs); ++k) add(of_sons[k][i], runs[k], p, update[i]);
        }
        room.pop_to(height);
        return update;
    }

    /// No run goes on from the pivots into the border.
    List<Run> runs_of(const Front& son, Index pivots) const {
        List<Run> runs;
        for (std::int32_t i = 0; i < length(son.border); ++i) {
            const std::int32_t to = rows_[son.border[i]];
            if (runs.empty() || runs.back().to + runs.back().length != to || to == pivots)
                runs.push_back({i, to, 0});
            ++runs.back().length;
        }
        return runs;
    }

    static void clear(View<E> a) {
        for_columns(a.cols(), a.rows(), [&](Index j) { std::fill_n(&a(j, j), a.rows() - j, E(0)); });
    }

    void read(const Source<T>& source, const Front& front, View<E> columns) const {
        const SparseMatrix<T>& a = *source.transposed;
        for_columns(columns.cols(), columns.rows(), [&](Index k) {
            const Index j = front.first + k;
            E* const column = &columns(0, k);
            std::fill(column + k, column + columns.rows(), E(0));
            for (Index p = a.row_start[j + 1] - 1; p >= a.row_start[j] && a.columns[p] >= j; --p) {
                const T entry = source.conjugated ? conj(a.values[p]) : a.values[p];
                column[rows_[a.columns[p]]] = E(source.row_scale[a.columns[p]] * entry * source.col_scale[j]);
            }
        });
    }

    /// Adds the columns of a son's update that fall into `to`, whose first row and column are row `first` of
    /// the front.
    static void add(ConstView<E> update, const List<Run>& runs, Index first, View<E> to) {
        using R = RealOf<E>;
        constexpr Index parts = reals_in<E>;
        const auto add_run = [](const E* from, E* sum, Index count) {
            const auto* __restrict x = reinterpret_cast<const R*>(from);
            auto* __restrict y = reinterpret_cast<R*>(sum);
            for (Index i = 0; i < parts * count; ++i) y[i] += x[i];
        };
        const auto begin = std::ranges::lower_bound(runs, first, {}, &Run::to);
        const auto end = std::ranges::lower_bound(runs, first + to.cols(), {}, &Run::to);
        if (begin == end) return;
        const Index left = begin->from, count = end[-1].from + end[-1].length - left;
        parallel_ranges(count, 1 + task_entries / (update.rows() - left), [&](Index j, Index last) {
            for (auto own = begin; j < last; ++j) {
                while (own->from + own->length <= left + j) ++own;
                const Index within = left + j - own->from, target = own->to + within - first;
                const E* from = update.data() + (left + j) * update.ld();
                E* column = to.data() + target * to.ld();
                add_run(from + left + j, column + target, own->length - within);
                for (const Run& run : std::span(own + 1, runs.end()))
                    add_run(from + run.from, column + (run.to - first), run.length);
            }
        });
    }

    const Front& root_;
    std::span<const Source<T>> sources_;
    Index count_;
    Shared<T>& shared_;
    double fork_operations_;
    std::array<Index, 2> needed_{};
    std::array<std::optional<Stack<E>>, 2> stacks_;
    std::unique_ptr<std::int32_t[]>
        rows_;  ///< by position, the row in the present front; most is never touched
};

/// The triangle that has these blocks. They stay where they are.
template <class T>
Triangle<T> to_triangle(Columns<T> columns, const TreePtr& tree) {
    using Piece = typename Triangle<T>::template Piece<Stored<T>>;
    std::vector<Index> starts(tree->cluster_count() + 1);
    for (const auto& below : columns.below) ++starts[below.t + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    Piece* const pieces = columns.arenas.front().template allocate<Piece>(length(columns.below));
    std::vector<Index> next = starts;
    for (const auto& below : columns.below) new (pieces + next[below.t]++) Piece(below.piece);

    std::vector<typename Triangle<T>::Row> rows(tree->cluster_count());
    for (const auto& [t, entries, pivots] : columns.diagonals)
        rows[t] = {{},
                   {},
                   entries,
                   pivots,
                   {pieces + starts[t], pieces + starts[t]},
                   {pieces + starts[t], pieces + starts[t + 1]}};
    return {tree, std::move(rows), std::move(columns.arenas)};
}

template <class T, class E>
Results<T> eliminate_all(const Front& root, std::span<const Source<T>> sources, Shared<T>& shared) {
    constexpr Index subtrees_per_thread = 4;
    const double share = root.operations / static_cast<double>(subtrees_per_thread * Team::size());
    const double fork_operations = Team::size() == 1 ? root.operations : std::max(share, task_operations);
    Subtree<T, E> all(root, sources, shared, fork_operations);
    with_threads([&] { all.eliminate(); }, root.operations > task_operations);
    return std::move(all.results);
}

}  // namespace

template <class T>
std::optional<Front> fronts_for(const SparseMatrix<T>& a, Method method, double most_operations) {
    const auto pattern = [](const SparseMatrix<T>& of) {
        return SortedRows{of.rows(), of.row_start.data(), of.columns.data(), 0};
    };
    const ClusterTree& tree = a.partition.rows();
    if (method != Method::lu || a.hermitian)
        return find_fronts(tree, std::array{pattern(a)}, most_operations);
    const SparseMatrix<T> a_adjoint = adjoint(a);
    return find_fronts(tree, std::array{pattern(a), pattern(a_adjoint)}, most_operations);
}

template <class T>
Eliminated<T> eliminate(const SparseMatrix<T>& a, const Scaling& scales, const Front& root, const Rule& rule,
                        Precision precision, const Options& options) {
    Progress progress(options, "factor", a.rows());
    std::optional<SparseMatrix<T>> a_adjoint;
    if (rule.method == Method::lu && !a.hermitian) a_adjoint = adjoint(a);
    std::vector<Source<T>> sources{
        {a_adjoint ? &*a_adjoint : &a, rule.method != Method::ldlt, scales.rows.data(), scales.cols.data()}};
    if (rule.method == Method::lu) sources.push_back({&a, true, scales.cols.data(), scales.rows.data()});

    const TreePtr& tree = a.partition.tree(row_side);
    Triangles<T> triangles{rule.method, {}, {}};
    if (has_block_diagonal(rule.method)) triangles.d = {a.rows(), rule.method == Method::ldlh};
    Shared<T> shared{rule, *tree, leaf_ids(*tree), triangles.d, progress};
    Results<T> results = precision == Precision::single ? eliminate_all<T, Single<T>>(root, sources, shared)
                                                        : eliminate_all<T, T>(root, sources, shared);
    progress.advance(0);
    for (Index i = 0; i < length(sources); ++i)
        triangles.stored.push_back(to_triangle(std::move(results.columns[i]), tree));
    return {std::move(triangles), std::move(results.pivots)};
}

#define H2_INSTANTIATE(T)                                                                               \
    template std::optional<Front> fronts_for(const SparseMatrix<T>&, Method, double);                   \
    template Eliminated<T> eliminate(const SparseMatrix<T>&, const Scaling&, const Front&, const Rule&, \
                                     Precision, const Options&);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)
#undef H2_INSTANTIATE

}  // namespace h2::frontal
