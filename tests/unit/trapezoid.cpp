// Each kernel for large products, and the plain version, against sums of the entries.
#include "dense/trapezoid.hpp"

#include "support/random.hpp"

#include "tests/support/check.hpp"

using namespace h2;

namespace {

/// Whole numbers, whose sums are exact in either precision.
template <class E>
Matrix<E> small_integers(Index rows, Index cols, Random& random) {
    Matrix<E> a(rows, cols);
    auto* parts = reinterpret_cast<RealOf<E>*>(a.data());
    std::generate_n(parts, a.size() * reals_in<E>, [&] { return random.below(9) - 4; });
    return a;
}

template <class E>
void check_product(Index m, Index n, Index k, Start start, Random& random, Shape shape = Shape::trapezoid) {
    const Matrix<E> x = small_integers<E>(m + 3, k, random), y = small_integers<E>(n + 1, k, random);
    const Matrix<E> c = small_integers<E>(padded_rows<E>(m), n + 1, random);
    const std::vector<E> before(c.data(), c.data() + c.size());
    subtract_trapezoid<E>(c.block(0, 0, m, n), x.row_range(2, m), y.row_range(1, n), start, shape);

    for (Index j = 0; j < n; ++j)
        for (Index i = shape == Shape::trapezoid ? j : 0; i < m; ++i) {
            Complex sum = start == Start::from_c ? Complex(before[i + j * c.ld()]) : 0;
            for (Index p = 0; p < k; ++p) sum -= Complex(x(i + 2, p)) * std::conj(Complex(y(j + 1, p)));
            assert_at_most(std::abs(Complex(c(i, j)) - sum), 0, m, " x ", n, " x ", k, ": entry ", i, ", ",
                           j);
        }
    assert_true(std::equal(before.end() - c.ld(), before.end(), &c(0, n)));
}

template <class E>
void products_are_exact_on_integers(void** /*state*/) {
    std::vector<const TrapezoidKernels*> sets = all_trapezoid_kernels();
    sets.push_back(nullptr);
    Random random;
    for (const TrapezoidKernels* set : sets) {
        trapezoid_kernels() = set;
        for (const Start start : {Start::from_zero, Start::from_c}) {
            for (Index m = 1; m < 70; m += 1 + m / 16)
                for (const Index n : {Index{1}, (m + 1) / 2, m})
                    check_product<E>(m, n, 1 + m % 5, start, random);
            check_product<E>(500, 270, most_trapezoid_columns<E>, start, random);
            check_product<E>(37, 50, 9, start, random, Shape::rectangle);
        }
    }
    trapezoid_kernels() = best_trapezoid_kernels();
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {cmocka_unit_test(products_are_exact_on_integers<float>),
                                cmocka_unit_test(products_are_exact_on_integers<std::complex<float>>),
                                for_both_scalars(products_are_exact_on_integers)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
