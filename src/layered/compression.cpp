// What a node has to keep: the range of its far blocks, and of all fill outside its neighbours.
#include "layered/analysis.hpp"
#include "layered/narrowing.hpp"
#include "layered/steps.hpp"

namespace h2::layered {
namespace {

/// L_ts Y_s, which stands for the fill L_ts M_usᴴ in all u outside N(t). D has a norm of about 1, so
/// it is applied last.
template <class T>
Matrix<T> fill_from(const Node<T>& s, ConstView<T> l_ts, const Node<T>& t, Index side,
                    const Equation<T>& equation, double threshold, Forks forks) {
    List<ConstView<T>> outside;
    for (const Link<T>& link : s.near)
        if (pair_with(t.near, *link.u) == nullptr)
            outside.push_back(adj(link.l[equation.opposite(side)].view()));
    fetch(l_ts);
    const double size = outside.empty() ? 0 : norm(l_ts);
    if (size == 0) return {};

    const Matrix<T> all = side_by_side<T>(outside, s.eliminated());
    const Matrix<T> y = narrowed<T>(all, heuristic::fill_loss * threshold / size, forks);
    if (equation.conjugates()) conjugate<T>(y);
    if (has_block_diagonal(equation.rule.method)) s.d.multiply(y, 0, false);
    return forks.product<T>(l_ts, y);
}

/// The new fill and the carried blocks in the rows of t, of all sides.
template <class T>
Matrix<T> fill_of(const Node<T>& t, const Equation<T>& equation, double threshold, Forks forks) {
    const auto earlier = earlier_columns(t);
    const Index sides = equation.sides();
    List<Matrix<T>> fresh(sides * earlier.size());
    forks.each(length(fresh), length(fresh) * t.size * t.size * t.size, [&](Index i) {
        const auto [s, link] = earlier[i / sides];
        fresh[i] = fill_from<T>(*s, link->l[i % sides], t, i % sides, equation, threshold, forks);
    });

    List<ConstView<T>> parts(fresh.begin(), fresh.end());
    List<Matrix<T>> transposes;
    for (const Pair<T>& pair : t.carried)
        for (Index side = 0; side < sides; ++side) {
            if (!t.owns_pair_with(*pair.u))
                parts.push_back(pair_with(pair.u->carried, t)->x[side]);
            else if (equation.conjugates())
                parts.push_back(transposes.emplace_back(equation.flipped(pair.x[side])));
            else
                parts.push_back(adj(pair.x[side].view()));
        }
    return side_by_side<T>(parts, t.size);
}

}  // namespace

template <class T>
void weigh(Node<T>& t, Node<T>& above, const Equation<T>& equation, Forks forks) {
    const int j = t.cluster->birth_order();
    for (Index side = 0; side < equation.sides(); ++side) {
        const ClusterBasis<T>& v = equation.basis(side);
        const auto width = [&](BlockRef<T> block) { return equation.basis(1 - side).rank(block.s()); };
        const ConstView<T> inherited = above.weight[side];
        List<BlockRef<T>> far;
        Index columns = inherited.cols();
        for (const Link<T>& link : above.near)
            for (Index i = 0; i < length(link.u->parts()); ++i) {
                const BlockRef<T> block = son_of(adj(link.block[1 - side]), j, i);
                if (!block || block.kind() != BlockKind::far || block.coupling().empty()) continue;
                far.push_back(block);
                columns += width(block);
            }

        const Matrix<T> c(v.rank(*t.cluster), columns);
        columns = inherited.cols();
        if (columns > 0) gemm<T>(1, v.transfer(*above.cluster, j), inherited, 0, c.col_range(0, columns));
        for (const BlockRef<T>& block : far) {
            equation.read_coupling(block, side, c.col_range(columns, width(block)));
            columns += width(block);
        }
        t.weight[side] = narrowed<T>(c, heuristic::weight_loss * equation.threshold(), forks);
    }
}

template <class T>
void choose_rotation(Node<T>& t, const Equation<T>& equation, Forks forks) {
    const Index m = t.size;
    t.kept = m;
    if (std::max(t.weight[0].cols(), t.weight[1].cols()) >= m) return;

    std::array<Matrix<T>, 3> parts;
    for (Index side = 0; side < equation.sides(); ++side)
        parts[1 + side] = forks.product<T>(t.basis[side], t.weight[side]);
    t.far_norm = std::hypot(norm<T>(parts[1]), norm<T>(parts[2]));
    const double loosening =
        std::min(std::cbrt(t.cluster->size / heuristic::loosened_from), std::sqrt(t.far_norm));
    const double threshold = equation.threshold() * std::max(1.0, loosening);
    const double delta = heuristic::weight_loss * threshold;

    // The fill is wide and small, and so needs fewer passes on its own than beside the far blocks.
    parts[0] = fill_of(t, equation, threshold, forks);
    if (delta < heuristic::gram_resolution * t.far_norm && parts[0].cols() > m)
        parts[0] = narrowed<T>(parts[0], delta, forks);

    Matrix<T> c = narrowed<T>(side_by_side<T>(parts, m), delta, forks);
    Rotation<T> q = rotation_onto(std::move(c), threshold, forks);
    const Index k = q.v.cols();
    if (static_cast<double>(m - k) <= heuristic::resting_share * static_cast<double>(m)) return;
    t.kept = k;
    t.rotation = std::move(q);
}

#define H2_INSTANTIATE(T)                                               \
    template void weigh(Node<T>&, Node<T>&, const Equation<T>&, Forks); \
    template void choose_rotation(Node<T>&, const Equation<T>&, Forks);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)
#undef H2_INSTANTIATE

}  // namespace h2::layered
