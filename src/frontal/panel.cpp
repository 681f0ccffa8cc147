#include "frontal/panel.hpp"

#include "factor/diagonal_leaves.hpp"
#include "factor/heuristics.hpp"
#include "support/error_budget.hpp"

namespace h2::frontal {
namespace {

/// Products with fewer operations are not shared among threads.
constexpr double shared_operations = 4e6;

/// Each strip of columns packs all rows of the left operand anew, which fewer columns would not repay.
constexpr Index narrowest_strip = 96;

/// Entries of a panel that repay a task and an arena of their own.
constexpr Index stored_entries = 1 << 19;

/// In single precision, smaller entries count as zero. Their products would be subnormal, which some
/// processors take a hundred times as long for.
constexpr double least_single = 1e-18;

template <class To, class From>
void convert(ConstView<From> a, View<To> b) {
    using R = RealOf<To>;
    const Index count = a.rows() * reals_in<To>;
    for (Index j = 0; j < a.cols() && count > 0; ++j) {
        const auto* from = reinterpret_cast<const RealOf<From>*>(a.data() + j * a.ld());
        auto* to = reinterpret_cast<R*>(b.data() + j * b.ld());
        for (Index i = 0; i < count; ++i) {
            const auto x = static_cast<R>(from[i]);
            to[i] = sizeof(To) < sizeof(From) && std::abs(x) < R(least_single) ? 0 : x;
        }
    }
}

/// A copy in the type T.
template <class T, class E>
Matrix<T> widened(ConstView<E> stored) {
    Matrix<T> copy(stored.rows(), stored.cols());
    convert<T, E>(stored, copy);
    return copy;
}

/// X D, or its conjugate, for the columns from position `first` on. A block of order 2 may be cut at either
/// end, so X is a part of a wider array.
template <class T, class E>
void mirror_columns(ConstView<E> x, const BlockDiagonal<T>& d, Index first, View<E> m) {
    using R = RealOf<E>;
    for (Index j = 0; j < x.cols(); ++j) {
        const Index at = first + j;
        const E* own = x.data() + j * x.ld();
        E* to = &m(0, j);
        if (d.below[at] == T(0) && !d.ends_pair(at)) {
            const auto sign = static_cast<R>(std::real(d.diagonal[at]));
            for (Index i = 0; i < x.rows(); ++i) to[i] = sign * own[i];
        } else {
            const bool is_second = d.ends_pair(at);
            const E* other = is_second ? own - x.ld() : own + x.ld();
            const T off = is_second ? d.below[at - 1] : d.below[at];
            const E on_diagonal(d.diagonal[at]), beside(is_second && d.hermitian ? conj(off) : off);
            for (Index i = 0; i < x.rows(); ++i) to[i] = own[i] * on_diagonal + other[i] * beside;
        }
        if constexpr (is_complex<T>)
            for (Index i = 0; !d.hermitian && i < x.rows(); ++i) to[i] = std::conj(to[i]);
    }
}

/// C −= X Mᴴ, in a piece for each thread. A wide C is cut into strips of columns with equal areas, and a
/// narrow one into rows too.
template <class E>
void subtract_together(View<E> c, ConstView<E> x, ConstView<E> m, Start start) {
    const auto rows = static_cast<double>(c.rows()), cols = static_cast<double>(c.cols());
    const double area = cols * (rows - cols / 2);
    const Index pieces =
        std::clamp<Index>(static_cast<Index>(area * x.cols() / shared_operations), 1, Team::size());
    const Index strips = std::clamp<Index>(c.cols() / narrowest_strip, 1, pieces), cuts = pieces / strips;
    const auto left_of = [&](Index k) {
        return k == strips ? c.cols()
                           : static_cast<Index>(rows - std::sqrt(rows * rows - 2 * area * k / strips));
    };
    parallel_for(strips * cuts, [&](Index piece) {
        const Index left = left_of(piece / cuts), width = left_of(piece / cuts + 1) - left,
                    cut = piece % cuts;
        const auto top_of = [&](Index k) {
            if (k == 0) return left;
            const Index height = std::max(width, (c.rows() - left) * k / cuts) + trapezoid_overrun - 1;
            return std::min(left + height / trapezoid_overrun * trapezoid_overrun, c.rows());
        };
        const Index top = top_of(cut), height = top_of(cut + 1) - top;
        subtract_trapezoid<E>(c.block(top, left, height, width), x.row_range(top, height),
                              m.row_range(left, width), start,
                              cut == 0 ? Shape::trapezoid : Shape::rectangle);
    });
}

/// X = Ã (P L)⁻ᴴ D⁻¹, in the type T.
template <class T, class E>
void divide(View<E> x, Pivoted<T> leaf, Method method, const BlockDiagonal<T>& d, Index first) {
    if (x.empty()) return;
    Matrix<T> conjugated;
    if (method == Method::ldlt) {
        conjugated = Pivoted<T>{leaf.l}.expanded();
        conjugate<T>(conjugated);
    }
    const auto solve = [&](View<T> rows) {
        solve_triangular<T>(method == Method::ldlt ? conjugated : leaf.l, adj(rows));
        if (has_block_diagonal(method)) d.solve(adj(rows), first, true);
    };
    const auto divide_rows = [&](View<E> rows) {
        if constexpr (std::is_same_v<T, E>)
            if (leaf.pivots == nullptr) return solve(rows);
        const Matrix<T> copy(rows.rows(), rows.cols());
        for (Index j = 0; j < rows.cols(); ++j)
            convert<T, E>(rows.col_range(leaf.pivots != nullptr ? leaf.pivots[j] : j, 1),
                          copy.col_range(j, 1));
        solve(copy);
        convert<E, T>(copy, rows);
    };
    constexpr Index rows_in_cache = 128;
    parallel_ranges(x.rows(), 2 * rows_in_cache, [&](Index begin, Index end) {
        for (Index top = begin; top < end; top += rows_in_cache)
            divide_rows(x.row_range(top, std::min(rows_in_cache, end - top)));
    });
}

template <class T>
Index leading_zero_columns(ConstView<T> x) {
    for (Index j = 0; j < x.cols(); ++j) {
        const T* column = x.data() + j * x.ld();
        if (std::any_of(column, column + x.rows(), [](T entry) { return entry != T(0); })) return j;
    }
    return x.cols();
}

}  // namespace

template <class T, class E>
void Panel<T, E>::factor() {
    factor(front_.pivot_clusters());
    for (Index i = 0; i < count_ && front_.pivots() > 0; ++i) store(arrays_[i], results_.columns[i]);
}

/// The columns of the first clusters are factored, and update those of the last.
template <class T, class E>
void Panel<T, E>::factor(std::span<const Cluster> clusters) {
    if (clusters.empty()) return;
    const Cluster& last = clusters.back();
    if (clusters.size() == 1) return last.is_leaf() ? factor_leaf(last) : factor(last.sons());

    factor(clusters.first(clusters.size() - 1));
    const Index begin = clusters.front().begin - front_.first, middle = last.begin - front_.first;
    Arrays<E> later;
    for (Index i = 0; i < count_; ++i)
        later[i] = arrays_[i].block(middle, middle, arrays_[i].rows() - middle, last.size);
    subtract(later, middle, begin, middle - begin, Start::from_c);
    factor(clusters.last(1));
}

template <class T, class E>
void Panel<T, E>::update(const Arrays<E>& border) const {
    subtract(border, front_.pivots(), 0, front_.pivots(), Start::from_zero);
}

/// C −= X Mᴴ for each triangle X with its mirror M, from the given rows and columns of the panel.
template <class T, class E>
void Panel<T, E>::subtract(const Arrays<E>& c, Index first_row, Index first_col, Index cols,
                           Start start) const {
    if (c[0].empty()) return;
    const Method method = shared_.rule.method;
    const Index passes = (cols + most_trapezoid_columns<E> - 1) / most_trapezoid_columns<E>;
    for (Index pass = 0; pass < passes; ++pass) {
        const Index left = first_col + pass * cols / passes,
                    width = first_col + (pass + 1) * cols / passes - left;
        for (Index i = 0; i < count_; ++i) {
            const ConstView<E> x = arrays_[i].block(first_row, left, c[i].rows(), width);
            ConstView<E> m = arrays_[count_ - 1 - i].block(first_row, left, c[i].cols(), width);
            Matrix<E> with_d;
            const Index at = front_.first + left;
            if (method == Method::ldlt || (method == Method::ldlh && !shared_.d.is_identity(at, width))) {
                with_d = Matrix<E>(m.rows(), width);
                mirror_columns<T, E>(m, shared_.d, at, with_d);
                m = with_d;
            }
            subtract_together<E>(c[i], x, m, pass == 0 ? start : Start::from_c);
        }
    }
}

template <class T, class E>
void Panel<T, E>::factor_leaf(const Cluster& s) {
    const Index first = s.begin - front_.first, end = first + s.size;
    shared_.progress.advance(s.size);
    Arrays<E> below;
    for (Index i = 0; i < count_; ++i)
        below[i] = arrays_[i].block(end, first, arrays_[i].rows() - end, s.size);

    Matrix<T> leaf = Matrix<T>::zero(s.size, s.size);
    for (Index j = 0; j < s.size; ++j)
        for (Index i = j; i < s.size; ++i) {
            if (count_ == 2) leaf(j, i) = conj(T(arrays_[1](first + i, first + j)));
            leaf(i, j) = T(arrays_[0](first + i, first + j));
        }
    const BorderSketch<T> border = [&](Index i) {
        Random random(s.id);
        return product<T>(random_matrix<T>(heuristic::border_rows, below[i].rows(), random),
                          widened<T, E>(below[i]));
    };
    Pivots<T>& pivots = results_.pivots;
    const Index replaced_before = length(pivots.replaced);
    const DiagonalLeaves<T> leaves =
        h2::factor_leaf(s, std::move(leaf), shared_.rule, border, shared_.d, pivots);

    for (Index i = 0; i < count_; ++i) {
        divide<T, E>(below[i], leaves[count_ - 1 - i], shared_.rule.method, shared_.d, s.begin);
        Columns<T>& columns = results_.columns[i];
        columns.diagonals.push_back(
            {s.id,
             Stored<T>(columns.arenas.front(), leaves[i].l, budget::rounding * shared_.rule.rounding, true),
             nullptr});
        if (leaves[i].pivots == nullptr) continue;
        auto* order = columns.arenas.front().template allocate<std::int32_t>(s.size);
        std::copy_n(leaves[i].pivots, s.size, order);
        columns.diagonals.back().pivots = order;
    }

    for (Replacement<T>& replaced : std::span(pivots.replaced).subspan(replaced_before))
        for (Index i = 0; i < count_ && !below[i].empty(); ++i) {
            const E* column = &below[i](0, leaves.step_of(replaced.row - s.begin));
            const E* strongest = std::ranges::max_element(column, column + below[i].rows(), {},
                                                          [](E x) { return std::norm(x); });
            if (*strongest != E(0))
                replaced.partner =
                    narrow(std::max<Index>(replaced.partner, position(end + (strongest - column))));
        }
}

/// The rows that lie in one leaf of the tree are stored together, since a solve reads them together. Those of
/// a large panel are shared among tasks.
template <class T, class E>
void Panel<T, E>::store(ConstView<E> x, Columns<T>& columns) const {
    List<Index> tops;
    for (Index row = 0; row < x.rows(); ++row)
        if (row == 0 || shared_.leaf_ids[position(row)] != shared_.leaf_ids[position(row - 1)])
            tops.push_back(row);
    const Index count = length(tops);
    tops.push_back(x.rows());

    const Index tasks = std::clamp<Index>(x.size() / stored_entries, 1, Team::size());
    std::vector<Columns<T>> of_others(tasks - 1);
    parallel_for(tasks, [&](Index task) {
        for (Index k = task; k < count; k += tasks)
            store_rows(x, tops[k], tops[k + 1], task == 0 ? columns : of_others[task - 1]);
    });
    for (Columns<T>& other : of_others) columns.append(std::move(other));
}

/// Cuts the rows top … bottom − 1 into the windows of their blocks.
template <class T, class E>
void Panel<T, E>::store_rows(ConstView<E> x, Index top, Index bottom, Columns<T>& columns) const {
    const auto leaf_at = [&](Index at) -> const Cluster& {
        return shared_.tree.clusters[shared_.leaf_ids[at]];
    };
    const Index first = position(top), height = position(bottom - 1) + 1 - first;
    const Cluster& t = leaf_at(first);
    List<Index> places;
    for (Index i = top; i < bottom && height > bottom - top; ++i) places.push_back(position(i) - first);

    for (Index at = front_.first; at < std::min(first, front_.domain->end()); at = leaf_at(at).end()) {
        const Cluster& s = leaf_at(at);
        const ConstView<E> block = x.block(top, at - front_.first, bottom - top, s.size);
        const Index first_col = leading_zero_columns(block);
        if (first_col == s.size) continue;
        const ConstView<E> present = block.col_range(first_col, s.size - first_col);
        const Matrix<T> window =
            places.empty() ? widened<T, E>(present) : Matrix<T>::zero(height, present.cols());
        for (Index j = 0; j < present.cols() && !places.empty(); ++j)
            for (Index i = 0; i < present.rows(); ++i)
                window(places[i], j) = T(present.data()[i + j * present.ld()]);
        const Stored<T> entries(columns.arenas.front(), window, budget::rounding * shared_.rule.rounding);
        columns.below.push_back({t.id, {s.id, narrow(first - t.begin), narrow(first_col), entries}});
    }
}

template class Panel<double, double>;
template class Panel<double, Single<double>>;
template class Panel<Complex, Complex>;
template class Panel<Complex, Single<Complex>>;

}  // namespace h2::frontal
