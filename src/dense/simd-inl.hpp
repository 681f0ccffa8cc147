// What the files of SIMD kernels share.
// Highway includes it once for each instruction set, so its guard toggles.
#if defined(H2_DENSE_SIMD) == defined(HWY_TARGET_TOGGLE)
#ifdef H2_DENSE_SIMD
#undef H2_DENSE_SIMD
#else
#define H2_DENSE_SIMD
#endif

#include <hwy/highway.h>

#include "support/types.hpp"

#define H2_UNROLLED _Pragma("GCC unroll 8")

#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3
HWY_BEFORE_NAMESPACE();
namespace h2::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Vec = hn::Vec<Tag>;
using Mask = hn::Mask<Tag>;
using Quad = hn::Vec<hn::FixedTag<double, 4>>;
constexpr Tag d;
constexpr hn::FixedTag<double, 4> quad;
constexpr Index lanes = hn::MaxLanes(d);

/// The lanes of the last vector of m rows.
HWY_INLINE Index tail_size(Index m) { return ((m - 1) & (lanes - 1)) + 1; }
HWY_INLINE Mask tail_of(Index m) { return hn::FirstN(d, tail_size(m)); }

/// Stores the first `count` lanes, at least one. AVX2's masked store takes dozens of micro-operations on
/// AMD's Zen 1 to 3, so there it is done in parts.
template <class D>
HWY_INLINE void store_first(Index count, hn::Vec<D> x, D tag, hn::TFromD<D>* p) {
#if HWY_TARGET == HWY_AVX3
    hn::BlendedStore(x, hn::FirstN(tag, count), tag, p);
#else
    static_assert(hn::MaxLanes(D()) == 4);
    constexpr hn::Half<D> half;
    if (count == 4) return hn::StoreU(x, tag, p);
    if (count >= 2) hn::StoreU(hn::LowerHalf(half, x), half, p);
    if (count == 3) p[2] = hn::GetLane(hn::UpperHalf(half, x));
    if (count == 1) p[0] = hn::GetLane(x);
#endif
}

/// Vector v of a run of V vectors, of which the last is cut by `tail`.
template <int V>
HWY_INLINE Vec load(const double* p, int v, Mask tail) {
    return v + 1 < V ? hn::LoadU(d, p + v * lanes) : hn::MaskedLoad(tail, d, p + v * lanes);
}

/// Stores N columns of m rows, which fill V vectors.
template <int V, int N>
HWY_INLINE void store(const Vec (&x)[N][V], Index m, double* p, Index ld) {
    const auto columns = [&](Index tail) HWY_ATTR __attribute__((always_inline)) {
        H2_UNROLLED for (int j = 0; j < N; ++j) H2_UNROLLED for (int v = 0; v < V; ++v) {
            double* to = p + j * ld + v * lanes;
            v + 1 < V ? hn::StoreU(x[j][v], d, to) : store_first(tail, x[j][v], d, to);
        }
    };
    if constexpr (lanes > 4) return columns(tail_size(m));
    switch (tail_size(m)) {  // One branch serves all columns.
        case 1: return columns(1);
        case 2: return columns(2);
        case 3: return columns(3);
        default: return columns(4);
    }
}

/// Calls Kernel::run<N> with N = n, for 1 ≤ n ≤ Most.
template <class Kernel, int Most, class... Arguments>
HWY_INLINE void run_with(Index n, const Arguments&... arguments) {
    if constexpr (Most > 1)
        if (n < Most) return run_with<Kernel, Most - 1>(n, arguments...);
    Kernel::template run<Most>(arguments...);
}

template <int V, int N>
HWY_INLINE void clear(Vec (&sum)[N][V]) {
    H2_UNROLLED for (int j = 0; j < N; ++j) H2_UNROLLED for (int v = 0; v < V; ++v) sum[j][v] = hn::Zero(d);
}

/// The lane sums of four vectors.
HWY_INLINE auto lane_sums(const Vec (&x)[4]) {
    const auto fold = [&](int j) HWY_ATTR {
#if HWY_TARGET == HWY_AVX3
        return hn::LowerHalf(quad, x[j]) + hn::UpperHalf(quad, x[j]);
#else
        return x[j];
#endif
    };
    const auto ab = hn::InterleaveLower(quad, fold(0), fold(1)) + hn::InterleaveUpper(quad, fold(0), fold(1));
    const auto cd = hn::InterleaveLower(quad, fold(2), fold(3)) + hn::InterleaveUpper(quad, fold(2), fold(3));
    return hn::ConcatLowerLower(quad, cd, ab) + hn::ConcatUpperUpper(quad, cd, ab);
}

}  // namespace h2::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
#endif
