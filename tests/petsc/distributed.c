/* The distributed matrix and its preconditioner, on any number of ranks. A dense Mat is the truth. */
#include <sys/resource.h>
#include <unistd.h>

#include "checks.h"

static PetscMPIInt rank, ranks;

typedef struct {
    MPI_Comm comm;
    PetscInt n;
    int32_t symmetry;
    int64_t calls, failing_call; /* on this rank; 0 for none */
} Kernel;

/* Scattered over the unit square, whatever the range of rows. */
static void point(int64_t i, double* xy) {
    xy[0] = fmod(i * 0.7548776662466927, 1);
    xy[1] = fmod(i * 0.5698402909980532, 1);
}

static PetscScalar entry(int32_t symmetry, int64_t i, int64_t j) {
    double p[2], q[2];
    point(i, p);
    point(j, q);
    const double along = p[0] - q[0], r = sqrt(along * along + (p[1] - q[1]) * (p[1] - q[1]));
    const double phase = 3 * (symmetry == H2_HERMITIAN ? along : r);
    return SCALAR(1, phase) * (symmetry == H2_GENERAL ? 1 + along : 1) * exp(-10 * r) + 0.1 * (i == j);
}

static int32_t entries(void* user, int64_t m, const int64_t* rows, int64_t n, const int64_t* columns,
                       double* block, int64_t ld) {
    Kernel* kernel = user;
    for (int64_t j = 0; j < n; ++j)
        for (int64_t i = 0; i < m; ++i)
            ((PetscScalar*)block)[i + j * ld] = entry(kernel->symmetry, rows[i], columns[j]);
    return ++kernel->calls == kernel->failing_call ? 7 : 0;
}

/* The second rank owns no rows. */
static PetscErrorCode create(Kernel* kernel, Mat* a) {
    PetscMPIInt place, size;
    PetscReal* points;
    ok(MPI_Comm_rank(kernel->comm, &place) || MPI_Comm_size(kernel->comm, &size));
    const PetscInt owners = PetscMax(size - 1, 1), owner = PetscMax(place - 1, 0);
    const PetscInt first = kernel->n * owner / owners;
    const PetscInt m = place == 1 ? 0 : kernel->n * (owner + 1) / owners - first;
    ok(PetscMalloc1(2 * m, &points));
    for (PetscInt i = 0; i < m; ++i) point(first + i, points + 2 * i);
    const PetscErrorCode error =
        MatCreateH2ArithFromEntries(kernel->comm, m, 2, points, entries, kernel, kernel->symmetry, a);
    ok(PetscFree(points));
    return error;
}

static void use_options(const char* options) {
    ok(PetscOptionsClear(NULL));
    ok(PetscOptionsInsertString(NULL,
                                "-mat_h2arith_tolerance 1e-11 -mat_h2arith_leaf_size 16 -pc_type h2arith "
                                "-ksp_rtol 1e-9"));
    ok(PetscOptionsInsertString(NULL, options));
}

typedef struct {
    Mat a, dense;
    Vec x, y, z;
} Pair;

static Pair pair_for(Kernel* kernel) {
    Pair p;
    PetscInt first, end;
    ok(create(kernel, &p.a) || MatGetOwnershipRange(p.a, &first, &end));
    ok(MatCreateDense(kernel->comm, end - first, end - first, kernel->n, kernel->n, NULL, &p.dense));
    for (PetscInt j = 0; j < kernel->n; ++j)
        for (PetscInt i = first; i < end; ++i)
            ok(MatSetValue(p.dense, i, j, entry(kernel->symmetry, i, j), INSERT_VALUES));
    ok(MatAssemblyBegin(p.dense, MAT_FINAL_ASSEMBLY) || MatAssemblyEnd(p.dense, MAT_FINAL_ASSEMBLY));
    ok(MatCreateVecs(p.a, &p.x, &p.y) || VecDuplicate(p.x, &p.z) || VecSetRandom(p.x, NULL));
    return p;
}

static void destroy(Pair* p) {
    ok(MatDestroy(&p->a) || MatDestroy(&p->dense) || VecDestroy(&p->x) || VecDestroy(&p->y) ||
       VecDestroy(&p->z));
}

