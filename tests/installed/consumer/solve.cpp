// A C++11 user: the determinant of the matrix exp(-|i - j|) of order n is (1 - exp(-2))^(n - 1).
#include <h2arith.h>

#include <cmath>
#include <cstdio>

int main() {
    const int n = 300;
    double points[n], log_det = 0;
    for (int i = 0; i < n; ++i) points[i] = i;
    const h2_entries_fn entries = [](void*, int64_t rows, const int64_t* i, int64_t columns, const int64_t* j,
                                     double* block, int64_t ld) {
        for (int64_t c = 0; c < columns; ++c)
            for (int64_t r = 0; r < rows; ++r) block[r + c * ld] = std::exp(-std::fabs(i[r] - j[c]));
        return 0;
    };

    h2_tree_t* tree = nullptr;
    h2_matrix_t* a = nullptr;
    h2_factor_t* f = nullptr;
    const bool failed = h2_tree_from_points(n, 1, points, nullptr, &tree) ||
                        h2_matrix_from_entries(tree, tree, entries, nullptr, H2_SYMMETRIC, nullptr, &a) ||
                        h2_cholesky(a, nullptr, &f) || h2_logdet(f, &log_det, nullptr);
    h2_factor_destroy(f);
    h2_matrix_destroy(a);
    h2_tree_destroy(tree);

    std::printf("log det = %g %s\n", log_det, h2_last_error());
    return !failed && std::fabs(log_det - (n - 1) * std::log1p(-std::exp(-2.0))) < 1e-4 ? 0 : 1;
}
