#include "solver/exact_operator.hpp"

namespace h2 {
namespace {

/// The values of H2_NO_TRANSPOSE and H2_ADJOINT.
constexpr std::int32_t plain_op = 0, adjoint_op = 2;

}  // namespace

template <class T>
LinearMap<T> ExactOperator::on(const ClusterTree& tree) const {
    const auto apply = [exact = *this, &tree](ConstView<T> x, bool adjoint) {
        const Index n = x.rows(), k = x.cols();
        const Matrix<T> user_x(n, k), user_y = Matrix<T>::zero(n, k);
        for (Index i = 0; i < n; ++i)
            for (Index j = 0; j < k; ++j) user_x(i, j) = x.at(tree.position[i], j);
        const std::int32_t code = exact.callback(exact.user, adjoint ? adjoint_op : plain_op, k,
                                                 reinterpret_cast<double*>(user_x.data()), n,
                                                 reinterpret_cast<double*>(user_y.data()), n);
        if (code != 0)
            fail(Status::callback, "the operator callback returned ", code, " for ", k, " columns");
        Vectors<T> y = Vectors<T>::unset(n, k);
        for (Index i = 0; i < n; ++i)
            for (Index j = 0; j < k; ++j) {
                if (!is_finite(user_y(i, j)))
                    fail(Status::callback, "the operator callback gave ", user_y(i, j), " in row ",
                         i + exact.index_base, "; all entries must be finite");
                y.set(tree.position[i], j, user_y(i, j));
            }
        return y;
    };
    return {tree.size(), tree.size(), apply};
}

template LinearMap<double> ExactOperator::on(const ClusterTree&) const;
template LinearMap<Complex> ExactOperator::on(const ClusterTree&) const;

}  // namespace h2
