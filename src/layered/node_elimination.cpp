// Column t of the factor. With Q_t = [P_t, N_t] and H_s = N_tᴴ M_ts for each earlier neighbour s,
//     B_u = X_ut N_t − Σ L_us H_sᴴ,   L_tt M_ttᴴ = N_tᴴ B_t,   L_ut = B_u M_tt⁻ᴴ.
// For a u that is done, its core G_us takes the place of L_us.
#include "factor/heuristics.hpp"
#include "layered/steps.hpp"

namespace h2::layered {
namespace {

template <class T>
class NodeElimination {
public:
    NodeElimination(Node<T>& t, const Equation<T>& equation, Forks forks)
        : t_(t), equation_(equation), forks_(forks), m_(t.size), k_(t.kept), r_(t.eliminated()) {
        if (equation.conjugates()) conjugate_rotation_ = t.rotation.conjugated();
        for (const auto& [s, link] : earlier_columns(t)) earlier_.push_back({s, link});
    }

    void run() {
        if (r_ == 0) {
            for (const Earlier& column : earlier_) mirror_core(*column.link, *column.s, k_);
            return;
        }
        const Index links = length(t_.near), cube = m_ * m_ * m_;
        forks_.each(length(earlier_) + 1, length(earlier_) * cube, [&](Index i) {
            if (i == 0)
                project_bases();
            else
                rotate(earlier_[i - 1]);
        });
        forks_.each(links, links * cube, [&](Index i) { split(t_.near[i]); });
        factor_pivot();
        forks_.each(links, links * m_ * r_ * r_ / 2, [&](Index i) { divide(t_.near[i]); });
    }

private:
    struct Earlier {
        const Node<T>* s;
        Link<T>* link;
        std::array<ConstView<T>, 2> rotated{};  ///< Q_tᴴ L_ts
        std::array<ConstView<T>, 2> h{};        ///< H_s
        std::array<Matrix<T>, 2> storage{};
    };

    const Rotation<T>& column_rotation() const {
        return equation_.conjugates() ? conjugate_rotation_ : t_.rotation;
    }

    void rotate_rows(const Rotation<T>& q, View<T> x) const {
        forks_.strips(x.cols(), 2 * k_ * x.size(),
                      [&](Index first, Index count) { q.rotate_rows(x.col_range(first, count)); });
    }

    void project_bases() const {
        if (t_.level == 0) return;
        for (Index which = 0; which < equation_.basis_count(); ++which) {
            rotate_rows(which == 0 ? t_.rotation : column_rotation(), t_.basis[which]);
            t_.basis[which] = Matrix<T>(t_.basis[which].row_range(0, k_));
        }
        if (t_.carried.empty()) return;
        t_.right_projection = column_rotation().kept_columns(forks_);
        t_.left_projection = equation_.flipped(t_.right_projection);
    }

    void mirror_core(Link<T>& link, const Node<T>& s, Index rows) const {
        if (has_block_diagonal(equation_.rule.method))
            link.own_core[1] = equation_.mirrored(link.core(0, rows), s.d);
    }

    /// G_ts and H_s.
    void rotate(Earlier& column) const {
        Link<T>& link = *column.link;
        for (Index side = 0; side < equation_.sides(); ++side) {
            column.rotated[side] = link.l[side];
            if (k_ == 0) continue;
            column.storage[side] = link.l[side].clone();
            rotate_rows(t_.rotation, column.storage[side]);
            column.rotated[side] = column.storage[side];
            link.own_core[side] = Matrix<T>(column.rotated[side].row_range(0, k_));
        }
        mirror_core(link, *column.s, k_);
        for (Index side = 0; side < equation_.sides(); ++side)
            column.h[side] = column.rotated[equation_.opposite(side)].row_range(k_, r_);
        if (has_block_diagonal(equation_.rule.method)) {
            column.storage[1] = equation_.mirrored(column.h[0], column.s->d);
            column.h[0] = column.storage[1];
        }
    }

    /// An earlier neighbour on this level holds the pair so far.
    void take_over(Link<T>& link) const {
        if (t_.owns_pair_with(*link.u)) return;
        std::array<Matrix<T>, 2>& held = pair_with(link.u->near, t_)->x;
        for (const Matrix<T>& x : held) fetch<T>(x);
        for (Index side = 0; side < equation_.sides(); ++side)
            link.x[side] = equation_.flipped(held[equation_.opposite(side)]);
        held = {};
    }

