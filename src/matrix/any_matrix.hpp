// A matrix in whichever form it has at present.
#pragma once

#include <optional>
#include <variant>

#include "matrix/sparse_matrix.hpp"

namespace h2 {

template <class T>
class AnyMatrix {
public:
    using Scalar = T;

    AnyMatrix(SparseMatrix<T> a) : form_(std::move(a)) {}
    AnyMatrix(H2Matrix<T> a) : form_(std::move(a)) {}

    /// Calls f with the sparse or the H² form.
    template <class F>
    decltype(auto) visit(const F& f) const {
        return std::visit(f, form_);
    }
    /// NULL for the other form.
    const SparseMatrix<T>* sparse() const { return std::get_if<SparseMatrix<T>>(&form_); }
    const H2Matrix<T>* blocks() const { return std::get_if<H2Matrix<T>>(&form_); }
    H2Matrix<T>* blocks() { return std::get_if<H2Matrix<T>>(&form_); }

    const Partition& partition() const {
        return visit([](const auto& a) -> const Partition& { return a.partition; });
    }
    bool hermitian() const {
        return visit([](const auto& a) { return a.hermitian; });
    }
    bool is_folded() const { return blocks() != nullptr && blocks()->folded; }
    /// The loosest tolerance to which it was ever truncated.
    double compression() const { return blocks() != nullptr ? blocks()->tolerance : 0; }
    Index rows() const { return partition().rows().size(); }
    Index cols() const { return partition().cols().size(); }
    Index bytes() const {
        return visit([](const auto& a) { return a.bytes(); });
    }
    AnyMatrix clone() const {
        return visit([](const auto& a) { return AnyMatrix(a.clone()); });
    }

private:
    std::variant<SparseMatrix<T>, H2Matrix<T>> form_;
};

/// A with both triangles, for what takes no folded matrix. It is copied only if it is one, and must outlive
/// this.
template <class T>
class Unfolded {
public:
    explicit Unfolded(const AnyMatrix<T>& a) : given_(a) {
        if (a.is_folded()) general_.emplace(a.blocks()->general());
    }
    const AnyMatrix<T>& operator*() const { return general_ ? *general_ : given_; }

private:
    const AnyMatrix<T>& given_;
    std::optional<AnyMatrix<T>> general_;
};

/// Y += alpha op(A) X, where op(A) is Aᴴ if `adjoint`.
template <class T>
void add_product(View<T> y, Scalar<T> alpha, const AnyMatrix<T>& a, bool adjoint, ConstView<T> x) {
    a.visit([&](const auto& form) { add_product(y, alpha, form, adjoint, x); });
}

template <class T>
std::vector<T> diagonal(const AnyMatrix<T>& a) {
    return a.visit([](const auto& form) { return diagonal(form); });
}

}  // namespace h2
