/* The preconditioner on one rank, through PETSc's interface. */
#include "system.h"

static double points[n][2];

static System system_for(Mat a, const char* options) {
    return system_with(a, "-pc_type h2arith -pc_h2arith_tolerance 1e-11", options);
}

static void every_assembled_type_is_read(void** state) {
    (void)state;
    const MatType types[] = {MATSEQSBAIJ, MATSEQAIJ, MATSEQBAIJ, MATMPIAIJ, MATSEQDENSE, MATSEQSELL, MATNEST};
    for (size_t k = 0; k < sizeof types / sizeof *types; ++k) {
        Mat aij = grid_matrix(k == 0 ? 0 : 2), a;
        if (k == 0) ok(MatSetOption(aij, MAT_SYMMETRIC, PETSC_TRUE));
        if (strcmp(types[k], MATNEST) == 0)
            ok(MatCreateNest(PETSC_COMM_SELF, 1, NULL, 1, NULL, &aij, &a));
        else
            ok(MatConvert(aij, types[k], MAT_INITIAL_MATRIX, &a));
        ok(MatDestroy(&aij));
        System s = system_for(a, "");
        if (strcmp(types[k], MATSEQDENSE) == 0) ok(PCSetCoordinates(s.pc, 2, n, points[0]));
        assert_solves(&s);
        assert_view_has(&s, k == 0 ? "Cholesky factor: 576 rows" : "LU factor: 576 rows");
        destroy(&s);
    }
}

static void a_dense_matrix_needs_no_coordinates(void** state) {
    (void)state;
    Mat a;
    ok(MatCreateSeqDense(PETSC_COMM_SELF, n, n, NULL, &a));
    for (PetscInt i = 0; i < n; ++i)
        for (PetscInt j = 0; j < n; ++j) ok(MatSetValue(a, i, j, 1 / (i - j + 0.3), INSERT_VALUES));
    assemble(a);
    System s = system_for(a, "");
    assert_solves(&s);
    const h2_factor_t* factor;
    int64_t bytes;
    ok(PCH2ArithGetFactor(s.pc, &factor));
    ok(h2_factor_bytes(factor, &bytes));
    assert_true(bytes < (int64_t)sizeof(PetscScalar) * n * n / 2);
    destroy(&s);
}

static void transposes_halves_and_blocks_are_applied(void** state) {
    (void)state;
    System s = system_for(grid_matrix(2), "");
    ok(MatMultTranspose(s.a, s.truth, s.b));
    ok(KSPSolveTranspose(s.ksp, s.b, s.x));
    assert_true(error_of(&s) < 1e-7);

    ok(MatMult(s.a, s.truth, s.x));
    ok(PCApplySymmetricLeft(s.pc, s.x, s.b));
    ok(PCApplySymmetricRight(s.pc, s.b, s.x));
    assert_true(error_of(&s) < 1e-7);

    Mat truth, b, x;
    double error;
    PetscScalar room[3 * (n + 5)];
    ok(MatCreateSeqDense(PETSC_COMM_SELF, n, 3, NULL, &truth));
    ok(MatSetRandom(truth, NULL));
    ok(MatMatMult(s.a, truth, MAT_INITIAL_MATRIX, PETSC_DEFAULT, &b));
    ok(MatCreateSeqDense(PETSC_COMM_SELF, n, 3, room, &x));
    ok(MatDenseSetLDA(x, n + 5));
    ok(KSPMatSolve(s.ksp, b, x));
    ok(MatAXPY(x, -1, truth, SAME_NONZERO_PATTERN));
    ok(MatNorm(x, NORM_INFINITY, &error));
    assert_true(error < 1e-7);
    ok(MatDestroy(&truth) || MatDestroy(&b) || MatDestroy(&x));
    destroy(&s);
}

