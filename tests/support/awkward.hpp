// Takes an awkward matrix through Cholesky, LU, update and product, and compares each with dense LAPACK.
#pragma once

#include "tests/support/factors.hpp"

namespace test {

/// The matrix diag(rows) · plain · diag(columns). Empty units are all 1.
struct Awkward {
    std::string name;
    Dense<double> plain;
    double tolerance = 1e-9;
    std::vector<double> rows{}, columns = rows;

    double row_unit(Index i) const { return rows.empty() ? 1 : rows[i]; }
    double column_unit(Index j) const { return columns.empty() ? 1 : columns[j]; }
    Dense<double> dense() const {
        return {plain.rows, plain.cols,
                [&](Index i, Index j) { return row_unit(i) * plain(i, j) * column_unit(j); }};
    }

    /// `a` stands for dense(). Cholesky is tried if it is `positive` definite.
    void check(const h2_matrix_t* a, bool positive = true) const {
        for (const auto factorize : {h2_cholesky, h2_lu}) {
            Factor f;
            if (factorize == h2_cholesky && !positive) continue;
            if (factorize(a, options(tolerance), f.out()) != H2_OK)
                fail_at(__FILE__, __LINE__, name, ": ", h2_last_error());
            check_factor(f, factorize == h2_lu ? ", LU" : ", Cholesky");
        }
        check_update(a);
        check_product(a);
    }

private:
    /// The construction and the factorization may each lose 10 · tolerance.
    void check_factor(const h2_factor_t* f, const char* method) const {
        const Index n = plain.rows;
        Generator generator(1);
        const Dense<double> b = Dense<double>::random(n, 2, generator), inverse = plain.inverse();
        const Dense<double> truth = inverse * b;
        Dense<double> x(n, 2, [&](Index i, Index j) { return row_unit(i) * b(i, j); });
        assert_ok(h2_solve(f, H2_NO_TRANSPOSE, 2, x.data(), n));
        x = {n, 2, [&](Index i, Index j) { return column_unit(i) * x(i, j); }};
        const double bound = 20 * tolerance * plain.norm() * inverse.norm();
        assert_at_most(bound, 0.02, name, " is too ill-conditioned to tell anything");
        assert_at_most((x - truth).norm(), bound * truth.norm(), name, method, ", solution");

        auto [true_log, true_sign] = plain.logdet();
        for (Index i = 0; i < n; ++i) true_log += std::log(row_unit(i)) + std::log(column_unit(i));
        double log_abs = 1, sign = 0;
        assert_ok(h2_logdet(f, &log_abs, &sign));
        assert_at_most(std::abs(log_abs - true_log), std::sqrt(n) * bound + 1e-13 * std::abs(true_log), name,
                       method, ", log det");
        assert_true(sign == true_sign);
    }

    static double largest_entry(const Dense<double>& a) {
        double largest = 0;
        for (const double x : a.values) largest = std::max(largest, std::abs(x));
        return largest > 0 ? largest : 1;
    }

    void check_sum(const h2_matrix_t* sum, const Dense<double>& first, const Dense<double>& second,
                   const char* what) const {
        const double unit = 1 / largest_entry(first);
        assert_at_most(((to_dense<double>(sum) - first - second) * unit).norm(),
                       10 * tolerance * std::max((first * unit).norm(), (second * unit).norm()), name, what);
    }

    void check_update(const h2_matrix_t* a) const {
        const Dense<double> start = to_dense<double>(a);
        const Index n = start.rows, m = (n + 1) / 2;
        std::vector<Index> even(m);
        for (Index i = 0; i < m; ++i) even[i] = 2 * i;
        Generator generator(2);
        const Dense<double> x = Dense<double>::random(m, 2, generator) * (largest_entry(start) / 100),
                            y = Dense<double>::random(n, 2, generator);
        Matrix z;
        assert_ok(h2_matrix_copy(a, z.out()));
        assert_ok(h2_update(z, m, even.data(), n, nullptr, 2, x.data(), m, y.data(), n, options(tolerance)));
        const Dense<double> spread(n, 2, [&](Index i, Index j) { return i % 2 == 0 ? x(i / 2, j) : 0; });
        check_sum(z, start, spread * y.adjoint(), ", update");
    }

    void check_product(const h2_matrix_t* a) const {
        const Dense<double> start = to_dense<double>(a);
        const double alpha = 1 / largest_entry(start);
        Matrix z;
        assert_ok(h2_matrix_copy(a, z.out()));
        assert_ok(h2_multiply(alpha, H2_NO_TRANSPOSE, a, H2_NO_TRANSPOSE, a, z, options(tolerance)));
        check_sum(z, start, start * alpha * start, ", product");
    }
};

/// n units, from 1 / spread to spread in no order.
inline std::vector<double> mixed_units(Index n, double spread) {
    std::vector<double> units(n);
    for (Index i = 0; i < n; ++i) units[i] = std::pow(spread, std::sin(static_cast<double>(i * i)));
    return units;
}

}  // namespace test
