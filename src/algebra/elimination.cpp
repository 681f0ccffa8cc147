#include "algebra/elimination.hpp"

#include "algebra/block_column.hpp"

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
    using Columns = List<BlockColumn<T>>;  ///< one for each half

    Elimination(double tau, Progress& progress) : tau_(tau), progress_(progress) {}
    PivotRange pivots() const { return pivots_; }

    void factor(Columns& columns) {
        const Cluster& s = columns.front().cluster();
        const Index halves = length(columns);
        const auto mirror = [&](Index half) -> BlockColumn<T>& { return columns[halves - 1 - half]; };

        for (BlockColumn<T>& column : columns) column.weigh();
        for (BlockColumn<T>& column : columns) column.open_row();
        Diagonals<T> diagonals;
        if (s.is_leaf()) {
            Matrix<T> a = columns.front().diagonal_block();
            diagonals = halves == 1 ? cholesky_leaf(s, std::move(a)) : lu_leaf(s, std::move(a));
            for (Index h = 0; h < halves; ++h) columns[h].divide_by(diagonals[halves - 1 - h]);
            progress_.advance(s.size);
        }
        for (int j = 0; j < s.son_count; ++j) {
            Columns sons;
            for (Index h = 0; h < halves; ++h) sons.push_back(columns[h].son(j, mirror(h)));
            factor(sons);
            for (Index h = 0; h < halves; ++h) columns[h].take(sons[h]);
        }
        for (BlockColumn<T>& column : columns) column.build_basis();
        for (Index h = 0; h < halves; ++h) columns[h].set_cores(mirror(h));
        for (Index h = 0; h < halves; ++h) columns[h].finish(mirror(h), diagonals[h]);
    }

private:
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

    double tau_;
    Progress& progress_;
    PivotRange pivots_;
};

}  // namespace

template <class T>
Triangles<T> eliminate(std::vector<Half<T>> halves, const Partition& partition, double tau,
                       Progress& progress) {
    const TreePtr& tree = partition.tree(row_side);
    std::vector<Unfinished<T>> factors;
    factors.reserve(halves.size());
    for (Half<T>& half : halves)
        factors.push_back(
            {std::move(half.basis), ClusterBasis<T>(*tree), {tree, tau}, *half.source, partition, tau});
    factors.front().mirror = &factors.back();
    factors.back().mirror = &factors.front();

    std::array<std::unique_ptr<Tile<T>>, 2> roots;
    typename Elimination<T>::Columns columns;
    for (Index h = 0; h < length(factors); ++h) columns.emplace_back(factors[h], roots[h]);
    Elimination<T> elimination(tau, progress);
    elimination.factor(columns);

    Triangles<T> result{{}, elimination.pivots()};
    for (Unfinished<T>& factor : factors) result.factors.push_back(factor.packer.take());
    return result;
}

template Triangles<double> eliminate(std::vector<Half<double>>, const Partition&, double, Progress&);
template Triangles<Complex> eliminate(std::vector<Half<Complex>>, const Partition&, double, Progress&);

}  // namespace h2
