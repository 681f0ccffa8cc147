// Solves and products with the layers. The columns of a phase are independent, but for the rows that they add
// to; so threads first share the columns, and then those rows.
#include "dense/pivoted.hpp"
#include "dense/stored_stream.hpp"
#include "layered/heuristics.hpp"
#include "layered/layers.hpp"
#include "matrix/vectors.hpp"

namespace h2::layered {

/// X is in the order of elimination, and the workspace has the other side of the equation.
template <class T>
class Layers<T>::Sweep {
public:
    Sweep(const Layers& layers, Index side, View<T> x)
        : layers_(layers), side_(side), x_(x), work_(Vectors<T>::unset(layers.workspace_rows_, x.cols())) {}

    /// X = L⁻¹ D X.
    void solve(const double* scale) const {
        copy_scaled(x_, work_, scale, 1);
        for (const Phase& phase : layers_.phases_) {
            const bool shared = task_count(phase) > 1;
            for_each_column(phase, [&](Stream& stream, const Column<T>& t) {
                rotate_and_split(stream, t);
                solve_diagonal(stream, t, eliminated(t), false);
                if (!shared) push(stream, t, -1);
            });
            if (shared) push_by_rows(phase, -1);
        }
    }

    /// X = D L⁻ᴴ X.
    void solve_adjoint(const double* scale) const {
        for (auto phase = layers_.phases_.rbegin(); phase != layers_.phases_.rend(); ++phase)
            for_each_column(*phase, [&](Stream& stream, const Column<T>& t) {
                pull(stream, *phase, t, -1);
                solve_diagonal(stream, t, eliminated(t), true);
                join_and_rotate(stream, t);
            });
        copy_scaled(work_, x_, scale, 1);
    }

    /// X = D⁻¹ L X.
    void multiply(const double* scale) const {
        for (auto phase = layers_.phases_.rbegin(); phase != layers_.phases_.rend(); ++phase) {
            push_by_rows(*phase, 1);
            for_each_column(*phase, [&](Stream& stream, const Column<T>& t) {
                multiply_diagonal(stream, t, false);
                join_and_rotate(stream, t);
            });
        }
        copy_scaled(work_, x_, scale, -1);
    }

    /// X = Lᴴ D⁻¹ X.
    void multiply_adjoint(const double* scale) const {
        copy_scaled(x_, work_, scale, -1);
        for (const Phase& phase : layers_.phases_)
            for_each_column(phase, [&](Stream& stream, const Column<T>& t) {
                rotate_and_split(stream, t);
                multiply_diagonal(stream, t, true);
                pull(stream, phase, t, 1);
            });
    }

private:
    struct Stream : StoredStream<T> {
        Stream() : StoredStream<T>(false) {}
        Matrix<T> coefficients;  ///< room for Vᴴ X
    };

    View<T> eliminated(const Column<T>& t) const { return x_.row_range(t.position, t.eliminated()); }
    View<T> rows_of(const StoredBlock<T>& block) const {
        return work_.row_range(block.first_row, block.entries[side_].rows());
    }

    /// Whether the rows of X follow each other without gaps, as those of Vectors do.
    static bool is_packed(ConstView<T> x) { return x.is_adjoint() && x.ld() == x.cols(); }

    /// Most are too short for the general copy.
    static void copy_rows(ConstView<T> from, View<T> to) {
        if (is_packed(from) && is_packed(to))
            std::copy_n(from.data(), from.size(), to.data());
        else
            copy(from, to);
    }

    /// The first n rows, times the scale to the power of ±1.
    void copy_scaled(ConstView<T> from, View<T> to, const double* scale, int power) const {
        Chunks(x_.rows(), x_.cols()).run([&](Index first, Index count) {
            const View<T> rows = to.row_range(first, count);
            copy_rows(from.row_range(first, count), rows);
            if (scale == nullptr) return;
            List<double> factors(scale + first, scale + first + count);
            if (power == -1)
                for (double& factor : factors) factor = 1 / factor;
            if (rows.cols() > 1 || !is_packed(rows)) return scale_rows(rows, factors.data());
            for (Index i = 0; i < count; ++i) rows.data()[i] *= factors[i];
        });
    }

    Index task_count(const Phase& phase) const {
        if (Team::size() == 1) return 1;
        return std::clamp<Index>(phase.entries * x_.cols() / heuristic::sweep_volume, 1,
                                 heuristic::sweep_tasks_per_thread * Team::size());
    }

    /// Runs visit(stream, column). The matrices of a column lie together, so the stream prefetches the next
    /// column while it reads one.
    template <class Visit>
    void for_each_column(const Phase& phase, const Visit& visit) const {
        const Index count = length(phase.columns), tasks = std::min(count, task_count(phase));
        share_out(tasks, [&](Index task) {
            Stream stream;
            for (Index i = task * count / tasks; i < (task + 1) * count / tasks; ++i) {
                const Column<T>& next = *phase.columns[std::min(i + 1, count - 1)];
                prefetch(phase.columns[std::min(i + 2, count - 1)], sizeof(Column<T>));
                prefetch(next.blocks.data(), next.blocks.size_bytes());
                stream.aim(phase.columns[i]->diagonal[side_], next.diagonal[side_]);
                visit(stream, *phase.columns[i]);
            }
        });
    }

