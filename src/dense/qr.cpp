#include "dense/qr.hpp"

#include <numeric>

#include "dense/lapack.hpp"
#include "dense/product.hpp"

namespace h2 {
namespace {

/// Left-looking Gram-Schmidt with column pivoting: only the pivot column is orthogonalised, and the others'
/// norms are downdated. When those have lost most of their digits, the remainder is formed and measured
/// afresh.
template <class T>
class RangeFinder {
public:
    /// Starts from the orthonormal columns of `known`. `total` is ‖C‖_F², and `norms` its terms by column.
    RangeFinder(ConstView<T> known, ConstView<T> c, Matrix<double> norms, double total)
        : q_(c.rows(), std::min(c.rows(), known.cols() + c.cols())),
          rh_(c.cols(), q_.cols()),
          work_(q_.cols(), 1),
          rest_(c),
          norms_(std::move(norms)),
          remaining_(total),
          measured_(total),
          noise_(abs2(4 * epsilon) * total) {
        if (known.cols() == 0) return;
        rank_ = known.cols();
        copy(known, q_.col_range(0, rank_));
        gemm<T>(1, adj(c), known, 0, rh_.col_range(0, rank_));
        measure();
    }

    void run(double tau, List<Index>* pivots) {
        const double goal = std::max(tau * tau, noise_);
        while (rank_ < q_.cols()) {
            if (remaining_ < trusted * measured_ && goal < trusted * measured_) measure();
            if (!(remaining_ > goal)) break;
            const Index pivot =
                std::max_element(norms_.data(), norms_.data() + norms_.rows()) - norms_.data();
            if (append(pivot) && pivots != nullptr) pivots->push_back(pivot);
        }
    }

    QR<T> result() const {
        return {Matrix<T>(q_.col_range(0, rank_)), Matrix<T>(adj(rh_.col_range(0, rank_)))};
    }

private:
    static constexpr double trusted =
        1e-12;  ///< Downdated squares are good to a few digits down to this ratio.

    void measure() {
        if (own_rest_.empty()) own_rest_ = Matrix<T>(rest_);
        rest_ = own_rest_;
        const Index fresh = rank_ - removed_;
        add_product(own_rest_, -1, q_.col_range(removed_, fresh), adj(rh_.col_range(removed_, fresh)));
        removed_ = rank_;
        remaining_ = measured_ = squared_column_norms(rest_, norms_.data());
    }

    /// False if the column turns out to be rounding error within the range of Q.
    bool append(Index pivot) {
        const View<T> old = q_.col_range(0, rank_), x = q_.col_range(rank_, 1), row = rh_.col_range(rank_, 1);
        const View<T> h = work_.row_range(0, rank_);
        const Index fresh = rank_ - removed_;
        copy(rest_.col_range(pivot, 1), x);
        add_product(x, -1, old.col_range(removed_, fresh), adj(rh_.block(pivot, removed_, 1, fresh)));
        double before = 0, after = 0;
        squared_column_norms(x, &before);
        gemm<T>(1, adj(old), x, 0, h);
        add_product(x, -1, old, h);
        squared_column_norms(x, &after);
        remaining_ -= std::exchange(norms_(pivot, 0), 0);
        if (!(after > before / 4)) {
            remaining_ = std::accumulate(norms_.data(), norms_.data() + norms_.rows(), 0.0);
            return false;
        }
        scale(x, 1 / std::sqrt(after));
        gemm<T>(1, adj(rest_), x, 0, row);
        double sum = 0;
        for (Index j = 0; j < norms_.rows(); ++j)
            sum += norms_(j, 0) = std::max(0.0, norms_(j, 0) - abs2(row(j, 0)));
        remaining_ = sum;
        ++rank_;
        return true;
    }

    Matrix<T> q_, rh_, work_;  ///< Q and Rᴴ, with room for the largest possible rank
    Index rank_ = 0, removed_ = 0;
    ConstView<T> rest_;  ///< C without its part in the first `removed_` columns of Q
    Matrix<T> own_rest_;
    Matrix<double> norms_;  ///< squared, of the columns of C − Q R
    double remaining_, measured_, noise_;
};

/// Extends `known` to Q with C ≈ Q R.
template <class T>
QR<T> find_range(ConstView<T> known, ConstView<T> c, double tau, List<Index>* pivots) {
    if (c.is_adjoint()) return find_range<T>(known, Matrix<T>(c), tau, pivots);
    Matrix<double> norms(c.cols(), 1);
    const double total = squared_column_norms(c, norms.data());
    if (total > 1e-200 && total < 1e200) {
        RangeFinder<T> finder(known, c, std::move(norms), total);
        finder.run(tau, pivots);
        return finder.result();
    }
    const double unit = max_abs(c);  // Its squares are out of range.
    if (!is_finite(unit))
        fail(Status::not_finite, "an intermediate result overflowed; scale the matrix down");
    if (unit <= std::numeric_limits<double>::min())
        return {Matrix<T>(known), Matrix<T>::zero(known.cols(), c.cols())};
    const Matrix<T> scaled(c);
    scale(scaled, 1 / unit);
    QR<T> f = find_range<T>(known, scaled, tau / unit, pivots);
    scale(f.r, unit);
    return f;
}

}  // namespace

template <class T>
QR<T> truncated_qr(ConstView<T> c, double tau, List<Index>* pivots) {
    return find_range<T>({nullptr, c.rows(), 0, 0}, c, tau, pivots);
}

template <class T>
Matrix<T> extend_range(Matrix<T>& q, ConstView<T> c, double tau) {
    if (q.cols() == c.rows()) return product(adj(q), c);
    QR<T> f = q.cols() == 0 ? truncated_qr(c, tau) : find_range<T>(q, c, tau, nullptr);
    if (f.rank() > q.cols()) q = std::move(f.q);
    return std::move(f.r);
}

template <class T>
QR<T> qr(ConstView<T> c) {
    const Matrix<T> balanced(c);
    List<double> units(c.cols());
    for (Index j = 0; j < c.cols(); ++j) {
        units[j] = norm(balanced.col_range(j, 1));
        if (units[j] > std::numeric_limits<double>::min()) scale(balanced.col_range(j, 1), 1 / units[j]);
    }
    QR<T> f = truncated_qr(balanced, 0);
    scale_rows(adj(f.r), units.data());
    return f;
}

template <class T>
QR<T> truncated_svd(ConstView<T> c, double tau) {
    // Pivoted QR first removes what is far below tau, which leaves the SVD a small matrix.
    constexpr double share = 0.1;
    QR<T> f = truncated_qr(c, share * tau);
    if (f.rank() == 0) return f;
    const Matrix<T> u = f.r.clone();
    const List<double> sigma = lapack::gesvd(u, true);
    Index rank = f.rank();
    for (double lost = share * share; rank > 0 && (lost += abs2(sigma[rank - 1] / tau)) <= 1;) --rank;
    return {product(f.q, u.col_range(0, rank)), product(adj(u.col_range(0, rank)), f.r)};
}

template <class T>
double spectral_norm(ConstView<T> c) {
    return c.empty() ? 0 : lapack::gesvd(Matrix<T>(c), false).front();
}

#define H2_INSTANTIATE(T)                                              \
    template QR<T> truncated_qr(ConstView<T>, double, List<Index>*);   \
    template Matrix<T> extend_range(Matrix<T>&, ConstView<T>, double); \
    template QR<T> qr(ConstView<T>);                                   \
    template QR<T> truncated_svd(ConstView<T>, double);                \
    template double spectral_norm(ConstView<T>);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)

}  // namespace h2