static void only_what_has_changed_is_set_up_again(void** state) {
    (void)state;
    System s = system_for(grid_matrix(0), "-pc_h2arith_eta 3 -pc_h2arith_leaf_size 16 -pc_h2arith_threads 2");
    assert_solves(&s);
    ok(KSPSetFromOptions(s.ksp));
    assert_solves(&s);
    assert_view_has(&s, "threads 2\n    eta 3.\n    leaf size 16\n    factorizations 1, cluster trees 1");

    ok(MatShift(s.a, -0.3)); /* indefinite */
    assert_solves(&s);
    assert_view_has(&s, "factorizations 2, cluster trees 1\n    LU factor");

    ok(MatSetValue(s.a, 0, n - 1, 2, INSERT_VALUES));
    assemble(s.a);
    assert_solves(&s);
    assert_view_has(&s, "factorizations 3, cluster trees 2");

    ok(PCSetCoordinates(s.pc, 4, n / 2, points[0])); /* a point for each block of two rows */
    assert_solves(&s);
    assert_view_has(&s, "coordinates in 4 dimensions\n    factorizations 4, cluster trees 3");

    ok(PCH2ArithSetTolerance(s.pc, 1e-2));
    assert_true(solve(&s) > 0 && error_of(&s) > 1e-7);

    ok(KSPReset(s.ksp));
    ok(KSPSetOperators(s.ksp, s.a, s.a));
    ok(PCH2ArithSetTolerance(s.pc, 1e-11));
    assert_solves(&s);
    destroy(&s);
}

static void assert_fails(const System* s, PCFailedReason expected) {
    PCFailedReason reason;
    assert_int_equal(solve(s), KSP_DIVERGED_PC_FAILED);
    ok(PCGetFailedReason(s->pc, &reason));
    assert_int_equal(reason, expected);
    assert_view_has(s, "failed: h2_");
}

static void a_bad_matrix_is_a_reason_and_the_next_one_works(void** state) {
    (void)state;
    System s = system_for(grid_matrix(0), "");
    ok(PCH2ArithSetFactorization(s.pc, PC_H2ARITH_CHOLESKY));
    ok(MatScale(s.a, -1));
    assert_fails(&s, PC_FACTOR_NUMERIC_ZEROPIVOT);
    ok(PCH2ArithSetFactorization(s.pc, PC_H2ARITH_AUTO));
    ok(MatScale(s.a, 2));
    assert_solves(&s);

    const PetscInt row = 7;
    ok(MatZeroRows(s.a, 1, &row, 0, NULL, NULL));
    assert_fails(&s, PC_FACTOR_NUMERIC_ZEROPIVOT);
    ok(MatSetValue(s.a, row, row, INFINITY, INSERT_VALUES));
    assemble(s.a);
    assert_fails(&s, PC_FACTOR_OTHER);
    ok(MatSetValue(s.a, row, row, 1, INSERT_VALUES));
    assemble(s.a);
    assert_solves(&s);
    destroy(&s);

    s = system_for(grid_matrix(0), "-ksp_type gmres");
    ok(MatZeroEntries(s.a));
    ok(MatSetValue(s.a, 0, 0, 1, INSERT_VALUES));
    assemble(s.a);
    assert_fails(&s, PC_FACTOR_NUMERIC_ZEROPIVOT);
    destroy(&s);
}

enum { half = 3200, both_halves = 2 * half };

/* Exchanges the two halves of a vector, so that no leaf has a pivot. */
static int32_t exchange(void* user, int64_t height, const int64_t* rows, int64_t width,
                        const int64_t* columns, double* block, int64_t ld) {
    (void)user;
    for (int64_t j = 0; j < width; ++j)
        for (int64_t i = 0; i < height; ++i)
            ((PetscScalar*)block)[i + j * ld] = columns[j] == (rows[i] + half) % both_halves;
    return 0;
}

static void a_lack_of_pivots_is_a_zero_pivot(void** state) {
    (void)state;
    static double line[both_halves];
    h2_tree_t* tree;
    h2_matrix_t* matrix;
    Mat a;
    for (int i = 0; i < both_halves; ++i) line[i] = i;
    ok(h2_tree_from_points(both_halves, 1, line, NULL, &tree));
    ok(TWIN(h2_matrix_from_entries)(tree, tree, exchange, NULL, H2_GENERAL, NULL, &matrix));
    h2_tree_destroy(tree);
    ok(MatCreateH2Arith(matrix, &a));
    System s = system_for(a, "-pc_h2arith_factorization lu");
    assert_fails(&s, PC_FACTOR_NUMERIC_ZEROPIVOT);
    assert_view_has(&s, "pivots of a are too small");
    destroy(&s);
}