    /// X_t = Qᴴ X_t, or Q X_t.
    void rotate(Stream& stream, const Column<T>& t, bool adjoint) const {
        if (t.v.empty()) return;
        if (stream.coefficients.cols() < t.kept) stream.coefficients = Matrix<T>(x_.cols(), 2 * t.kept);
        const View<T> x = work_.row_range(t.first_row, t.size),
                      c = adj(stream.coefficients.col_range(0, t.kept));
        std::fill_n(c.data(), c.size(), T(0));
        stream.add_product(c, 1, t.v, true, x);
        stream.solve(t.r, !adjoint, c);
        stream.add_product(x, -1, t.v, false, c);
    }

    void rotate_and_split(Stream& stream, const Column<T>& t) const {
        rotate(stream, t, true);
        copy_rows(work_.row_range(t.first_row, t.kept), work_.row_range(t.first_kept, t.kept));
        copy_rows(work_.row_range(t.first_row + t.kept, t.eliminated()), eliminated(t));
    }

    void join_and_rotate(Stream& stream, const Column<T>& t) const {
        copy_rows(work_.row_range(t.first_kept, t.kept), work_.row_range(t.first_row, t.kept));
        copy_rows(eliminated(t), work_.row_range(t.first_row + t.kept, t.eliminated()));
        rotate(stream, t, false);
    }

    const std::int32_t* pivots_of(const Column<T>& t) const { return side_ == 0 ? t.pivots : nullptr; }

    void solve_diagonal(Stream& stream, const Column<T>& t, View<T> y, bool adjoint) const {
        if (y.empty()) return;
        if (!adjoint) permute_rows(y, pivots_of(t), true);
        stream.solve(t.diagonal[side_], adjoint, y);
        if (adjoint) permute_rows(y, pivots_of(t), false);
    }

    void multiply_diagonal(Stream& stream, const Column<T>& t, bool adjoint) const {
        const View<T> y = eliminated(t);
        const Matrix<T> l = Pivoted<T>{stream.open(t.diagonal[side_]), pivots_of(t)}.expanded();
        copy<T>(product<T>(adjoint ? adj(l.view()) : l.view(), y), y);
    }

    /// X_u += alpha L_ut Y_t for all u.
    void push(Stream& stream, const Column<T>& t, double alpha) const {
        for (Index i = 0; i < length(t.blocks); ++i) {
            stream.add_product(rows_of(t.blocks[i]), alpha, t.blocks[i].entries[side_], false, eliminated(t));
        }
    }

    /// The same for all columns of a phase. One task takes all blocks with the same rows.
    void push_by_rows(const Phase& phase, double alpha) const {
        const std::vector<Entry>& entries = phase.by_rows;
        const Index count = length(entries), tasks = std::min(count, task_count(phase));
        const auto boundary = [&](Index task) {
            Index i = task * count / tasks;
            while (i > 0 && i < count && entries[i].block->first_row == entries[i - 1].block->first_row) ++i;
            return i;
        };
        share_out(tasks, [&](Index task) {
            Stream stream;
            for (Index i = boundary(task), end = boundary(task + 1); i < end; ++i) {
                const auto [t, block] = entries[i];
                const Entry& later = entries[std::min(i + 6, count - 1)];
                prefetch(later.block, sizeof(StoredBlock<T>));
                prefetch(later.column, sizeof(Column<T>));
                stream.aim(block->entries[side_], entries[std::min(i + 2, count - 1)].block->entries[side_]);
                stream.add_product(rows_of(*block), alpha, block->entries[side_], false, eliminated(*t));
            }
        });
    }

    /// Y_t += alpha Σ L_utᴴ X_u. If the phase has too few columns for its tasks, these share the sum.
    void pull(Stream& stream, const Phase& phase, const Column<T>& t, double alpha) const {
        const Index count = length(t.blocks), r = t.eliminated();
        const auto add_terms = [&](Stream& own, View<T> sum, Index first, Index end) {
            for (Index i = first; i < end; ++i) {
                own.add_product(sum, alpha, t.blocks[i].entries[side_], true, rows_of(t.blocks[i]));
            }
        };
        const Index tasks = std::min(count, task_count(phase) / length(phase.columns));
        if (tasks <= 1 || length(phase.columns) >= Team::size())
            return add_terms(stream, eliminated(t), 0, count);

        const Vectors<T> sums(tasks * r, x_.cols());
        share_out(tasks, [&](Index task) {
            Stream own;
            add_terms(own, sums.row_range(task * r, r), task * count / tasks, (task + 1) * count / tasks);
        });
        for (Index task = 0; task < tasks; ++task) add<T>(eliminated(t), 1, sums.row_range(task * r, r));
    }

    const Layers& layers_;
    Index side_;
    View<T> x_;
    Vectors<T> work_;
};

template <class T>
void Layers<T>::sweep(Index side, View<T> x, bool inverse, bool adjoint, const double* scale) const {
    if (x.empty()) return;
    const Sweep sweep(*this, side, x);
    const auto solve = adjoint ? &Sweep::solve_adjoint : &Sweep::solve;
    const auto multiply = adjoint ? &Sweep::multiply_adjoint : &Sweep::multiply;
    with_threads([&] { (sweep.*(inverse ? solve : multiply))(scale); }, x.rows() > grain::factorization);
}

template void Layers<double>::sweep(Index, View<double>, bool, bool, const double*) const;
template void Layers<Complex>::sweep(Index, View<Complex>, bool, bool, const double*) const;

}  // namespace h2::layered
