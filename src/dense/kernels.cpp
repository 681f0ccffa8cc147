// Highway compiles this file once for each instruction set. The kernels need masked loads that cannot fault,
// so they exist for AVX2 and AVX-512; elsewhere BLAS serves.
#include "dense/kernels.hpp"

#include <algorithm>
#include <utility>

#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SSE4)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dense/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dense/simd-inl.hpp"

#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3
HWY_BEFORE_NAMESPACE();
namespace h2::HWY_NAMESPACE {
namespace {

// A tile of C lives in registers: 32 of them with AVX-512, 16 with AVX2.
constexpr int tile_vectors = lanes == 8 ? 4 : 2;
constexpr int tile_cols(int vectors) {
    return vectors == 1 || (lanes == 8 && vectors < 4) ? 8 : lanes == 8 ? 6 : 5;
}

/// sum += A B for V vectors of rows and N columns.
template <int V, int N>
HWY_INLINE void multiply(Index k, const double* a, Index lda, Mask tail, Strided b, Vec (&sum)[N][V]) {
    for (Index p = 0; p < k; ++p, a += lda, b.data += b.row_step) {
        Vec column[V];
        H2_UNROLLED for (int v = 0; v < V; ++v) column[v] = load<V>(a, v, tail);
        H2_UNROLLED for (int j = 0; j < N; ++j) {
            const Vec factor = hn::Set(d, b.data[j * b.col_step]);
            H2_UNROLLED for (int v = 0; v < V; ++v) sum[j][v] = hn::MulAdd(column[v], factor, sum[j][v]);
        }
    }
}

struct Product {
    Index m, n, k;
    double alpha, beta;
    const double* a;
    Index lda;
    Strided b;
    double* c;
    Index ldc;
};

template <int V>
struct ProductTile {
    template <int N>
    static HWY_NOINLINE void run(const Product& p, Index first) {
        const Mask tail = tail_of(p.m);
        Vec sum[N][V];
        clear(sum);
        multiply(p.k, p.a, p.lda, tail, {p.b.data + first * p.b.col_step, p.b.row_step, p.b.col_step}, sum);
        const Vec alpha = hn::Set(d, p.alpha), beta = hn::Set(d, p.beta);
        const Index ldc = p.ldc;
        double* c = p.c + first * ldc;
        // All loads come first: a load must wait for a masked store that it overlaps.
        H2_UNROLLED for (int j = 0; j < N; ++j) H2_UNROLLED for (int v = 0; v < V; ++v) sum[j][v] *= alpha;
        if (p.beta != 0) {
            H2_UNROLLED for (int j = 0; j < N; ++j) H2_UNROLLED for (int v = 0; v < V; ++v) {
                sum[j][v] = hn::MulAdd(beta, load<V>(c + j * ldc, v, tail), sum[j][v]);
            }
        }
        store(sum, p.m, c, ldc);
    }
};

struct ProductStrip {
    template <int V>
    static HWY_INLINE void run(const Product& p) {
        for (Index j = 0; j < p.n; j += tile_cols(V)) run_with<ProductTile<V>, tile_cols(V)>(p.n - j, p, j);
    }
};

/// How many of the remaining rows the next strip takes. Two middling strips beat a full and a thin one.
HWY_INLINE Index strip_rows(Index remaining) {
    if (remaining <= tile_vectors * lanes) return remaining;
    return (remaining <= (tile_vectors + 1) * lanes ? (tile_vectors + 2) / 2 : tile_vectors) * lanes;
}

// NOLINTNEXTLINE(readability-non-const-parameter): c is written through p
void gemm(Index m, Index n, Index k, double alpha, const double* a, Index lda, const Strided& b, double beta,
          double* c, Index ldc) {
    for (Product p{0, n, k, alpha, beta, a, lda, b, c, ldc}; m > 0; m -= p.m, p.a += p.m, p.c += p.m) {
        p.m = strip_rows(m);
        run_with<ProductStrip, tile_vectors>((p.m + lanes - 1) / lanes, p);
    }
}

/// y_j = alpha ⟨A_j, x⟩ + beta y_j or, if `Squares`, y_j = ⟨A_j, A_j⟩; four columns at a time.
template <bool Squares>
HWY_INLINE void column_dots(Index m, Index n, double alpha, const double* a, Index lda, const double* x,
                            double beta, double* y) {
    const Mask tail = tail_of(m);
    const Index last = (m - 1) / lanes * lanes;
    for (Index j = 0; j < n; j += 4) {
        const double* column[4];
        Vec sum[4];
        H2_UNROLLED for (int c = 0; c < 4; ++c) {
            column[c] = a + std::min(j + c, n - 1) * lda;
            sum[c] = hn::MaskedLoad(tail, d, column[c] + last);
            sum[c] *= Squares ? sum[c] : hn::MaskedLoad(tail, d, x + last);
        }
        for (Index i = 0; i < last; i += lanes) {
            H2_UNROLLED for (int c = 0; c < 4; ++c) {
                const Vec entries = hn::LoadU(d, column[c] + i);
                sum[c] = hn::MulAdd(entries, Squares ? entries : hn::LoadU(d, x + i), sum[c]);
            }
        }
        const auto present = hn::FirstN(quad, std::min<Index>(4, n - j));
        auto result = lane_sums(sum) * hn::Set(quad, alpha);
        if (beta != 0) result = hn::MulAdd(hn::Set(quad, beta), hn::MaskedLoad(present, quad, y + j), result);
        j + 4 <= n ? hn::StoreU(result, quad, y + j) : store_first(n - j, result, quad, y + j);
    }
}

void dots(Index m, Index n, double alpha, const double* a, Index lda, const double* x, double beta,
          double* y) {
    column_dots<false>(m, n, alpha, a, lda, x, beta, y);
}

double column_norms(Index m, Index n, const double* a, Index lda, double* norms) {
    column_dots<true>(m, n, 1, a, lda, a, 0, norms);
    double sum = 0;
    for (Index j = 0; j < n; ++j) sum += norms[j];
    return sum;
}

/// In blocks of 4 × 4; the masks cut those at the edges.
void transpose(Index m, Index n, const double* a, Index lda, double* b, Index ldb) {
    for (Index i = 0; i < m; i += 4) {
        const Index rows = std::min<Index>(4, m - i);
        const auto in_rows = hn::FirstN(quad, rows);
        for (Index j = 0; j < n; j += 4) {
            const Index cols = std::min<Index>(4, n - j);
            Quad x[4];
            H2_UNROLLED for (int c = 0; c < 4; ++c) {
                x[c] = hn::MaskedLoad(in_rows, quad, a + i + std::min(j + c, n - 1) * lda);
            }
            const auto even01 = hn::InterleaveLower(quad, x[0], x[1]),
                       odd01 = hn::InterleaveUpper(quad, x[0], x[1]);
            const auto even23 = hn::InterleaveLower(quad, x[2], x[3]),
                       odd23 = hn::InterleaveUpper(quad, x[2], x[3]);
            x[0] = hn::ConcatLowerLower(quad, even23, even01);
            x[1] = hn::ConcatLowerLower(quad, odd23, odd01);
            x[2] = hn::ConcatUpperUpper(quad, even23, even01);
            x[3] = hn::ConcatUpperUpper(quad, odd23, odd01);
            H2_UNROLLED for (int r = 0; r < 4; ++r) {
                if (r < rows) store_first(cols, x[r], quad, b + j + (i + r) * ldb);
            }
        }
    }
}

void axpby(Index m, Index n, double alpha, const double* a, Index lda, double beta, double* b, Index ldb) {
    if (lda == m && ldb == m) m *= std::exchange(n, 1);
    const Mask tail = tail_of(m);
    const Index last = (m - 1) / lanes * lanes;
    const Vec va = hn::Set(d, alpha), vb = hn::Set(d, beta);
    for (Index j = 0; j < n; ++j, a += lda, b += ldb) {
        Vec end = va * hn::MaskedLoad(tail, d, a + last);
        if (beta == 0) {
            for (Index i = 0; i < last; i += lanes) hn::StoreU(va * hn::LoadU(d, a + i), d, b + i);
        } else {
            for (Index i = 0; i < last; i += lanes)
                hn::StoreU(hn::MulAdd(va, hn::LoadU(d, a + i), vb * hn::LoadU(d, b + i)), d, b + i);
            end = hn::MulAdd(vb, hn::MaskedLoad(tail, d, b + last), end);
        }
        store_first(m - last, end, d, b + last);
    }
}

void scale(Index m, Index n, const double* rows, double* a, Index lda, const double* cols) {
    const Vec one = hn::Set(d, 1);
    for (Index i = 0; i < m; i += lanes) {
        const Index count = std::min(lanes, m - i);
        const Mask present = hn::FirstN(d, count);
        const Vec left = rows != nullptr ? hn::MaskedLoad(present, d, rows + i) : one;
        for (Index j = 0; j < n; ++j) {
            const Vec right = cols != nullptr ? hn::Set(d, cols[j]) : one;
            double* entries = a + i + j * lda;
            store_first(count, left * hn::MaskedLoad(present, d, entries) * right, d, entries);
        }
    }
}

/// Solves N columns of a strip of B, from column `first` on.
template <int V>
struct SolveTile {
    template <int N>
    static HWY_NOINLINE void run(Index m, const Strided& u, double* b, Index ldb, Index first) {
        const Mask tail = tail_of(m);
        Vec x[N][V];
        clear(x);
        multiply(first, b, ldb, tail, {u.data + first * u.col_step, u.row_step, u.col_step}, x);
        const double* corner = u.data + first * (u.row_step + u.col_step);
        b += first * ldb;
        H2_UNROLLED for (int j = 0; j < N; ++j) {
            const Vec inverse = hn::Set(d, 1 / corner[j * (u.row_step + u.col_step)]);
            H2_UNROLLED for (int v = 0; v < V; ++v) x[j][v] =
                (load<V>(b + j * ldb, v, tail) - x[j][v]) * inverse;
            H2_UNROLLED for (int later = j + 1; later < N; ++later) {
                const Vec factor = hn::Set(d, corner[j * u.row_step + later * u.col_step]);
                H2_UNROLLED for (int v = 0; v < V; ++v) x[later][v] =
                    hn::MulAdd(x[j][v], factor, x[later][v]);
            }
        }
        store(x, m, b, ldb);
    }
};

struct SolveStrip {
    template <int V>
    static HWY_INLINE void run(Index m, Index n, const Strided& u, double* b, Index ldb) {
        for (Index j = 0; j < n; j += 4) run_with<SolveTile<V>, 4>(n - j, m, u, b, ldb, j);
    }
};

void solve_right(Index m, Index n, const Strided& u, double* b, Index ldb) {
    for (Index rows = 0; m > 0; m -= rows, b += rows) {
        rows = strip_rows(m);
        run_with<SolveStrip, tile_vectors>((rows + lanes - 1) / lanes, rows, n, u, b, ldb);
    }
}

/// Left-looking, four columns at a time.
Index cholesky(Index n, double* a, Index lda, double floor) {
    for (Index first = 0; first < n; first += 4) {
        const Index width = std::min<Index>(4, n - first), below = n - first - width;
        double* corner = a + first * (lda + 1);
        if (first > 0) gemm(n - first, width, first, -1, a + first, lda, {a + first, lda, 1}, 1, corner, lda);
        for (Index j = 0; j < width; ++j) {
            double* column = corner + j * lda;
            if (!(column[j] > floor)) return first + j;
            const double inverse = 1 / column[j];
            for (Index later = j + 1; later < width; ++later)
                for (Index i = later; i < width; ++i)
                    corner[i + later * lda] -= column[i] * column[later] * inverse;
            const double root = std::sqrt(column[j]);
            for (Index i = j + 1; i < width; ++i) column[i] *= root * inverse;
            column[j] = root;
        }
        if (below > 0) solve_right(below, width, {corner, lda, 1}, corner + width, lda);
    }
    return n;
}

#include "dense/gram_schmidt-inl.hpp"

constexpr Kernels table{lanes == 8 ? "AVX-512" : "AVX2",
                        gemm,
                        dots,
                        transpose,
                        axpby,
                        scale,
                        column_norms,
                        solve_right,
                        cholesky,
                        gram_schmidt};

}  // namespace
}  // namespace h2::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#if HWY_ONCE
namespace h2 {
namespace {

const Kernels* kernels_for([[maybe_unused]] std::int64_t targets) noexcept {
#if HWY_TARGETS & HWY_AVX3
    if ((targets & HWY_AVX3) != 0) return &N_AVX3::table;
#endif
#if HWY_TARGETS & HWY_AVX2
    if ((targets & HWY_AVX2) != 0) return &N_AVX2::table;
#endif
    return nullptr;
}

}  // namespace

const Kernels* best_kernels() noexcept { return kernels_for(hwy::SupportedTargets()); }

std::vector<const Kernels*> all_kernels() {
    std::vector<const Kernels*> sets;
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets())
        if (const Kernels* set = kernels_for(target)) sets.push_back(set);
    return sets;
}

}  // namespace h2
#endif