static void a_bad_matrix_is_an_error_on_request(void** state) {
    (void)state;
    System s = system_for(grid_matrix(0), "-ksp_error_if_not_converged -pc_h2arith_factorization cholesky");
    ok(MatScale(s.a, -1));
    assert_error(KSPSetUp(s.ksp), PETSC_ERR_MAT_CH_ZRPVT, "h2_cholesky");
    destroy(&s);
}

static void misuse_is_an_error(void** state) {
    (void)state;
    System s = system_for(grid_matrix(0), "");
    assert_error(PCH2ArithSetTolerance(s.pc, 2), PETSC_ERR_ARG_WRONG, "tolerance is 2");
    assert_solves(&s);
    ok(PCSetCoordinates(s.pc, 2, n - 1, points[0]));
    assert_error(PCSetUp(s.pc), PETSC_ERR_ARG_SIZ, "575 points for 576 rows");

    Mat shell;
    ok(MatCreateShell(PETSC_COMM_SELF, n, n, n, n, NULL, &shell));
    ok(KSPSetOperators(s.ksp, shell, shell));
    assert_error(PCSetUp(s.pc), PETSC_ERR_SUP, "assembled Pmat");
    ok(MatDestroy(&shell));
    destroy(&s);
}

static void a_wrapped_matrix_is_factored_with_its_shifts(void** state) {
    (void)state;
    h2_tree_t* tree;
    h2_matrix_t* kernel;
    Mat a;
    ok(h2_tree_from_points(n, 2, points[0], NULL, &tree));
#if defined(PETSC_USE_COMPLEX)
    ok(h2_matrix_from_kernel_z(tree, tree, H2_KERNEL_EXPONENTIAL, 3, (double[]){1, 0}, NULL, &kernel));
#else
    ok(h2_matrix_from_kernel(tree, tree, H2_KERNEL_EXPONENTIAL, 3, 1, NULL, &kernel));
#endif
    h2_tree_destroy(tree);
    ok(MatCreateH2Arith(kernel, &a));
    System s = system_for(a, "");
    assert_solves(&s);
    ok(MatScale(a, 3));
    ok(MatShift(a, 1));
    assert_solves(&s);

    double least, most;
    Mat twin, empty;
    ok(MatDuplicate(a, MAT_COPY_VALUES, &twin) || MatDuplicate(a, MAT_DO_NOT_COPY_VALUES, &empty));
    ok(MatGetDiagonal(empty, s.x) || VecMax(s.x, NULL, &most));
    assert_true(most == 0);
    ok(MatShift(twin, 2) || MatCopy(twin, empty, SAME_NONZERO_PATTERN) || MatDestroy(&twin));
    ok(MatGetDiagonal(empty, s.x) || VecMax(s.x, NULL, &most) || MatDestroy(&empty));
    assert_true(most == 9);

    ok(MatGetDiagonal(a, s.x));
    ok(VecMin(s.x, NULL, &least) || VecMax(s.x, NULL, &most));
    assert_true(least == 7 && most == 7);
    ok(MatMultTranspose(a, s.truth, s.b));
    ok(PCApply(s.pc, s.b, s.x));
    assert_true(error_of(&s) < 1e-7);
    destroy(&s);
}

int main(int argc, char** argv) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_assembled_type_is_read),
        cmocka_unit_test(a_dense_matrix_needs_no_coordinates),
        cmocka_unit_test(transposes_halves_and_blocks_are_applied),
        cmocka_unit_test(only_what_has_changed_is_set_up_again),
        cmocka_unit_test(a_bad_matrix_is_a_reason_and_the_next_one_works),
        cmocka_unit_test(a_lack_of_pivots_is_a_zero_pivot),
        cmocka_unit_test(a_bad_matrix_is_an_error_on_request),
        cmocka_unit_test(misuse_is_an_error),
        cmocka_unit_test(a_wrapped_matrix_is_factored_with_its_shifts),
    };
    for (int i = 0; i < n; ++i) {
        const div_t cell = div(i, m);
        points[i][0] = cell.rem, points[i][1] = cell.quot;
    }
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(PCH2ArithRegister());
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    PetscCall(PetscFinalize());
    return failures;
}