/* Overwrites `value`. */
static void assert_near(Vec value, Vec truth, double bound) {
    double error, size;
    ok(VecAXPY(value, -1, truth) || VecNorm(value, NORM_2, &error) || VecNorm(truth, NORM_2, &size));
    if (!(error <= bound * size)) fail_msg("error %g of %g", error, size);
}

static void assert_columns_near(Mat value, Mat truth, double bound) {
    double error, size;
    ok(MatAXPY(value, -1, truth, SAME_NONZERO_PATTERN));
    ok(MatNorm(value, NORM_FROBENIUS, &error) || MatNorm(truth, NORM_FROBENIUS, &size));
    if (!(error <= bound * size)) fail_msg("error %g of %g", error, size);
}

static Mat random_columns(Mat a) {
    PetscInt m;
    Mat x;
    ok(MatGetLocalSize(a, &m, NULL));
    ok(MatCreateDense(PetscObjectComm((PetscObject)a), m, PETSC_DECIDE, PETSC_DETERMINE, 5, NULL, &x));
    ok(MatSetRandom(x, NULL));
    return x;
}

/* op(A) X, one column at a time. */
static Mat true_product(PetscErrorCode (*mult)(Mat, Vec, Vec), Mat a, Mat x) {
    Mat y;
    ok(MatDuplicate(x, MAT_DO_NOT_COPY_VALUES, &y));
    for (PetscInt j = 0; j < 5; ++j) {
        Vec in, out;
        ok(MatDenseGetColumnVecRead(x, j, &in) || MatDenseGetColumnVecWrite(y, j, &out) || mult(a, in, out));
        ok(MatDenseRestoreColumnVecRead(x, j, &in) || MatDenseRestoreColumnVecWrite(y, j, &out));
    }
    return y;
}

static void assert_products_agree(const Pair* p) {
    PetscErrorCode (*const products[])(Mat, Vec, Vec) = {MatMult, MatMultTranspose,
                                                         MatMultHermitianTranspose};
    for (int k = 0; k < 3; ++k) {
        ok(products[k](p->a, p->x, p->y) || products[k](p->dense, p->x, p->z));
        assert_near(p->y, p->z, 1e-10);
    }
    ok(MatGetDiagonal(p->a, p->y) || MatGetDiagonal(p->dense, p->z));
    assert_near(p->y, p->z, 1e-15);

    Mat x = random_columns(p->a), y;
    for (int k = 0; k < 2; ++k) {
        Mat truth = true_product(products[k], p->dense, x);
        ok((k == 0 ? MatMatMult : MatTransposeMatMult)(p->a, x, MAT_INITIAL_MATRIX, PETSC_DEFAULT, &y));
        assert_columns_near(y, truth, 1e-10);
        ok(MatDestroy(&y) || MatDestroy(&truth));
    }
    ok(MatDestroy(&x));
}

static KSP ksp_for(Mat a) {
    KSP ksp;
    ok(KSPCreate(PetscObjectComm((PetscObject)a), &ksp) || KSPSetOperators(ksp, a, a) ||
       KSPSetFromOptions(ksp));
    return ksp;
}

static void assert_solves(KSP ksp, const Pair* p, PetscInt most_steps) {
    PetscInt steps;
    ok(KSPSolve(ksp, p->x, p->y) || KSPGetIterationNumber(ksp, &steps) || MatMult(p->dense, p->y, p->z));
    assert_near(p->z, p->x, 1e-8);
    if (steps < 1 || steps > most_steps) fail_msg("%d steps", (int)steps);
}

static void products_and_solves_follow_shifts_and_copies(void** state) {
    (void)state;
    use_options("");
    for (int32_t symmetry = H2_GENERAL; symmetry <= H2_HERMITIAN; ++symmetry) {
        Kernel kernel = {.comm = PETSC_COMM_WORLD, .n = 600, .symmetry = symmetry};
        Pair p = pair_for(&kernel);
        KSP ksp = ksp_for(p.a);
        assert_products_agree(&p);
        assert_solves(ksp, &p, 4);

        Mat twin;
        ok(MatDuplicate(p.a, MAT_COPY_VALUES, &twin));
        ok(MatScale(twin, SCALAR(2, 1)) || MatShift(twin, SCALAR(1, -1)));
        ok(MatCopy(twin, p.a, SAME_NONZERO_PATTERN) || MatDestroy(&twin));
        ok(MatScale(p.dense, SCALAR(2, 1)) || MatShift(p.dense, SCALAR(1, -1)));
        assert_products_agree(&p);
        assert_solves(ksp, &p, 4);
        ok(KSPSolveTranspose(ksp, p.x, p.y) || MatMultTranspose(p.dense, p.y, p.z));
        assert_near(p.z, p.x, 1e-8);
        ok(KSPDestroy(&ksp));
        destroy(&p);
    }
}

