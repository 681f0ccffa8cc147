/* Systems on one rank. PETSc's own products are the truth. */
#ifndef H2ARITH_TESTS_PETSC_SYSTEM_H
#define H2ARITH_TESTS_PETSC_SYSTEM_H

#include "checks.h"

enum { m = 24, n = m * m };

static inline void assemble(Mat a) {
    ok(MatAssemblyBegin(a, MAT_FINAL_ASSEMBLY));
    ok(MatAssemblyEnd(a, MAT_FINAL_ASSEMBLY));
}

/* Five points, which `wind` makes unsymmetric. */
static inline Mat grid_matrix(double wind) {
    Mat a;
    ok(MatCreate(PETSC_COMM_SELF, &a));
    ok(MatSetSizes(a, n, n, n, n));
    ok(MatSetBlockSize(a, 2));
    ok(MatSetType(a, MATSEQAIJ));
    ok(MatSeqAIJSetPreallocation(a, 5, NULL));
    ok(MatSetOption(a, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
    for (PetscInt i = 0; i < n; ++i) {
        ok(MatSetValue(a, i, i, 4 + wind, INSERT_VALUES));
        if (i % m > 0) ok(MatSetValue(a, i, i - 1, -SCALAR(1 + wind, wind / 4), INSERT_VALUES));
        if (i % m < m - 1) ok(MatSetValue(a, i, i + 1, -1, INSERT_VALUES));
        if (i >= m) ok(MatSetValue(a, i, i - m, -1, INSERT_VALUES));
        if (i < n - m) ok(MatSetValue(a, i, i + m, -1, INSERT_VALUES));
    }
    assemble(a);
    return a;
}

typedef struct {
    Mat a;
    KSP ksp;
    PC pc;
    Vec truth, b, x;
} System;

/* Takes over `a`. A single application of the preconditioner has to solve the system. */
static inline System system_with(Mat a, const char* solver, const char* options) {
    System s = {.a = a};
    ok(MatCreateVecs(a, &s.x, &s.b));
    ok(VecDuplicate(s.x, &s.truth));
    ok(VecSetRandom(s.truth, NULL));
    ok(KSPCreate(PETSC_COMM_SELF, &s.ksp));
    ok(KSPSetOperators(s.ksp, a, a));
    ok(KSPGetPC(s.ksp, &s.pc));
    ok(PetscOptionsClear(NULL));
    ok(PetscOptionsInsertString(NULL, "-ksp_type preonly"));
    ok(PetscOptionsInsertString(NULL, solver));
    ok(PetscOptionsInsertString(NULL, options));
    ok(KSPSetFromOptions(s.ksp));
    return s;
}

static inline void destroy(System* s) {
    ok(KSPDestroy(&s->ksp));
    ok(MatDestroy(&s->a));
    ok(VecDestroy(&s->truth));
    ok(VecDestroy(&s->b));
    ok(VecDestroy(&s->x));
}

static inline double error_of(const System* s) {
    double error;
    ok(VecAXPY(s->x, -1, s->truth));
    ok(VecNorm(s->x, NORM_INFINITY, &error));
    return error;
}

static inline KSPConvergedReason solve(const System* s) {
    KSPConvergedReason reason;
    ok(MatMult(s->a, s->truth, s->b));
    ok(KSPSolve(s->ksp, s->b, s->x));
    ok(KSPGetConvergedReason(s->ksp, &reason));
    return reason;
}

static inline void assert_solves(const System* s) {
    const KSPConvergedReason reason = solve(s);
    if (reason <= 0) fail_msg("%s", KSPConvergedReasons[reason]);
    const double error = error_of(s);
    if (!(error < 1e-7)) fail_msg("error %g", error);
}

static inline void assert_view_has(const System* s, const char* words) {
    char text[4096] = "";
    FILE* file = tmpfile();
    PetscViewer viewer;
    ok(PetscViewerASCIIOpenWithFILE(PETSC_COMM_SELF, file, &viewer));
    ok(PCView(s->pc, viewer));
    ok(PetscViewerDestroy(&viewer));
    rewind(file);
    assert_true(fread(text, 1, sizeof text - 1, file) > 0);
    ok(fclose(file));
    if (!strstr(text, words)) fail_msg("\"%s\" is not in\n%s", words, text);
}

#endif
