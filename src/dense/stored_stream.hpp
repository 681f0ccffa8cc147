// Products and solves with stored matrices that are met in the order in which they lie in memory.
#pragma once

#include "dense/product.hpp"
#include "dense/stored.hpp"
#include "dense/stored_kernels.hpp"
#include "dense/triangular.hpp"
#include "support/prefetch.hpp"

namespace h2 {

/// It prefetches what comes next. One real vector meets the numbers as they are stored; otherwise each matrix
/// is unpacked first. A task needs a stream of its own.
template <class T>
class StoredStream {
public:
    explicit StoredStream(bool backwards) : ahead_(backwards ? -distance : distance) {}

    /// For matrices that lie apart: while it reads the first, it is to prefetch the second.
    void aim(const Stored<T>& present, const Stored<T>& next) {
        const bool is_small = present.rows() * present.cols() <= distance;
        ahead_ = is_small ? reinterpret_cast<std::intptr_t>(next.data()) -
                                reinterpret_cast<std::intptr_t>(present.data())
                          : distance;
    }

    ConstView<T> open(const Stored<T>& a) { return a.open(buffer_, ahead_); }

    /// Keeps pace with data between the matrices, which the caller reads itself.
    template <class X>
    void pass(std::span<const X> between) const {
        prefetch(between.data(), between.size_bytes(), ahead_);
    }

    /// Y += alpha A X, or Y += alpha Aᴴ X. Unless A is empty, the shapes fit exactly.
    [[gnu::always_inline]] void add_product(View<T> y, double alpha, const Stored<T>& a, bool adjoint,
                                            ConstView<T> x) {
        if (a.empty()) return;
        if constexpr (!is_complex<T>) {
            if (is_one_vector(x) && is_one_vector(y)) {
                const bool flipped = a.format().layout == EntryOrder::adjoint;
                return kernels_of(a).add_product[adjoint != flipped](
                    flipped ? a.cols() : a.rows(), flipped ? a.rows() : a.cols(), a.data(),
                    alpha * a.format().step(), x.data(), y.data(), ahead_);
            }
        }
        const ConstView<T> entries = open(a);
        gemm<T>(alpha, adjoint ? adj(entries) : entries, x, 1, y);
    }

    /// X = L⁻¹ X, or X = L⁻ᴴ X, for a stored triangle.
    [[gnu::always_inline]] void solve(const Stored<T>& l, bool adjoint, View<T> x) {
        if constexpr (!is_complex<T>) {
            if (is_one_vector(x))
                return kernels_of(l).solve[adjoint](l.rows(), reinterpret_cast<const double*>(l.data()),
                                                    l.format().step(), x.data(), ahead_);
        }
        solve_triangular(adjoint ? adj(open(l)) : open(l), x);
    }

private:
    /// In bytes: more than memory delivers during its latency, and far less than the first cache holds.
    static constexpr Index distance = 8192;

    bool is_one_vector(ConstView<T> x) const {
        return x.cols() == 1 && (!x.is_adjoint() || x.ld() == 1) && set_ != nullptr;
    }
    const StreamKernels& kernels_of(const Stored<T>& a) const {
        return a.format().fixed_point ? set_->of_integers : set_->of_doubles;
    }

    Index ahead_;
    const StoredKernels* set_ = stored_kernels();  ///< without one, all is unpacked
    Matrix<T> buffer_;
};

}  // namespace h2
