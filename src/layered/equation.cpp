#include "layered/equation.hpp"

#include "matrix/vectors.hpp"

namespace h2::layered {
namespace {

bool is_constant(const std::vector<double>& d) {
    const auto verdicts = Chunks(length(d)).collect([&](Index first, Index count) {
        const auto is_alike = [&](double x) { return std::abs(x - d.front()) <= 4 * epsilon * x; };
        return std::ranges::all_of(std::span(d).subspan(first, count), is_alike);
    });
    return std::all_of(verdicts.data(), verdicts.data() + verdicts.size(), std::identity());
}

}  // namespace

template <class T>
Equation<T>::Equation(const H2Matrix<T>& a, const Scaling& scales, const Rule& given)
    : rule(given), a_(a), scales_(scales), is_symmetric_(given.method != Method::lu) {
    if (a.rows() > 0 && is_constant(scales.rows) && is_constant(scales.cols)) {
        factor_ = scales.rows.front() * scales.cols.front();
        return;
    }
    parallel_for(a.hermitian && is_symmetric_ ? 1 : 2, [&](Index side) {
        rebased_[side] = orthonormalize(a.partition.rows(), a.basis(Side(side)), scales.factors(Side(side)));
    });
}

template <class T>
const ClusterBasis<T>& Equation<T>::basis(Index side) const {
    return factor_ ? a_.basis(Side(side)) : rebased(side).basis;
}

template <class T>
void Equation<T>::read_values(BlockRef<T> block, View<T> x) const {
    copy(block.values(), x);
    if (a_.folded && block.is_adjoint()) conjugate(x);
}

template <class T>
void Equation<T>::read_coupling(BlockRef<T> block, Index side, View<T> s) const {
    if (factor_) {
        read_values(block, s);
        if (*factor_ != 1) scale(s, *factor_);
        return;
    }
    const Matrix<T> given(block.coupling().rows(), block.coupling().cols());
    read_values(block, given);
    const Matrix<T> left = product<T>(rebased(side).change[block.t().id], given);
    gemm<T>(1, left, adj(rebased(1 - side).change[block.s().id]), 0, s);
}

template <class T>
void Equation<T>::read_entries(BlockRef<T> block, Index side, View<T> x) const {
    read_values(block, x);
    if (factor_ == 1.0) return;
    scale_rows(x, &scales_[Side(side)][block.t().begin]);
    scale_rows(adj(x), &scales_[Side(1 - side)][block.s().begin]);
}

/// Mᴴ is D Lᴴ or D Lᵀ.
template <class T>
Matrix<T> Equation<T>::mirrored(ConstView<T> l, const BlockDiagonal<T>& d) const {
    Matrix<T> m(l);
    if (conjugates()) conjugate<T>(m);
    d.multiply(adj(m), 0, false);
    return m;
}

template class Equation<double>;
template class Equation<Complex>;

}  // namespace h2::layered
