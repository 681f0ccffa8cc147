// What the opaque handles hold.
#pragma once

#include <optional>

#include "capi/guard.hpp"
#include "matrix/any_matrix.hpp"
#include "support/options.hpp"

namespace h2::capi {

/// An Object<double> or an Object<Complex>. A matrix of zeros is both, until settle() decides.
template <template <class> class Object>
class Typed {
public:
    Typed(Object<double> real) : real_(std::move(real)) {}
    Typed(Object<Complex> complex) : complex_(std::move(complex)) { fold(); }
    Typed(Object<double> real, Object<Complex> complex)
        : real_(std::move(real)), complex_(std::move(complex)) {}

    template <class T>
    bool holds() const {
        return is_complex<T> ? complex_.has_value() : real_.has_value();
    }

    /// `name` is the argument that the handle came as.
    template <class T>
    const Object<T>& as(const char* name) const {
        require(holds<T>(), name,
                is_complex<T> ? " is real, but this call needs a complex handle; real and complex do not mix"
                              : " is complex, but this call needs a real handle; complex calls end in _z");
        if constexpr (is_complex<T>)
            return *complex_;
        else
            return *real_;
    }
    template <class T>
    Object<T>& as(const char* name) {
        return const_cast<Object<T>&>(std::as_const(*this).template as<T>(name));
    }

    /// To be called once the object of type T has changed.
    template <class T>
    void settle() noexcept {
        if constexpr (is_complex<T>) {
            real_.reset();
            fold();
        } else {
            complex_.reset();
        }
    }

    /// Calls f with the object, which is the real one if there are both.
    template <class F>
    auto visit(const F& f) const {
        return real_ ? f(*real_) : f(*complex_);
    }
    template <class F>
    auto visit(const F& f) {
        return real_ ? f(*real_) : f(*complex_);
    }

    Typed clone() const {
        if (real_ && complex_) return {real_->clone(), complex_->clone()};
        return visit([](const auto& object) { return Typed(object.clone()); });
    }

private:
    /// A file holds both triangles. That a matrix is folded whenever it can be gives a loaded one the form,
    /// and so the bits, of the saved one.
    void fold() noexcept {
        if constexpr (std::is_same_v<Object<Complex>, AnyMatrix<Complex>>)
            if (complex_ && complex_->blocks() != nullptr) fold_if_symmetric(*complex_->blocks());
    }

    std::optional<Object<double>> real_;
    std::optional<Object<Complex>> complex_;
};

}  // namespace h2::capi

struct h2_options {
    h2::Options value;
};
struct h2_tree {
    h2::TreePtr value;
};
struct h2_matrix {
    h2::capi::Typed<h2::AnyMatrix> value;
    int threads = h2::Team::limit();  ///< of the call that made it, for calls that take no options
    h2::Index evaluated = 0;          ///< entries, by the construction that made it
    double found_error = 0;           ///< by that construction's checks
};

namespace h2::capi {

/// What the handle passed as argument `name` holds.
template <class Handle>
auto& open(Handle* handle, const char* name) {
    require(handle != nullptr, name, " is NULL");
    if constexpr (requires { handle->threads; }) Team::inherit(handle->threads);
    return handle->value;
}

template <class T, class Handle>
auto& open_as(Handle* handle, const char* name) {
    return open(handle, name).template as<T>(name);
}

/// The options of this call. Their thread count takes effect at once.
inline Options or_default(const h2_options_t* options) {
    const Options chosen = options != nullptr ? options->value : Options{};
    Team::choose(chosen.threads, chosen.profiling);
    return chosen;
}

}  // namespace h2::capi
