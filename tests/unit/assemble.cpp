// The parts of the construction, and the structure of its result.
#include "assemble/far_field.hpp"
#include "assemble/from_entries.hpp"
#include "assemble/row_skeleton.hpp"
#include "compress/recompress.hpp"
#include "dense/triangular.hpp"
#include "entries/kernel_entries.hpp"

#include "tests/support/blocks.hpp"

using namespace test;

namespace {

void samples_of_the_far_field_are_unbiased(void** /*state*/) {
    h2::Random random;
    const h2::TreePtr tree = uneven_tree(400, 2, 8, random);
    std::vector<double> expected(tree->size()), mass(tree->size());
    const h2::Cluster* t = &tree->root();
    for (; !t->is_leaf(); t = &t->part(0)) std::fill_n(&expected[t->part(1).begin], t->part(1).size, 1);
    const h2::Partners partners(*tree, [&](const auto& add) {
        for (const h2::Cluster* s = t; s->father != nullptr; s = s->father) add(*s, s->father->part(1).id);
    });
    h2::FarField far(*tree, *t, *tree, partners, t);
    constexpr int draws = 100000;
    for (int draw = 0; draw < draws; ++draw) {
        const h2::Sample sample = far.draw(60, random);
        for (std::size_t i = 0; i < sample.positions.size(); ++i)
            mass[sample.positions[i]] += h2::abs2(sample.factors[i]) / draws;
    }
    for (Index i = 0; i < tree->size(); ++i)
        assert_at_most(std::abs(mass[i] - expected[i]), 0.3 * expected[i], "position ", i);
    assert_int_equal(far.draw(far.size(), random).positions.size(), far.size());
}

/// Rows are interpolated from the pivots by L L(pivots, :)⁻¹, to the threshold and with the rank of a QR.
template <class T>
void skeletons_from_gram_matrices_agree_with_qr(void** /*state*/) {
    h2::Random random;
    const h2::Matrix<T> left = h2::random_matrix<T>(90, 70, random);
    for (Index k = 0; k < left.cols(); ++k) h2::scale<T>(left.col_range(k, 1), std::pow(0.6, k));
    const h2::Matrix<T> z = h2::product<T>(left, h2::random_matrix<T>(70, 301, random));
    for (double tolerance = 0.3; tolerance > 1e-13; tolerance /= 7) {
        const double tau = tolerance * h2::norm<T>(z);
        const auto [l, pivots] = h2::row_skeleton<T>(z, tau);
        const h2::Matrix<T> q = h2::gather_rows<T>(z, pivots), rest = z.clone();
        h2::solve_triangular<T>(h2::gather_rows<T>(l, pivots), q);
        h2::add_product<T>(rest, -1, l, q);
        assert_at_most(h2::norm<T>(rest), 1.01 * tau, "at ", tolerance);
        assert_at_most(std::abs(l.cols() - h2::plain_row_skeleton<T>(z, tau).l.cols()), 1, "at ", tolerance);
    }
}

/// Built-in kernels get no inspection, so this tests the sampling alone.
template <class T>
void the_result_is_nested_orthonormal_and_of_low_rank(void** /*state*/) {
    h2::Random random;
    const h2::TreePtr rows = uneven_tree(700, 2, 10, random);
    const h2::KernelPtr kernel =
        h2::radial_kernel({is_complex<T> ? h2::Family::helmholtz3d : h2::Family::matern32, {0.3}});
    for (const h2::TreePtr& cols : {rows, uneven_tree(500, 2, 10, random)})
        for (const double tolerance : {1e-4, 1e-9}) {
            h2::Options settings;
            settings.tolerance = tolerance;
            h2::KernelEntries<T> entries({rows, cols, settings.eta}, kernel, 0, settings);
            h2::H2Matrix<T> h = h2::from_entries(entries, settings);
            const h2::Matrix<T> a = entries(rows->root(), cols->root());
            const double threshold = tolerance * h2::max_abs<T>(a);
            assert_true(h.hermitian == (cols == rows && !is_complex<T>)&&h.tolerance == tolerance);
            assert_true(far_levels(h) >= 4);
            assert_at_most(orthogonality(h), 1e-13, "orthogonality");
            assert_at_most((dense(h.general()) - dense<T>(a)).norm(), 10 * threshold, "tolerance ",
                           tolerance);
            const Index rank = total_rank(h);
            h2::recompress(h, {.threshold = threshold / 2, .by_svd = true});
            assert_at_most(rank, 1.15 * total_rank(h), "ranks against the SVD's at tolerance ", tolerance);
        }
}

void zero_blocks_are_absent(void** /*state*/) {
    h2::Random random;
    const h2::TreePtr tree = uneven_tree(500, 2, 10, random);
    h2::KernelEntries<double> entries({tree, tree, {}}, h2::radial_kernel({h2::Family::gaussian, {1e-9}}), 0,
                                      {});
    const h2::H2Matrix<double> h = h2::from_entries(entries, {});
    h2::for_each_block(h.root.get(), [](const h2::Block<double>& b) { assert_true(b.t == b.s); });
    assert_int_equal(total_rank(h), 0);
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {cmocka_unit_test(samples_of_the_far_field_are_unbiased),
                                for_both_scalars(skeletons_from_gram_matrices_agree_with_qr),
                                for_both_scalars(the_result_is_nested_orthonormal_and_of_low_rank),
                                cmocka_unit_test(zero_blocks_are_absent)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
