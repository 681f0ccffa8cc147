#include "layered/layered_factor.hpp"

#include "support/bytes.hpp"

namespace h2 {

template <class T>
void LayeredFactor<T>::solve(Part part, View<T> x, bool adjoint) const {
    f_.layers.solve(part, x, adjoint, scale(part).data());
}

template <class T>
void LayeredFactor<T>::multiply(Part part, View<T> x, bool adjoint) const {
    f_.layers.multiply(part, x, adjoint, scale(part).data());
}

template <class T>
void LayeredFactor<T>::multiply_scaled(Part part, View<T> x, bool adjoint) const {
    f_.layers.multiply(part, x, adjoint, nullptr);
}

template <class T>
LinearMap<T> LayeredFactor<T>::scaled_inverse() const {
    return in_place_map<T>(this->tree().size(), [this](View<T> x, bool adjoint) {
        f_.layers.solve(adjoint ? Part::upper : Part::lower, x, adjoint, nullptr);
        f_.layers.solve(adjoint ? Part::lower : Part::upper, x, adjoint, nullptr);
    });
}

template <class T>
Determinant<T> LayeredFactor<T>::determinant() const {
    Determinant<T> product = f_.layers.determinant();
    for (const Part part : {Part::lower, Part::upper})
        for (const double d : scale(part)) product.log_abs -= std::log(d);
    if (method() == Method::ldlh) product.sign = std::real(product.sign) < 0 ? -1 : 1;  // but for rounding
    return product;
}

template <class T>
Index LayeredFactor<T>::bytes() const {
    return Index{sizeof(*this)} + f_.partition.bytes() + bytes_of(f_.scales.rows) + bytes_of(f_.scales.cols) +
           f_.layers.bytes();
}

template <class T>
const TriangularFactor<T>& LayeredFactor<T>::triangular() const {
    fail(Status::argument,
         "f has the schedule H2_LAYERED, whose parts are not triangular and have no blocks; ",
         "factor with H2_ACCUMULATED for this call");
}

template class LayeredFactor<double>;
template class LayeredFactor<Complex>;

}  // namespace h2
