/* A C99 user: solves with the second difference, whose solution for b = 1 is a parabola. */
#include <h2arith.h>
#include <stdio.h>

enum { n = 300 };

int main(void) {
    int32_t row_start[n + 1] = {0}, columns[2 * n];
    double values[2 * n], x[n];
    for (int32_t i = 0, count = 0; i < n; row_start[++i] = count) {
        for (int32_t j = i > 0 ? i - 1 : 0; j <= i; ++j, ++count) {
            columns[count] = j;
            values[count] = i == j ? 2 : -1;
        }
        x[i] = 1;
    }

    h2_matrix_t* a = NULL;
    h2_factor_t* f = NULL;
    int failed = h2_matrix_from_csr_i32(NULL, n, row_start, columns, values, H2_SYMMETRIC, NULL, &a) ||
                 h2_cholesky(a, NULL, &f) || h2_solve(f, H2_NO_TRANSPOSE, 1, x, n);
    h2_factor_destroy(f);
    h2_matrix_destroy(a);

    for (int i = 0; i < n; ++i) {
        const double error = x[i] / ((i + 1) * (n - i) / 2.0) - 1;
        failed |= !(error * error < 1e-12);
    }
    printf("h2arith %s: x[0] = %g %s\n", h2_version(), x[0], h2_last_error());
    return failed;
}
