#include "inertia.h"

#include "options.h"
#include "scalars.h"

/* The tolerance for eigenvalues so near to zero that the library's own choices cannot tell their sign. */
static const double tightest_tolerance = 1e-14;

/* In a singular matrix with balanced rows, an eigenvalue counts as zero below this part of the norm. That is
 * about the least whose sign a factorization can tell. */
static const double least_eigenvalue = 1e-12;

/* So many products tell the size of each row, even if one of them happens to cancel. */
enum { PROBES = 3 };

static h2_status_t FactorAndCount(const h2_matrix_t* a, const h2_options_t* options, Inertia* inertia) {
    h2_factor_t* f;
    h2_status_t status = h2_ldl(a, options, &f);
    if (!status) status = h2_factor_inertia(f, &inertia->negative, &inertia->zero, &inertia->positive);
    h2_factor_destroy(f);
    return status;
}

static h2_status_t InertiaIfRegular(const h2_matrix_t* a, PetscInt threads, Inertia* inertia) {
    h2_options_t* options;
    h2_status_t status = h2_options_create(&options);
    if (!status) status = h2_options_set_threads(options, Clamped(threads));
    if (!status) status = FactorAndCount(a, options, inertia);
    if (status == H2_ERR_NO_CONVERGENCE) {
        status = h2_options_set_tolerance(options, tightest_tolerance);
        if (!status) status = FactorAndCount(a, options, inertia);
    }
    h2_options_destroy(options);
    return status;
}

/* A = D A D with rows of about one size, which keeps the inertia. The arrays have room for n numbers. */
static h2_status_t Balance(h2_matrix_t* a, int64_t n, PetscScalar* x, PetscScalar* y, double* d) {
    for (int64_t i = 0; i < n; ++i) d[i] = 0;
    for (int probe = 1; probe <= PROBES; ++probe) {
        for (int64_t i = 0; i < n; ++i) x[i] = cos((double)i * (double)i + probe);
        const h2_status_t status =
            TWIN(h2_apply)(a, H2_NO_TRANSPOSE, 1, SCALAR(1), (double*)x, n, SCALAR(0), (double*)y, n);
        if (status) return status;
        for (int64_t i = 0; i < n; ++i) d[i] = PetscMax(d[i], PetscAbsScalar(y[i]));
    }
    for (int64_t i = 0; i < n; ++i) d[i] = d[i] > 0 ? 1 / sqrt(d[i]) : 1;
    return h2_matrix_scale_sides(a, d, d);
}

/* A + δ I has the negative eigenvalues of A, and A − δ I the positive ones. It overwrites A. */
static h2_status_t InertiaByShifts(h2_matrix_t* a, int64_t n, PetscInt threads, Inertia* inertia) {
    Inertia above = {0}, below = {0};
    double norm = 0;
    h2_status_t status = h2_matrix_norm(a, &norm);
    const double delta = least_eigenvalue * (norm > 0 ? norm : 1);
    if (!status) status = TWIN(h2_matrix_add_diagonal)(a, SCALAR(delta), NULL);
    if (!status) status = InertiaIfRegular(a, threads, &above);
    if (!status) status = TWIN(h2_matrix_add_diagonal)(a, SCALAR(-2 * delta), NULL);
    if (!status) status = InertiaIfRegular(a, threads, &below);
    *inertia = (Inertia){above.negative, n - above.negative - below.positive, below.positive};
    return status;
}

PetscErrorCode FindInertia(const h2_matrix_t* a, PetscInt threads, Inertia* inertia) {
    h2_status_t status = InertiaIfRegular(a, threads, inertia);

    PetscFunctionBegin;
    if (status == H2_ERR_SINGULAR || status == H2_ERR_NO_CONVERGENCE) {
        h2_matrix_t* copy;
        PetscScalar *x, *y;
        double* d;
        int64_t n;
        PetscCallH2Arith(h2_matrix_size(a, &n, NULL));
        PetscCall(PetscMalloc3(n, &x, n, &y, n, &d));
        status = h2_matrix_copy(a, &copy);
        if (!status) status = Balance(copy, n, x, y, d);
        if (!status) status = InertiaByShifts(copy, n, threads, inertia);
        h2_matrix_destroy(copy);
        PetscCall(PetscFree3(x, y, d));
    }
    PetscCallH2Arith(status);
    PetscFunctionReturn(PETSC_SUCCESS);
}
