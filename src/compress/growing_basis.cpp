#include "compress/growing_basis.hpp"

#include <mutex>

namespace h2 {
namespace {

/// The lock of the Ê of a cluster's sons. All families of all bases share a table of them.
std::mutex& family_lock(const void* basis, const Cluster* father) {
    struct alignas(64) Lock {
        std::mutex mutex;
    };
    static constinit std::array<Lock, 509> locks;
    const std::uintptr_t family =
        reinterpret_cast<std::uintptr_t>(basis) + (father != nullptr ? father->id : 0);
    return locks[family % locks.size()].mutex;
}

/// Makes room in the father's Ê for columns of V_t in which it has no part.
template <class T>
void pad_father(ClusterBasis<T>& v, const Cluster& t, Index added) {
    if (t.father == nullptr || v.rank(*t.father) == 0) return;
    Matrix<T>& father = v.storage(*t.father);
    const Index above = v.offset(*t.father, t.birth_order() + 1), below = father.rows() - above;
    Matrix<T> longer = padded(father.row_range(0, above), father.rows() + added, father.cols());
    copy(father.row_range(above, below), longer.row_range(above + added, below));
    father = std::move(longer);
}

}  // namespace

template <class T>
void widen(ClusterBasis<T>& v, const Cluster& t, Matrix<T> wider) {
    if (wider.cols() <= v.rank(t)) return;
    // It reads the ranks of t's brothers, and replaces the Ê of its father, whose rank its uncles read.
    std::mutex& own = family_lock(&v, t.father);
    std::mutex& above = t.father != nullptr ? family_lock(&v, t.father->father) : own;
    const std::lock_guard first(*std::min(&own, &above));
    std::unique_lock second(*std::max(&own, &above), std::defer_lock);
    if (&own != &above) second.lock();
    pad_father(v, t, wider.cols() - v.rank(t));
    v.storage(t) = std::move(wider);
}

template <class T>
Matrix<T> extend(ClusterBasis<T>& v, const Cluster& t, ConstView<T> c, double tau) {
    assert(c.rows() == v.span(t));
    QR<T> f = extended_range(v.stacked(t), c, tau);
    if (f.rank() > 0) widen(v, t, std::move(f.q));
    return std::move(f.r);
}

#define H2_INSTANTIATE(T)                                             \
    template void widen(ClusterBasis<T>&, const Cluster&, Matrix<T>); \
    template Matrix<T> extend(ClusterBasis<T>&, const Cluster&, ConstView<T>, double);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)

}  // namespace h2
