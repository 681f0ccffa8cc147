/* The MatSolverType, through PCLU and PCCHOLESKY. */
#include "system.h"

static System system_for(Mat a, const char* options) {
    return system_with(a, "-pc_type lu -pc_factor_mat_solver_type h2arith", options);
}

static void assert_exact(const System* s) {
    assert_true(solve(s) > 0);
    const double error = error_of(s);
    if (!(error < 1e-12)) fail_msg("error %g", error);
}

/* The Laplacian of the grid's graph, plus `shift`, with rows scaled by 1 + skew · (a wave). */
static Mat neumann_matrix(double shift, double skew) {
    Mat a = grid_matrix(0);
    Vec sums, ones;
    ok(MatCreateVecs(a, &ones, &sums) || VecSet(ones, -1) || MatMult(a, ones, sums));
    ok(MatDiagonalSet(a, sums, ADD_VALUES) || MatShift(a, shift));
    for (PetscInt i = 0; i < n; ++i)
        ok(VecSetValue(sums, i, 1 + skew * SCALAR(sin(i), cos(i)), INSERT_VALUES));
    ok(VecAssemblyBegin(sums) || VecAssemblyEnd(sums) || MatDiagonalScale(a, sums, NULL));
    ok(VecDestroy(&sums) || VecDestroy(&ones));
    return a;
}

static void every_assembled_type_is_solved_exactly(void** state) {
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
        System s = system_for(a, k == 0 ? "-pc_type cholesky" : "");
        assert_exact(&s);
        assert_view_has(&s, k == 0 ? ": Cholesky, " : ": LU, ");
        destroy(&s);
    }
}

static void transposes_and_blocks_are_solved(void** state) {
    (void)state;
    System s = system_for(grid_matrix(2), "");
    ok(MatMultTranspose(s.a, s.truth, s.b));
    ok(KSPSolveTranspose(s.ksp, s.b, s.x));
    assert_true(error_of(&s) < 1e-12);

    Mat truth, b, x;
    double error;
    ok(MatCreateSeqDense(PETSC_COMM_SELF, n, 3, NULL, &truth) || MatSetRandom(truth, NULL));
    ok(MatMatMult(s.a, truth, MAT_INITIAL_MATRIX, PETSC_DEFAULT, &b));
    ok(MatDuplicate(b, MAT_DO_NOT_COPY_VALUES, &x) || KSPMatSolve(s.ksp, b, x));
    ok(MatAXPY(x, -1, truth, SAME_NONZERO_PATTERN) || MatNorm(x, NORM_INFINITY, &error));
    assert_true(error < 1e-12);
    ok(MatDestroy(&truth) || MatDestroy(&b) || MatDestroy(&x));
    destroy(&s);
}

static void new_values_keep_the_tree_and_a_failure_passes(void** state) {
    (void)state;
    PCFailedReason reason;
    System s = system_for(grid_matrix(0), "-pc_type cholesky -mat_h2arith_solves 1 -mat_h2arith_threads 1");
    assert_exact(&s);
    ok(MatShift(s.a, -0.3));
    assert_exact(&s);
    assert_view_has(&s, ": LDL, ");
    assert_view_has(&s, "cluster trees 1");

    ok(MatSetValue(s.a, 7, 7, INFINITY, INSERT_VALUES));
    assemble(s.a);
    assert_int_equal(solve(&s), KSP_DIVERGED_PC_FAILED);
    ok(PCGetFailedReason(s.pc, &reason));
    assert_int_equal(reason, PC_FACTOR_OTHER);
    assert_view_has(&s, "failed: h2_");

    ok(MatSetValue(s.a, 7, 7, 4, INSERT_VALUES) || MatSetValue(s.a, 0, n - 1, 2, INSERT_VALUES));
    assemble(s.a);
    assert_exact(&s);
    destroy(&s);
}

