#include "assemble/embed.hpp"

#include <algorithm>
#include <numeric>

#include "assemble/far_blocks.hpp"
#include "assemble/from_entries.hpp"
#include "krylov/norm.hpp"
#include "matrix/submatrix.hpp"
#include "support/error_budget.hpp"

namespace h2 {
namespace {

/// The clusters of a tree, cut down to some of its positions. Those that keep none are left out, so a cluster
/// may have a single son. The boxes stay as they are, and with them the kinds of the blocks.
struct Subtree {
    TreePtr tree;
    std::vector<const Cluster*> origin;  ///< by cluster id
    std::vector<std::int32_t> kept;      ///< by position: that in the whole tree
    std::vector<std::int32_t> source;    ///< by position: that in the tree of B

    Subtree(const ClusterTree& whole, const std::vector<std::int32_t>& places, const ClusterTree& of_b)
        : origin{&whole.root()}, source(places.size()) {
        const auto place = [&](std::int32_t at) { return places[of_b.order[at]]; };
        std::iota(source.begin(), source.end(), 0);
        std::ranges::sort(source, {}, place);
        std::ranges::transform(source, std::back_inserter(kept), place);

        const auto made = std::make_shared<ClusterTree>();
        made->dim = whole.dim;
        made->has_points = whole.has_points;
        made->eta = whole.eta;
        for (const std::int32_t at : kept) {
            made->order.push_back(whole.order[at]);
            if (!whole.points.empty())
                std::copy_n(whole.point(at), whole.dim, std::back_inserter(made->points));
        }
        cut_clusters(whole, *made);
        tree = made;
    }

private:
    std::int32_t kept_before(Index position) const {
        return narrow(std::ranges::lower_bound(kept, position) - kept.begin());
    }

    void cut_clusters(const ClusterTree& whole, ClusterTree& made) {
        std::vector<Cluster>& clusters = made.clusters;
        clusters.reserve(whole.clusters.size());  // They point at each other.
        clusters.push_back({.size = narrow(length(kept))});
        for (Index id = 0; id < length(clusters); ++id) {
            Cluster& t = clusters[id];
            std::copy_n(whole.lower(*origin[id]), 2 * whole.dim, std::back_inserter(made.boxes));
            for (const Cluster& son : origin[id]->sons()) {
                const std::int32_t begin = kept_before(son.begin), size = kept_before(son.end()) - begin;
                if (size == 0) continue;
                clusters.push_back(
                    {.id = narrow(length(clusters)), .begin = begin, .size = size, .father = &t});
                origin.push_back(&son);
                if (t.son_count++ == 0) t.first_son = &clusters.back();
            }
        }
    }
};

using Subtrees = std::array<const Subtree*, 2>;

/// op(B), in the order of the subtrees.
template <class T>
class MovedEntries final : public EntrySource<T> {
public:
    MovedEntries(const H2Matrix<T>& b, bool adjoint, Subtrees sides, Symmetry symmetry, double eta,
                 Index base)
        : EntrySource<T>({sides[row_side]->tree, sides[col_side]->tree, eta}, symmetry, base),
          b_(b),
          adjoint_(adjoint),
          sides_(sides) {}

    bool is_concurrent() const override { return true; }
    Assurances assurances() const override { return {.true_symmetry = true}; }

    LinearMap<T> map() const {
        const LinearMap<T> plain = as_map(b_);
        return moving(row_side) * (adjoint_ ? adj(plain) : plain) * adj(moving(col_side));
    }

private:
    /// The permutation from the order of B to that of a subtree.
    LinearMap<T> moving(Side side) const {
        const std::vector<std::int32_t>& source = sides_[side]->source;
        const auto apply = [&source](ConstView<T> x, bool back) {
            Vectors<T> y = Vectors<T>::unset(x.rows(), x.cols());
            for (Index i = 0; i < x.rows(); ++i)
                for (Index j = 0; j < x.cols(); ++j)
                    y.set(back ? source[i] : i, j, x.at(back ? i : source[i], j));
            return y;
        };
        return {length(source), length(source), apply};
    }

    List<std::int32_t> in_b(Side side, Selection positions) const {
        List<std::int32_t> moved(positions.size());
        std::ranges::transform(positions, moved.begin(), [&](Index at) { return sides_[side]->source[at]; });
        return moved;
    }

    void fill(Selection rows, Selection cols, View<T> block) const override {
        const List<std::int32_t> is = in_b(row_side, rows), js = in_b(col_side, cols);
        copy<T>(adjoint_ ? submatrix(b_, js, is) : submatrix(b_, is, js), adjoint_ ? adj(block) : block);
    }

    const H2Matrix<T>& b_;
    bool adjoint_;
    Subtrees sides_;
};

/// The trees need not show which entries of B are large, so samples can miss some. Products do not.
template <class T>
H2Matrix<T> checked_compression(MovedEntries<T>& entries, Options options) {
    const LinearMap<T> exact = entries.map();
    const double allowed = std::max(budget::embedding * options.tolerance, budget::rounding_error) *
                           estimate_norm(exact, heuristic::embedding_steps);
    options.tolerance *= heuristic::embedding_slack;
    for (const Checking checking : {check_less, check_all}) {
        options.checking = checking;
        entries.set_scaling({});
        H2Matrix<T> e = from_entries(entries, options);
        if (estimate_norm(exact - as_map(e), heuristic::embedding_steps) <= allowed) return e;
    }
    fail(Status::no_convergence,
         "b cannot be compressed on the trees of a; give them the coordinates in which b is smooth");
}

/// Fills a matrix on the subtrees up with zeros.
template <class T>
struct Padding {
    Subtrees sides;