static void other_solvers_work_with_it(void** state) {
    (void)state;
    use_options("");
    Kernel kernel = {.comm = PETSC_COMM_WORLD, .n = 500, .symmetry = H2_HERMITIAN};
    Pair p = pair_for(&kernel);
    ok(MatShift(p.a, 1) || MatShift(p.dense, 1));
    const char* const choices[] = {"-ksp_type cg", "-pc_type asm -sub_pc_type h2arith",
                                   "-pc_type asm -sub_pc_type lu -sub_pc_factor_mat_solver_type h2arith"};
    for (int k = 0; k < 3; ++k) {
        use_options(choices[k]);
        KSP ksp = ksp_for(p.a);
        assert_solves(ksp, &p, 5);
        ok(MatScale(p.a, 2) || MatScale(p.dense, 2));
        assert_solves(ksp, &p, 5);
        ok(KSPDestroy(&ksp));
    }

    use_options("-ksp_type preonly");
    KSP ksp = ksp_for(p.a);
    Mat truth = random_columns(p.a), b = true_product(MatMult, p.dense, truth), x = random_columns(p.a);
    ok(KSPMatSolve(ksp, b, x));
    assert_columns_near(x, truth, 1e-3);
    ok(MatDestroy(&truth) || MatDestroy(&b) || MatDestroy(&x) || KSPDestroy(&ksp));
    destroy(&p);
}

static void one_rank_factors_it_and_few_rows_are_enough(void** state) {
    (void)state;
    const char* const choices[] = {"-ksp_type preonly -pc_type lu -pc_factor_mat_solver_type h2arith", "",
                                   ""};
    Kernel kernels[] = {{.comm = PETSC_COMM_SELF, .n = 300},
                        {.comm = PETSC_COMM_SELF, .n = 300},
                        {.comm = PETSC_COMM_WORLD, .n = 2}};
    for (int k = 0; k < 3; ++k) {
        use_options(choices[k]);
        Pair p = pair_for(&kernels[k]);
        KSP ksp = ksp_for(p.a);
        assert_solves(ksp, &p, 2);
        ok(KSPDestroy(&ksp));
        destroy(&p);
    }
}

static void a_failing_callback_is_an_error_on_all_ranks(void** state) {
    (void)state;
    use_options("-mat_h2arith_tolerance 1e-4");
    Kernel kernel = {.comm = PETSC_COMM_WORLD, .n = 300};
    Mat a;
    Vec d;
    ok(create(&kernel, &a) || MatDestroy(&a));
    int64_t calls = kernel.calls;
    ok(MPI_Bcast(&calls, 1, MPI_INT64_T, ranks - 1, PETSC_COMM_WORLD));
    for (int64_t k = 0; k <= 12; ++k) {
        kernel.calls = 0;
        kernel.failing_call = rank == ranks - 1 ? 1 + (calls - 1) * k / 12 : 0;
        assert_error(create(&kernel, &a), PETSC_ERR_LIB, "the entries callback returned 7");
        assert_null(a);
    }

    kernel.failing_call = 0;
    ok(create(&kernel, &a) || MatCreateVecs(a, &d, NULL));
    kernel.failing_call = rank == 0 ? kernel.calls + 1 : 0;
    assert_error(MatGetDiagonal(a, d), PETSC_ERR_LIB, "returned 7");
    KSP ksp = ksp_for(a);
    kernel.failing_call = rank == 0 ? kernel.calls + 3 : 0;
    assert_error(KSPSetUp(ksp), PETSC_ERR_LIB, "the entries callback returned 7");
    ok(KSPSetUp(ksp) || KSPDestroy(&ksp) || VecDestroy(&d) || MatDestroy(&a));
}

