#include "algebra/product.hpp"

#include "algebra/eager/eager.hpp"
#include "algebra/operand.hpp"
#include "krylov/norm.hpp"
#include "support/progress.hpp"
#include "update/accumulator.hpp"
#include "update/block_source.hpp"
#include "update/growing_basis.hpp"
#include "update/magnitude.hpp"
#include "update/recompress.hpp"

namespace h2 {
namespace {

/// Sends accumulators down the block tree, and turns those of its leaves into blocks.
template <class T>
struct Descent {
    const Frame<T>& frame;
    const Partition& partition;
    Progress& progress;

    /// With `lower_only`, the block lies on the diagonal of a Hermitian matrix.
    std::unique_ptr<Block<T>> block(Accumulator<T> sum, bool lower_only) const {
        const Cluster &t = sum.t(), &s = sum.s();
        const BlockKind kind = sum.source_kind().value_or(partition.kind(t, s));
        if (kind != BlockKind::subdivided || sum.is_zero()) progress.advance(Index{t.size} * s.size);
        if (sum.is_zero()) return nullptr;

        auto b = std::make_unique<Block<T>>(t, s, kind);
        if (kind == BlockKind::subdivided) {
            for (int i = 0; i < t.parts(); ++i)
                for (int j = 0; j < s.parts(); ++j)
                    b->slot(i, j) = block(
                        lower_only && j > i ? Accumulator<T>(t.part(i), s.part(j)) : sum.split(frame, i, j),
                        lower_only && i == j);
            const bool zero =
                std::all_of(b->sons.begin(), b->sons.end(), [](const auto& son) { return !son; });
            return zero ? nullptr : std::move(b);
        }
        Window window;
        b->entries = kind == BlockKind::far ? sum.resolve(frame) : sum.to_dense(frame, window);
        if (b->entries.empty()) return nullptr;
        if (kind == BlockKind::dense) b->entries = window.expand(std::move(b->entries), t, s);
        if (lower_only) make_hermitian(b->entries);
        return b;
    }

    static void make_hermitian(View<T> a) {
        for (Index j = 0; j < a.cols(); ++j) {
            a(j, j) = std::real(a(j, j));
            for (Index i = 0; i < j; ++i) a(i, j) = conj(a(j, i));
        }
    }
};

template <class T>
void set_cores(const Cluster& r, Operand<T>& x, const Operand<T>& partner) {
    for (const Cluster& son : r.sons()) set_cores(son, x, partner);
    x.set_cores(r, partner.column_basis(), partner.column_weight(r));
}

}  // namespace

template <class T>
H2Matrix<T> plus_product(const H2Matrix<T>& z, Scalar<T> alpha, Oriented<T> x, Oriented<T> y,
                         const Options& options) {
    constexpr Index norm_steps = 2;
    const double x_norm = std::abs(alpha) * estimate_norm(as_map(x), norm_steps),
                 y_norm = estimate_norm(as_map(y), norm_steps);
    if (x_norm == 0 || y_norm == 0) return z.clone();
    if (!is_finite(x_norm * y_norm))
        fail(Status::not_finite, "the product overflows; scale the matrices down");
    const double largest =
        std::max(magnitude(z).entry, std::abs(alpha) * estimate_largest_entry(as_map(x) * as_map(y)));
    const double tau = options.tolerance * largest / 2;

    const bool hermitian =
        z.hermitian && std::imag(alpha) == 0 && &x.a == &y.a && (x.adjoint != y.adjoint || x.a.hermitian);
    if (options.schedule == Schedule::eager) return eager::plus_product(z, alpha, x, y, hermitian, options);
    H2Matrix<T> sum(z.partition, hermitian);
    sum.basis(row_side) = z.basis(row_side).clone();
    if (!hermitian) sum.basis(col_side) = z.basis(col_side).clone();
    {
        // Accumulators subtract left · rightᴴ.
        Operand<T> left(x, -alpha, sum.basis(row_side), y_norm, tau),
            right(adj(y), 1, sum.basis(col_side), x_norm, tau);
        set_cores(x.tree(col_side)->root(), left, right);
        set_cores(x.tree(col_side)->root(), right, left);

        const BlockSource<T> source(z.blocks(), {}, {});
        const Frame<T> frame{sum.basis(row_side), sum.basis(col_side), source, tau};
        Accumulator<T> all(z.partition.rows().root(), z.partition.cols().root(), source.root());
        all.subtract(left.root(), right.root());
        Progress progress(options, "multiply", z.rows() * z.cols());
        sum.root = Descent<T>{frame, z.partition, progress}.block(std::move(all), hermitian);
    }
    pad_couplings(sum);
    recompress(sum, {tau});
    sum.tolerance = std::max({options.tolerance, z.tolerance, x.a.tolerance, y.a.tolerance});
    return sum;
}

template H2Matrix<double> plus_product(const H2Matrix<double>&, double, Oriented<double>, Oriented<double>,
                                       const Options&);
template H2Matrix<Complex> plus_product(const H2Matrix<Complex>&, Complex, Oriented<Complex>,
                                        Oriented<Complex>, const Options&);

}  // namespace h2