    /// X_ut Q_t = [the new X_ut, B_u]. B_u waits in the place of L_ut.
    void split(Link<T>& link) const {
        const Node<T>& u = *link.u;
        take_over(link);
        for (Index side = 0; side < equation_.sides(); ++side) {
            Matrix<T>& x = link.x[side];
            if (&u == &t_) rotate_rows(t_.rotation, x);
            link.l[side] = Matrix<T>(x.rows(), r_);
            const Index depth = 2 * k_ + r_ * length(earlier_) / 2;
            forks_.strips(x.rows(), x.size() * depth, [&](Index first, Index rows) {
                const View<T> b = link.l[side].row_range(first, rows);
                column_rotation().rotate_columns(x.row_range(first, rows));
                copy<T>(x.block(first, k_, rows, r_), b);
                for (const Earlier& column : earlier_)
                    if (const ConstView<T> l_us = rows_in(column, u, side, x.rows()); !l_us.empty())
                        gemm<T>(-1, l_us.row_range(first, rows), adj(column.h[side]), 1, b);
            });
            x = Matrix<T>(x.block(0, 0, &u == &t_ ? k_ : x.rows(), k_));
        }
    }

    /// L_us in the present unknowns of u, of which there are `count`. It is empty if they are no neighbours.
    ConstView<T> rows_in(const Earlier& column, const Node<T>& u, Index side, Index count) const {
        if (&u == &t_) return column.rotated[side];
        const Link<T>* link = count == 0 ? nullptr : pair_with(column.s->near, u);
        if (link == nullptr) return {};
        return t_.precedes(u) ? link->l[side].view() : link->core(side, count);
    }

    /// Random combinations of the rows below the pivot.
    Matrix<T> sketch(Index side) const {
        Random random(t_.cluster->id);
        Matrix<T> border = Matrix<T>::zero(h2::heuristic::border_rows, r_);
        for (const Link<T>& link : t_.near)
            gemm<T>(1, random_matrix<T>(border.rows(), link.l[side].rows(), random), link.l[side], 1, border);
        return border;
    }

    void factor_pivot() const {
        std::array<Matrix<T>, 2>& b = pair_with(t_.near, t_)->l;
        Matrix<T> pivot(b[0].row_range(k_, r_));
        for (Index side = 0; side < equation_.sides(); ++side) b[side] = Matrix<T>(b[side].row_range(0, k_));

        // Its unknowns are mixtures of the cluster's, so a pivot is known by the first of those.
        Rule rule = equation_.rule;
        rule.most_replaced = 0;
        if (has_block_diagonal(rule.method)) t_.d = {r_, rule.method == Method::ldlh};
        Pivots<T> pivots;
        try {
            t_.pivot = factor_leaf<T>(
                Cluster{.size = narrow(r_)}, std::move(pivot), rule, [&](Index side) { return sketch(side); },
                t_.d, pivots);
        } catch (const Breakdown& breakdown) {
            throw Breakdown({t_.cluster->begin, breakdown.pivot.value});
        }
        for (const Pivot& extreme : {pivots.range.least, pivots.range.greatest})
            t_.pivots.include({t_.cluster->begin, extreme.value});
    }

    void divide(Link<T>& link) const {
        for (Index side = 0; side < equation_.sides(); ++side) {
            const View<T> b = link.l[side];
            forks_.strips(b.rows(), b.size() * r_ / 2, [&](Index first, Index rows) {
                const View<T> strip = b.row_range(first, rows);
                if (equation_.conjugates()) conjugate(strip);
                t_.pivot[equation_.opposite(side)].solve(adj(strip));
                if (equation_.conjugates()) conjugate(strip);
                if (has_block_diagonal(equation_.rule.method)) t_.d.solve(adj(strip), 0, true);
            });
        }
        if (!t_.precedes(*link.u)) mirror_core(link, t_, link.l[0].rows());
    }

    Node<T>& t_;
    const Equation<T>& equation_;
    Forks forks_;
    Index m_, k_, r_;
    Rotation<T> conjugate_rotation_;
    List<Earlier> earlier_;
};

}  // namespace

template <class T>
void eliminate(Node<T>& t, const Equation<T>& equation, Forks forks) {
    if (t.level > 0) choose_rotation(t, equation, forks);
    NodeElimination<T>(t, equation, forks).run();
}

template void eliminate(Node<double>&, const Equation<double>&, Forks);
template void eliminate(Node<Complex>&, const Equation<Complex>&, Forks);

}  // namespace h2::layered