    /// X for the parts of t, as a matrix for those of its origin: a leaf gets zero rows.
    Matrix<T> rows(Side side, const Cluster& t, ConstView<T> x) const {
        if (!t.is_leaf()) return Matrix<T>(x);
        const Cluster& whole = *sides[side]->origin[t.id];
        Matrix<T> padded = Matrix<T>::zero(whole.size, x.cols());
        for (Index j = 0; j < x.cols(); ++j)
            for (Index i = 0; i < t.size; ++i)
                padded(sides[side]->kept[t.begin + i] - whole.begin, j) = x.at(i, j);
        return padded;
    }

    int part(Side side, const Cluster& t, int i) const {
        return t.is_leaf() ? 0 : sides[side]->origin[t.part(i).id]->birth_order();
    }

    std::unique_ptr<Block<T>> block(std::unique_ptr<Block<T>> b) const {
        if (!b) return nullptr;
        const Cluster &t = *b->t, &s = *b->s;
        auto padded = std::make_unique<Block<T>>(*sides[row_side]->origin[t.id],
                                                 *sides[col_side]->origin[s.id], b->kind);
        if (b->kind == BlockKind::far) {
            padded->values = std::move(b->values);
        } else if (b->kind == BlockKind::dense) {
            padded->values = rows(row_side, t, adj(rows(col_side, s, adj(b->values.view())).view()));
        } else {
            for (int i = 0; i < t.parts(); ++i)
                for (int j = 0; j < s.parts(); ++j)
                    padded->slot(part(row_side, t, i), part(col_side, s, j)) =
                        block(std::move(b->slot(i, j)));
        }
        return padded;
    }

    H2Matrix<T> matrix(H2Matrix<T> e, const Partition& partition) const {
        H2Matrix<T> padded(partition, e.hermitian);
        for (const Side side : {row_side, col_side})
            for (const Cluster& t : sides[side]->tree->clusters)
                padded.basis(side).storage(*sides[side]->origin[t.id]) =
                    rows(side, t, e.basis(side).stacked(t));
        padded.root = block(std::move(e.root));
        padded.tolerance = e.tolerance;
        return padded;
    }
};

/// The partition need not be square, but the result then serves only for to_blocks().
template <class T>
SparseMatrix<T> scatter(const SparseMatrix<T>& b, const Partition& partition, const Places& places,
                        bool hermitian) {
    const ClusterTree& tree = b.partition.rows();
    std::vector<std::int32_t> source(partition.rows().size(), -1);
    for (Index i = 0; i < b.rows(); ++i) source[places[row_side][i]] = tree.position[i];

    SparseMatrix<T> e{partition, hermitian, {0}, {}, {}};
    std::vector<std::pair<std::int32_t, T>> row;
    for (const std::int32_t i : source) {
        row.clear();
        if (i >= 0)
            for (Index p = b.row_start[i]; p < b.row_start[i + 1]; ++p)
                row.emplace_back(places[col_side][tree.order[b.columns[p]]], b.values[p]);
        std::ranges::sort(row, {}, &std::pair<std::int32_t, T>::first);
        for (const auto& [column, value] : row) {
            e.columns.push_back(column);
            e.values.push_back(value);
        }
        e.row_start.push_back(length(e.columns));
    }
    return e;
}

}  // namespace

template <class T>
AnyMatrix<T> embed(const AnyMatrix<T>& b, bool adjoint, const Partition& partition, const Places& places,
                   const Options& options) {
    const bool hermitian = b.hermitian() && partition.is_square() && places[row_side] == places[col_side];
    if (const SparseMatrix<T>* sparse = b.sparse()) {
        if (adjoint) return embed<T>(h2::adjoint(*sparse), /*adjoint=*/false, partition, places, options);
        SparseMatrix<T> e = scatter(*sparse, partition, places, hermitian);
        if (partition.is_square()) return e;
        return to_blocks(e);
    }
    const Partition of_b = adjoint ? b.partition().transposed() : b.partition();
    const Subtree rows(partition.rows(), places[row_side], of_b.rows()),
        cols(partition.cols(), places[col_side], of_b.cols());
    const Subtrees sides{&rows, hermitian ? &rows : &cols};
    MovedEntries<T> entries(*b.blocks(), adjoint, sides, hermitian ? Symmetry::hermitian : Symmetry::general,
                            partition.eta(), options.index_base);
    Options chosen = options;
    chosen.tolerance = std::max(options.tolerance, b.compression());
    chosen.eta = partition.eta();  // so that it does not go dense
    return Padding<T>{sides}.matrix(checked_compression(entries, chosen), partition);
}

template AnyMatrix<double> embed(const AnyMatrix<double>&, bool, const Partition&, const Places&,
                                 const Options&);
template AnyMatrix<Complex> embed(const AnyMatrix<Complex>&, bool, const Partition&, const Places&,
                                  const Options&);

}  // namespace h2
