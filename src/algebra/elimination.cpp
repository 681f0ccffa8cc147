#include "algebra/elimination.hpp"

#include "algebra/block_column.hpp"
#include "algebra/row_packer.hpp"

namespace h2 {
namespace {

/// The diagonal leaves of L and of its mirror.
template <class T>
struct Diagonals {
    std::array<Matrix<T>, 2> entries;
    List<std::int32_t> pivots;

    Pivoted<T> operator[](Index half) const {
        return {entries[half], half == 0 && !pivots.empty() ? pivots.data() : nullptr};
    }
};

template <class T>
class Elimination {
public:
    Elimination(std::vector<Half<T>> halves, const Partition& partition, double tau, Progress& progress)
        : halves_(std::move(halves)), count_(length(halves_)), tau_(tau), progress_(progress) {
        unknowns_.reserve(count_);
        for (Index h = 0; h < count_; ++h) {
            w_[h] = ClusterBasis<T>(partition.rows());
            unknowns_.push_back({{halves_[h].basis, halves_[mirror(h)].basis, *halves_[h].source, tau},
                                 w_[h],
                                 partition,
                                 Shape::lower});
            packers_.emplace_back(partition.tree(row_side), tau);
        }
    }

    Triangles<T> run() {
        std::array<std::unique_ptr<Tile<T>>, 2> roots;
        Columns columns;
        for (Index h = 0; h < count_; ++h) columns.emplace_back(unknowns_[h], roots[h]);
        factor(columns);
        Triangles<T> result{{}, pivots_};
        for (RowPacker<T>& packer : packers_) result.factors.push_back(packer.take());
        return result;
    }

private:
    using Columns = List<BlockColumn<T>>;  ///< one for each half

    Index mirror(Index h) const { return count_ - 1 - h; }

    void factor(Columns& columns) {
        const Cluster& s = columns.front().cluster();
        for (BlockColumn<T>& column : columns) column.weigh();
        for (Index h = 0; h < count_; ++h) packers_[h].open_row(s, halves_[h].basis);
        const Diagonals<T> diagonals = s.is_leaf() ? factor_leaf(columns) : Diagonals<T>{};
        for (int j = 0; j < s.son_count; ++j) factor_son(columns, j);
        for (BlockColumn<T>& column : columns) column.build_basis();
        for (Index h = 0; h < count_; ++h) columns[h].set_cores(w_[mirror(h)], columns[mirror(h)].weight());
        for (Index h = 0; h < count_; ++h) pack(h, columns, diagonals[h]);
    }

    Diagonals<T> factor_leaf(Columns& columns) {
        const Cluster& s = columns.front().cluster();
        Matrix<T> a = columns.front().diagonal_block();
        Diagonals<T> diagonals = count_ == 1 ? cholesky_leaf(s, std::move(a)) : lu_leaf(s, std::move(a));
        for (Index h = 0; h < count_; ++h) columns[h].divide_by(diagonals[mirror(h)]);
        progress_.advance(s.size);
        return diagonals;
    }

    void factor_son(Columns& columns, int j) {
        Columns sons;
        sons.reserve(count_);
        for (Index h = 0; h < count_; ++h) sons.push_back(columns[h].son(j, columns[mirror(h)].diagonal()));
        factor(sons);
        for (Index h = 0; h < count_; ++h) {
            columns[h].take(sons[h]);
            for (int r = 0; r <= j; ++r) columns[h].diagonal().slot(j, r).reset();  // Row j is packed.
        }
    }

    /// Hands the column's tiles to the packer, and packs the row of its cluster.
    void pack(Index h, const Columns& columns, Pivoted<T> diagonal) {
        const Cluster& s = columns[h].cluster();
        std::optional<Matrix<T>> y;
        columns[h].for_each_leaf_tile([&](const Tile<T>& tile, ConstView<T> gamma) {
            if (!tile.is_far()) return packers_[h].add_dense(tile);
            if (!y) y = columns[h].error_weight(columns[mirror(h)]);
            packers_[h].add_far(tile, product(*y, adj(gamma)));
        });
        packers_[h].pack_row(s, halves_[h].basis, w_[h].stacked(s), diagonal);
        for (const Cluster& son : s.sons()) {
            halves_[h].basis.storage(son) = {};
            w_[h].storage(son) = {};
        }
    }

    Diagonals<T> cholesky_leaf(const Cluster& s, Matrix<T> a) {
        const Index done = cholesky(a, smallest_pivot);
        if (done < s.size) throw Breakdown({s.begin + done, std::real(a(done, done))});
        for (Index j = 0; j < s.size; ++j) pivots_.include({s.begin + j, abs2(a(j, j))});
        return {{std::move(a), {}}, {}};
    }

    Diagonals<T> lu_leaf(const Cluster& s, Matrix<T> a) {
        List<std::int32_t> pivots(s.size);
        lu(a, pivots.data(), std::max(tau_, smallest_pivot));
        Matrix<T> u_adjoint(adj(a));
        for (Index j = 0; j < s.size; ++j)
            pivots_.include({s.begin + pivots[j], std::abs(std::exchange(a(j, j), 1))});
        if (std::is_sorted(pivots.begin(), pivots.end())) pivots.clear();
        return {{std::move(a), std::move(u_adjoint)}, std::move(pivots)};
    }

    std::vector<Half<T>> halves_;
    Index count_;
    std::array<ClusterBasis<T>, 2> w_;
    std::vector<Unknown<T>> unknowns_;
    std::vector<RowPacker<T>> packers_;
    double tau_;
    Progress& progress_;
    PivotRange pivots_;
};

}  // namespace

template <class T>
Triangles<T> eliminate(std::vector<Half<T>> halves, const Partition& partition, double tau,
                       Progress& progress) {
    return Elimination<T>(std::move(halves), partition, tau, progress).run();
}

template Triangles<double> eliminate(std::vector<Half<double>>, const Partition&, double, Progress&);
template Triangles<Complex> eliminate(std::vector<Half<Complex>>, const Partition&, double, Progress&);

}  // namespace h2
