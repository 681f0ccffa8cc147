// Forks inside the task of one node, for the levels that have too few nodes for the threads.
#pragma once

#include "dense/product.hpp"
#include "layered/heuristics.hpp"
#include "support/tasks.hpp"

namespace h2::layered {

class Forks {
public:
    /// None.
    Forks() = default;
    /// For a level on which so many nodes can be worked on.
    explicit Forks(Index nodes)
        : wanted_(Team::size() > 1 && nodes < heuristic::nodes_per_thread * Team::size()) {}

    /// Runs task(0) … task(count − 1), which take `volume` multiplications together.
    template <class Task>
    void each(Index count, Index volume, const Task& task) const {
        share_out(count, task, repays(volume));
    }

    /// Runs task(first, count) on strips of so many rows, which take `volume` multiplications together.
    template <class Task>
    void strips(Index rows, Index volume, const Task& task) const {
        if (!repays(volume) || !has_threads_to_spare()) return task(Index{0}, rows);
        const Index least = rows * heuristic::task_volume / volume, unit = heuristic::strip_rows;
        const Index height = (least / unit + 1) * unit;
        share_out((rows + height - 1) / height,
                  [&](Index i) { task(i * height, std::min(height, rows - i * height)); });
    }

    /// As h2::gemm().
    template <class T>
    void gemm(Scalar<T> alpha, ConstView<T> a, ConstView<T> b, Scalar<T> beta, View<T> c) const {
        strips(c.rows(), c.size() * a.cols(), [&](Index i, Index rows) {
            strips(c.cols(), rows * b.size(), [&](Index j, Index cols) {
                h2::gemm<T>(alpha, a.row_range(i, rows), b.col_range(j, cols), beta,
                            c.block(i, j, rows, cols));
            });
        });
    }

    template <class T>
    Matrix<T> product(ConstView<T> a, ConstView<T> b) const {
        Matrix<T> c(a.rows(), b.cols());
        gemm<T>(1, a, b, 0, c);
        return c;
    }

private:
    bool repays(Index volume) const { return wanted_ && volume >= 2 * heuristic::task_volume; }
    /// A few threads find enough to do in the blocks of a node.
    static bool has_threads_to_spare() { return Team::size() > heuristic::threads_for_blocks; }

    bool wanted_ = false;
};

}  // namespace h2::layered
