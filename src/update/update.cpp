#include "update/update.hpp"

#include "compress/ordinary.hpp"
#include "compress/recompress.hpp"
#include "update/local_update.hpp"

namespace h2 {
namespace {

/// An update as Q_x C Q_yᴴ, with orthonormal Q_x and Q_y. A Hermitian one has no Q_y of its own.
template <class T>
struct OrthonormalTerm {
    Matrix<T> x, core, y;
    bool hermitian;
};

/// The rounding error to be expected in X Yᴴ and in its inner products with unit vectors.
template <class T>
double rounding_level(ConstView<T> x, ConstView<T> y) {
    double size = 0;
    for (Index j = 0; j < x.cols(); ++j)
        size = std::hypot(size, norm(x.col_range(j, 1)) * norm(y.col_range(j, 1)));
    if (!(size < epsilon * std::numeric_limits<double>::max()))
        fail(Status::not_finite, "the product of x and y overflows; scale them down");
    return epsilon * (16 + std::sqrt(x.rows())) * size;
}

/// With X = Q R and P = Y Rᴴ, the update Q Pᴴ is Hermitian exactly if P = Q (Pᴴ Q).
template <class T>
OrthonormalTerm<T> orthonormal_term(ConstView<T> x, ConstView<T> y, bool try_hermitian) {
    const double rounding = rounding_level(x, y);
    QR<T> left = qr(x);
    const Matrix<T> p = product<T>(y, adj(left.r));
    if (try_hermitian) {
        const Matrix<T> c = product<T>(adj(p), left.q), defect = p.clone();
        add_product<T>(defect, -1, left.q, c);
        if (norm<T>(defect) <= rounding) {
            Matrix<T> mean(adj(c));
            add(mean, 1, c);
            scale(mean, 0.5);
            return {.x = std::move(left.q), .core = std::move(mean), .y = {}, .hermitian = true};
        }
    }
    QR<T> right = qr<T>(p);
    return {
        .x = std::move(left.q), .core = Matrix<T>(adj(right.r)), .y = std::move(right.q), .hermitian = false};
}

/// Of X C Yᴴ for orthonormal X and Y. Its largest entry is sought in its longest row.
template <class T>
Magnitude magnitude(ConstView<T> x, ConstView<T> c, ConstView<T> y) {
    const double unit = norm_from_below(c);
    const Matrix<T> rows = product(adj(c), adj(x));
    scale(rows, 1 / unit);
    List<double> lengths(rows.cols());
    squared_column_norms<T>(rows, lengths.data());
    const Index longest = std::max_element(lengths.begin(), lengths.end()) - lengths.begin();
    return {unit * max_abs<T>(product<T>(y, rows.col_range(longest, 1))), unit};
}

/// Of the blocks that the update meets, and of the diagonal blocks of the leaves that it touches, unless they
/// have an entry above the limit.
template <class T>
Magnitude magnitude(const H2Matrix<T>& a, const Patch<T>& x, const Patch<T>& y, double limit) {
    Magnitude near;
    for_each_touched(a.root, a.partition.rows().root(), a.partition.cols().root(), x.root(), y.root(),
                     [&](const auto& slot, const Cluster& t, const Cluster& s, auto* row, auto* col) {
                         const bool diagonal = a.partition.is_square() && t.id == s.id;
                         if (slot && (diagonal || (row && col))) near.include(magnitude(*slot).up_to(limit));
                     });
    return near;
}

/// Rows of each kind that are sampled to tell huge entries. They must cost less than the smallest update.
constexpr Index sampled_rows = 16;

/// From the near field of A, in rows from all over it and from those that are updated.
template <class T>
Ordinary ordinary_in_matrix(const H2Matrix<T>& a, Side side, Selection updated, double largest) {
    Random random;
    List<std::int32_t> rows = spread(a.partition.tree(side)->size(), sampled_rows, random);
    for (const Index i : spread(length(updated), sampled_rows / 4, random)) rows.push_back(updated[i]);
    std::erase_if(rows, [&](Index i) { return !is_in_far_field(a, side, i); });
    return ordinary(row_sizes<T>(side == row_side ? a.blocks() : adj(a.blocks()), rows, {}, largest));
}

/// From a random submatrix of X C Yᴴ.
template <class T>
Ordinary ordinary_in_term(ConstView<T> x, ConstView<T> c, ConstView<T> y) {
    Random random;
    const auto some_rows = [&](ConstView<T> z) {
        List<ConstView<T>> rows;
        for (const Index i : spread(z.rows(), sampled_rows, random)) rows.push_back(z.row_range(i, 1));
        return stack<T>(rows, z.cols());
    };
    const auto of_rows = [](ConstView<T> block) {
        List<double> sizes;
        for (Index i = 0; i < block.rows(); ++i) sizes.push_back(max_abs(block.row_range(i, 1)));
        return ordinary(std::move(sizes));
    };
    const Matrix<T> left = some_rows(x), right = some_rows(y), block = product<T>(left, c, adj(right));
    return stricter(of_rows(block), of_rows(adj(block.view())));
}

/// The bases above the update keep the tolerance, and stay orthonormal to rounding.
UpdateRule rule_for(const Magnitude& size, Index clusters, const Options& options) {
    const Truncation truncation = size.truncation(options, clusters, budget::update);
    const double drift =
        std::clamp(options.tolerance / std::sqrt(clusters), budget::least_drift, budget::most_drift);
    const double least = truncation.control == ErrorControl::normwise ? size.norm : 1;
    return {truncation, std::max(truncation.threshold / drift, least)};
}

template <class T>
void update(H2Matrix<T>& a, std::span<const std::int32_t> rows, const OrthonormalTerm<T>& term,
            std::span<const std::int32_t> cols, const Options& options) {
    Patch<T> x(a.partition.rows(), rows, term.x);
    std::optional<Patch<T>> own_y;
    Patch<T>& y = a.hermitian ? x : own_y.emplace(a.partition.cols(), cols, term.y);
    Magnitude whole = magnitude(a, x, y, std::numeric_limits<double>::infinity());
    whole.include(magnitude<T>(x.x(), term.core, y.x()));

    // A huge update must not wipe out the far blocks that A has. If it has none, those of the term are at
    // stake.
    Ordinary found = ordinary_in_matrix(a, row_side, rows, whole.entry);
    if (!a.hermitian) found = stricter(found, ordinary_in_matrix(a, col_side, cols, whole.entry));
    if (!found.is_known()) found = ordinary_in_term<T>(x.x(), term.core, y.x());
    Magnitude size = whole;
    if (options.error_control == ErrorControl::normwise && whole.entry > found.limit) {
        size = magnitude(a, x, y, found.limit);
        size.include({found.entry, found.entry});
    }

    Progress progress(options, "update", length(rows) + (a.hermitian ? 0 : length(cols)));
    const UpdateRule rule = rule_for(size, x.cluster_count() + y.cluster_count(), options);
    if (add_low_rank<T>(a, x, term.core, y, rule, &progress))
        a.tolerance = std::max(a.tolerance, options.tolerance);
}

}  // namespace

template <class T>
void update(AnyMatrix<T>& a, const ScatteredRows<T>& x, const ScatteredRows<T>& y, const Options& options) {
    if (x.values.empty() || y.values.empty()) return;
    const OrthonormalTerm<T> term =
        orthonormal_term<T>(x.values, y.values, a.hermitian() && x.positions == y.positions);
    if (max_abs<T>(term.core) <= std::numeric_limits<double>::min()) return;
    if (a.blocks() != nullptr && !a.is_folded() && a.hermitian() == term.hermitian)
        return update(*a.blocks(), x.positions, term, y.positions, options);

    H2Matrix<T> converted = a.sparse() != nullptr ? to_blocks(*a.sparse()) : a.blocks()->general();
    if (converted.hermitian != term.hermitian) converted = converted.general();
    update(converted, x.positions, term, y.positions, options);
    fold_if_symmetric(converted);
    a = std::move(converted);
}

template <class T>
void recompress(AnyMatrix<T>& any, const Options& options) {
    if (any.blocks() == nullptr) return;
    H2Matrix<T>& a = *any.blocks();
    Progress progress(options, "recompression", a.rows() + (a.is_mirrored() ? 0 : a.cols()));
    Magnitude size = magnitude(a);
    if (options.error_control == ErrorControl::normwise) size.include({0, norm_from_below(a)});
    Index clusters = 0;
    for (const Side side : {row_side, col_side})
        for (const Cluster& t : a.partition.tree(side)->clusters) clusters += a.basis(side).rank(t) > 0;
    if (!is_finite(size.norm)) fail(Status::not_finite, "the norm of a overflows; scale it down");
    if (options.error_control == ErrorControl::normwise) size = ordinary_magnitude<T>({{1, {a}}}, a, size);
    recompress(a, size.truncation(options, clusters, budget::recompression), true, &progress);
    if (clusters > 0) a.tolerance = std::max(a.tolerance, options.tolerance);
}

#define H2_INSTANTIATE(T)                                                                                  \
    template void update(AnyMatrix<T>&, const ScatteredRows<T>&, const ScatteredRows<T>&, const Options&); \
    template void recompress(AnyMatrix<T>&, const Options&);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)

}  // namespace h2