/* Leaves the last rank two more megabytes of address space, and returns its former limit. */
static struct rlimit starve_one_rank(void) {
    struct rlimit former, tight;
    long pages = 0;
    FILE* file = fopen("/proc/self/statm", "r");
    assert_true(file && fscanf(file, "%ld", &pages) == 1);
    ok(fclose(file) || getrlimit(RLIMIT_AS, &former));
    tight = former;
    tight.rlim_cur = (rlim_t)(pages * sysconf(_SC_PAGESIZE) + 2000000);
    if (rank == ranks - 1) ok(setrlimit(RLIMIT_AS, &tight));
    return former;
}

/* It comes first, while the heap has no room to spare. */
static void a_lack_of_memory_is_an_error_on_all_ranks(void** state) {
    (void)state;
    use_options("-ksp_error_if_not_converged -mat_h2arith_leaf_size 64 -mat_h2arith_tolerance 1e-6");
    Kernel small = {.comm = PETSC_COMM_WORLD, .n = 200},
           large = {.comm = PETSC_COMM_WORLD, .n = 1200 * ranks};
    Mat a;
    ok(create(&small, &a) || MatDestroy(&a));
    struct rlimit former = starve_one_rank();
    assert_error(create(&large, &a), PETSC_ERR_MEM, "memory");
    ok(setrlimit(RLIMIT_AS, &former));

    ok(create(&large, &a));
    KSP ksp = ksp_for(a);
    former = starve_one_rank();
    assert_error(KSPSetUp(ksp), PETSC_ERR_MEM, "memory");
    ok(setrlimit(RLIMIT_AS, &former));
    ok(KSPDestroy(&ksp) || MatDestroy(&a));
}

static void bad_input_on_one_rank_reaches_all(void** state) {
    (void)state;
    use_options("-pc_h2arith_factorization cholesky");
    Kernel kernel = {.comm = PETSC_COMM_WORLD, .n = 200};
    const PetscReal good[] = {0, 0}, bad[] = {0, NAN};
    const PetscBool last = rank == ranks - 1;
    Mat a;
    assert_error(MatCreateH2ArithFromEntries(kernel.comm, 1, 2, last ? bad : good, entries, &kernel, 0, &a),
                 PETSC_ERR_FP, "points[1] is");
    assert_error(MatCreateH2ArithFromEntries(kernel.comm, last ? -1 : 1, 2, good, entries, &kernel, 0, &a),
                 PETSC_ERR_ARG_OUTOFRANGE, "m is -1");
    assert_error(MatCreateH2ArithFromEntries(kernel.comm, 1, 2, good, last ? NULL : entries, &kernel, 0, &a),
                 PETSC_ERR_ARG_WRONG, "entries is NULL");

    Pair p = pair_for(&kernel);
    KSP ksp = ksp_for(p.a);
    KSPConvergedReason reason;
    ok(KSPSolve(ksp, p.x, p.y) || KSPGetConvergedReason(ksp, &reason) || KSPDestroy(&ksp));
    assert_int_equal(reason, KSP_DIVERGED_PC_FAILED);

    double size;
    if (rank == 0) ok(VecSetValue(p.x, 0, INFINITY, INSERT_VALUES));
    ok(VecAssemblyBegin(p.x) || VecAssemblyEnd(p.x) || MatMult(p.a, p.x, p.y) || VecNorm(p.y, NORM_2, &size));
    assert_false(isfinite(size));
    ok(VecSet(p.x, 1));
    assert_products_agree(&p);
    destroy(&p);
}

int main(int argc, char** argv) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lack_of_memory_is_an_error_on_all_ranks),
        cmocka_unit_test(products_and_solves_follow_shifts_and_copies),
        cmocka_unit_test(other_solvers_work_with_it),
        cmocka_unit_test(one_rank_factors_it_and_few_rows_are_enough),
        cmocka_unit_test(a_failing_callback_is_an_error_on_all_ranks),
        cmocka_unit_test(bad_input_on_one_rank_reaches_all),
    };
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
    PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    PetscCall(PetscFinalize());
    return failures;
}
