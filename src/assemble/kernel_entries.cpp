#include "assemble/kernel_entries.hpp"

namespace h2 {
namespace {

Symmetry symmetry_of(const Partition& partition, Kernel kernel, Complex shift) {
    if (&partition.rows() != &partition.cols()) return Symmetry::general;
    return has_complex_values(kernel) || shift.imag() != 0 ? Symmetry::symmetric : Symmetry::hermitian;
}

/// A bound on the distance between a row's point and a column's.
double extent(const ClusterTree& a, const ClusterTree& b) {
    if (a.size() == 0 || b.size() == 0) return 0;
    double sum = 0;
    for (int d = 0; d < a.dim; ++d)
        sum += std::max(a.upper(a.root())[d] - b.lower(b.root())[d],
                        b.upper(b.root())[d] - a.lower(a.root())[d]);
    return sum;
}

RadialFunction fastest_radial(const Partition& partition, Kernel kernel, double length) {
    static const std::vector<RadialFunction> simd = simd_radials();
    const double reach = extent(partition.rows(), partition.cols()) / length;
    const bool in_range = reach > 1e-100 && reach < simd_reach(kernel) && is_finite(1 / length);
    return in_range && !simd.empty() ? simd.front() : plain_radial;
}

/// One row for each position, one column for each dimension.
Matrix<double> coordinates(const ClusterTree& tree, Selection positions) {
    Matrix<double> x(length(positions), tree.dim);
    const Index dim = tree.dim, count = x.rows();
    const double* points = tree.points.data();
    for (Index d = 0; d < dim; ++d)
        std::ranges::transform(positions, x.data() + d * count,
                               [&](Index at) { return points[at * dim + d]; });
    return x;
}

}  // namespace

template <class T>
KernelEntries<T>::KernelEntries(const Partition& partition, Kernel kernel, double length, T shift,
                                Index index_base)
    : Entries<T>(partition, symmetry_of(partition, kernel, shift), index_base),
      kernel_(kernel),
      length_(length),
      shift_(shift),
      radial_(fastest_radial(partition, kernel, length)) {}

template <class T>
void KernelEntries<T>::fill(Selection rows, Selection cols, View<T> block) const {
    const Matrix<double> x = coordinates(this->partition().rows(), rows),
                         y = coordinates(this->partition().cols(), cols);
    auto* values = reinterpret_cast<double*>(block.data());
    radial_({kernel_, length_, x.cols(), x.rows(), y.rows(), x.data(), y.data(), values});
    if (is_complex<T> && !has_complex_values(kernel_))
        for (Index i = block.size() - 1; i >= 0; --i) block.data()[i] = T(values[i]);

    if (radial_ == plain_radial)
        this->require_finite(rows, cols, block);  // Within the SIMD reach, all is finite.
    if (shift_ != T(0)) add_shift(rows, cols, block);
}

template <class T>
void KernelEntries<T>::add_shift(Selection rows, Selection cols, View<T> block) const {
    // One of the two lists usually lies within a cluster that the other avoids.
    const auto [first_row, last_row] = std::ranges::minmax(rows);
    const auto [first_col, last_col] = std::ranges::minmax(cols);
    const auto shared = [low = std::max(first_row, first_col),
                         high = std::min(last_row, last_col)](Index at) { return low <= at && at <= high; };
    if (std::ranges::none_of(rows, shared)) return;
    for (Index j = 0; j < block.cols(); ++j)
        if (shared(cols[j]))
            for (Index i = 0; i < block.rows(); ++i)
                if (rows[i] == cols[j]) block(i, j) += shift_;
}

template class KernelEntries<double>;
template class KernelEntries<Complex>;

}  // namespace h2