static void the_inertia_is_that_of_the_known_eigenvalues(void** state) {
    (void)state;
    const double shifts[] = {0.1, 0, -1e-9, -1.234, -4};
    for (size_t k = 0; k < sizeof shifts / sizeof *shifts; ++k) {
        PetscInt expected[3] = {0}, found[3];
        for (int i = 0; i < m; ++i)
            for (int j = 0; j < m; ++j) {
                const double value = 4 - 2 * cos(PETSC_PI * i / m) - 2 * cos(PETSC_PI * j / m) + shifts[k];
                ++expected[1 + (value > 1e-13) - (value < -1e-13)];
            }
        Mat factor;
        System s = system_for(neumann_matrix(shifts[k], 0), "-pc_type cholesky");
        ok(VecSet(s.b, 1) || VecSetValue(s.b, 5, 1024, INSERT_VALUES)); /* another unit for one unknown */
        ok(VecAssemblyBegin(s.b) || VecAssemblyEnd(s.b) || MatDiagonalScale(s.a, s.b, s.b));
        ok(KSPSetUp(s.ksp) || PCFactorGetMatrix(s.pc, &factor));
        ok(MatGetInertia(factor, &found[0], &found[1], &found[2]));
        for (int sign = 0; sign < 3; ++sign) assert_int_equal(found[sign], expected[sign]);
        destroy(&s);
    }
}

/* The solution of least norm has the mean 0. */
static void assert_solves_up_to_a_constant(const System* s) {
    PetscScalar sum;
    ok(VecSum(s->truth, &sum) || VecShift(s->truth, -sum / n));
    const double error = error_of(s);
    if (!(error < 1e-10)) fail_msg("error %g", error);
}

static void a_null_space_gives_least_squares(void** state) {
    (void)state;
    MatNullSpace constants, left;
    ok(MatNullSpaceCreate(PETSC_COMM_SELF, PETSC_TRUE, 0, NULL, &constants));
    System s = system_for(neumann_matrix(0, 0), "");
    assert_true(solve(&s) > 0);
    assert_solves_up_to_a_constant(&s);
    ok(VecShift(s.b, 1));
    assert_error(PCApply(s.pc, s.b, s.x), PETSC_ERR_MAT_LU_ZRPVT, "MatSetNullSpace");
    destroy(&s);

    for (int skewed = 0; skewed < 2; ++skewed) {
        s = system_for(neumann_matrix(0, 0.5 * skewed), "");
        ok(MatSetNullSpace(s.a, constants));
        Vec v; /* Aᵀ v = 0 */
        ok(VecDuplicate(s.b, &v));
        for (PetscInt i = 0; i < n; ++i)
            ok(VecSetValue(v, i, 1 / (1 + 0.5 * skewed * SCALAR(sin(i), cos(i))), INSERT_VALUES));
        ok(VecAssemblyBegin(v) || VecAssemblyEnd(v) || VecNormalize(v, NULL));
        ok(MatNullSpaceCreate(PETSC_COMM_SELF, PETSC_FALSE, 1, &v, &left));
        if (skewed) ok(MatSetTransposeNullSpace(s.a, left));
        ok(VecCopy(v, s.x) || VecConjugate(s.x) || MatMult(s.a, s.truth, s.b) || VecAXPY(s.b, 3, s.x));
        ok(PCApply(s.pc, s.b, s.x));
        assert_solves_up_to_a_constant(&s);
        ok(MatNullSpaceDestroy(&left) || VecDestroy(&v));
        destroy(&s);
    }
    ok(MatNullSpaceDestroy(&constants));
}

static void misuse_is_an_error(void** state) {
    (void)state;
    Mat shell, factor;
    ok(MatCreateShell(PETSC_COMM_SELF, n, n, n, n, NULL, &shell));
    assert_error(MatGetFactor(shell, MATSOLVERH2ARITH, MAT_FACTOR_LU, &factor), PETSC_ERR_SUP,
                 "assembled Pmat");
    ok(MatDestroy(&shell));

    System s = system_for(grid_matrix(0), "");
    ok(KSPSetUp(s.ksp) || PCFactorGetMatrix(s.pc, &factor));
    assert_error(MatGetInertia(factor, NULL, NULL, NULL), PETSC_ERR_SUP, "-pc_type cholesky");
    destroy(&s);
    s = system_for(grid_matrix(0), "-mat_h2arith_residual 2");
    assert_error(KSPSetUp(s.ksp), PETSC_ERR_ARG_WRONG, "rtol is 2");
    destroy(&s);
}

int main(int argc, char** argv) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_assembled_type_is_solved_exactly),
        cmocka_unit_test(transposes_and_blocks_are_solved),
        cmocka_unit_test(new_values_keep_the_tree_and_a_failure_passes),
        cmocka_unit_test(the_inertia_is_that_of_the_known_eigenvalues),
        cmocka_unit_test(a_null_space_gives_least_squares),
        cmocka_unit_test(misuse_is_an_error),
    };
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(PCH2ArithRegister());
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    PetscCall(PetscFinalize());
    return failures;
}
