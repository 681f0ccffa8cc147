#include "solver.h"

#include <petsc/private/matimpl.h>

#include "columns.h"
#include "distributed.h"
#include "import.h"
#include "inertia.h"

/* A factored Mat usually serves an iteration around it, for which a loose factor would be slow. */
enum { USUAL_SOLVES = 100 };

typedef struct {
    Importer importer;
    PetscInt threads;
    h2_solver_t* solver;
    h2_matrix_t* matrix; /* for the inertia, so only with MAT_FACTOR_CHOLESKY */
    MatNullSpace null_space, transposed_null_space;
    Failure failure;
} Factored;

/* ---- Solves ---- */

/* The null space of the adjoint of op(A) or, with `conjugated`, its conjugate. NULL if none is known. */
static PetscErrorCode LeftNullSpace(Factored* f, int32_t op, MatNullSpace* space, PetscBool* conjugated) {
    double method;

    PetscFunctionBegin;
    *space = op == H2_NO_TRANSPOSE ? f->transposed_null_space : f->null_space;
    *conjugated = PETSC_TRUE;
    if (*space) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCallH2Arith(h2_solver_report(f->solver, H2_REPORT_METHOD, &method));
    if (method == H2_METHOD_LU) PetscFunctionReturn(PETSC_SUCCESS);
    *space = op == H2_NO_TRANSPOSE ? f->null_space : f->transposed_null_space;
    *conjugated = method == H2_METHOD_LDLT;
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes out of Y what no solution can give, so that the solve is one of least squares. */
static PetscErrorCode MakeConsistent(Mat factor, int32_t op, const Columns* c) {
    MatNullSpace space;
    PetscBool conjugated;
    Vec column;

    PetscFunctionBegin;
    PetscCall(LeftNullSpace(factor->data, op, &space, &conjugated));
    if (!space) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(MatCreateVecs(factor, &column, NULL));
    for (int64_t j = 0; j < c->k; ++j) {
        PetscCall(VecPlaceArray(column, c->y + j * c->ldy));
        if (conjugated) PetscCall(VecConjugate(column));
        /* Twice, since what is left may be no larger than the rounding error of the first time. */
        for (int pass = 0; pass < 2; ++pass) PetscCall(MatNullSpaceRemove(space, column));
        if (conjugated) PetscCall(VecConjugate(column));
        PetscCall(VecResetArray(column));
    }
    PetscCall(VecDestroy(&column));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* PCLU hears of no failure after the setup, so a solve that misses its goal has to be an error. */
static PetscErrorCode SolveColumns(void* factor, int32_t op, const Columns* c) {
    Factored* f = ((Mat)factor)->data;
    h2_status_t status = H2_ERR_NOT_FINITE;

    PetscFunctionBegin;
    if (f->solver) {
        PetscCall(CopyColumns(c));
        PetscCall(MakeConsistent(factor, op, c));
        status = TWIN(h2_solver_solve)(f->solver, op, c->k, (double*)c->y, c->ldy, (double*)c->y, c->ldy);
    }
    PetscCheck(
        status != H2_ERR_SINGULAR, PETSC_COMM_SELF, PETSC_ERR_MAT_LU_ZRPVT,
        "%s. For a solution of least squares, call MatSetNullSpace, and MatSetTransposeNullSpace if the "
        "matrix is not symmetric",
        h2_last_error());
    if (status == H2_ERR_NOT_FINITE)
        FillWithInfinity(c->rows, c->k, c->y, c->ldy);
    else
        PetscCallH2Arith(status);
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(Mat factor, Vec b, Vec x) {
    return MapVector(SolveColumns, factor, H2_NO_TRANSPOSE, b, x);
}

static PetscErrorCode SolveTranspose(Mat factor, Vec b, Vec x) {
    return MapVector(SolveColumns, factor, H2_TRANSPOSE, b, x);
}

static PetscErrorCode SolveDense(Mat factor, Mat b, Mat x) {
    return MapDenseMatrix(SolveColumns, factor, H2_NO_TRANSPOSE, b, x);
}

static PetscErrorCode SolveTransposeDense(Mat factor, Mat b, Mat x) {
    return MapDenseMatrix(SolveColumns, factor, H2_TRANSPOSE, b, x);
}

/* ---- Factorization ---- */

static PetscErrorCode Forget(Factored* f) {
    PetscFunctionBegin;
    h2_matrix_destroy(f->matrix);
    f->matrix = NULL;
    PetscCall(MatNullSpaceDestroy(&f->null_space));
    PetscCall(MatNullSpaceDestroy(&f->transposed_null_space));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static void DropSolver(Factored* f) {
    h2_solver_destroy(f->solver);
    f->solver = NULL;
}

/* The tree needs no more than the pattern, but is built with the first values, to read the Mat only once. */
static PetscErrorCode Analyse(Mat factor, Mat mat) {
    Factored* f = factor->data;
    Settings defaults;
    PetscInt solves = USUAL_SOLVES, block_size;
    PetscReal residual = 0;

    PetscFunctionBegin;
    PetscCall(DefaultSettings(&defaults));
    f->threads = defaults.threads;
    PetscObjectOptionsBegin((PetscObject)factor);
    PetscCall(PetscOptionsReal("-mat_h2arith_residual", "Goal of each solve, 0 for that of a direct solver",
                               "h2_options_set_residual", residual, &residual, NULL));
    PetscCall(PetscOptionsInt("-mat_h2arith_solves", "Right-hand sides to expect for one matrix",
                              "h2_options_set_solves", solves, &solves, NULL));
    PetscCall(PetscOptionsInt("-mat_h2arith_threads",
                              "Threads of each rank, 0 for OMP_NUM_THREADS or all cores",
                              "h2_options_set_threads", f->threads, &f->threads, NULL));
    PetscOptionsEnd();
    PetscCall(MatGetBlockSize(mat, &block_size));

    h2_options_t* options = f->importer.options;
    PetscCallH2Arith(h2_options_set_residual(options, residual));
    PetscCallH2Arith(h2_options_set_solves(options, solves));
    PetscCallH2Arith(h2_options_set_threads(options, Clamped(f->threads)));
    PetscCallH2Arith(h2_options_set_block_size(options, Clamped(block_size)));
    ImporterForgetTree(&f->importer);
    DropSolver(f);
    factor->factorerrortype = MAT_FACTOR_NOERROR;
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AnalyseForLU(Mat factor, Mat mat, IS rows, IS columns, const MatFactorInfo* info) {
    (void)rows;
    (void)columns;
    (void)info;
    return Analyse(factor, mat);
}

static PetscErrorCode AnalyseForCholesky(Mat factor, Mat mat, IS order, const MatFactorInfo* info) {
    return AnalyseForLU(factor, mat, order, order, info);
}

static PetscErrorCode Factorize(Mat factor, Mat mat, const MatFactorInfo* info) {
    Factored* f = factor->data;
    Imported a;

    PetscFunctionBegin;
    (void)info;
    PetscCall(Forget(f));
    PetscCall(Import(&f->importer, mat, &a));
    h2_status_t status = a.status;
    if (!status)
        status = f->solver ? h2_solver_update(f->solver, a.matrix)
                           : h2_solver_create(a.matrix, f->importer.options, &f->solver);
    if (!status && factor->factortype == MAT_FACTOR_CHOLESKY) status = h2_matrix_copy(a.matrix, &f->matrix);
    f->failure = FailureOf(status);
    PetscCall(ImportedFree(&a));

    factor->assembled = PETSC_TRUE;
    factor->factorerrortype = FactorErrorOf(f->failure.code);
    if (status) {
        DropSolver(f);
        PetscCall(PetscInfo(factor, "%s\n", f->failure.message));
        if (mat->erroriffailure) PetscCall(RaiseFailure(&f->failure));
    }
    PetscCall(MatGetNullSpace(mat, &f->null_space));
    PetscCall(PetscObjectReference((PetscObject)f->null_space));
    PetscCall(MatGetTransposeNullSpace(mat, &f->transposed_null_space));
    PetscCall(PetscObjectReference((PetscObject)f->transposed_null_space));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- Questions ---- */

static PetscErrorCode GetInertia(Mat factor, PetscInt* negative, PetscInt* zero, PetscInt* positive) {
    Factored* f = factor->data;
    Inertia inertia;

    PetscFunctionBegin;
    PetscCall(RaiseFailure(&f->failure));
    PetscCheck(f->matrix, PETSC_COMM_SELF, PETSC_ERR_SUP, "The inertia needs -pc_type cholesky");
    PetscCall(FindInertia(f->matrix, f->threads, &inertia));
    if (negative) *negative = (PetscInt)inertia.negative;
    if (zero) *zero = (PetscInt)inertia.zero;
    if (positive) *positive = (PetscInt)inertia.positive;
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* The nonzeros are the scalars that would fill its memory. */
static PetscErrorCode GetInfo(Mat factor, MatInfoType type, MatInfo* info) {
    Factored* f = factor->data;

    PetscFunctionBegin;
    (void)type;
    *info = (MatInfo){.block_size = 1};
    if (f->solver) PetscCallH2Arith(h2_solver_report(f->solver, H2_REPORT_BYTES, &info->memory));
    info->nz_used = floor(info->memory / sizeof(PetscScalar));
    info->nz_allocated = info->nz_used;
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(Mat factor, PetscViewer viewer) {
    const char* const methods[] = {"Cholesky", "LU", "LDL", "LDL"};
    Factored* f = factor->data;
    double method, bytes, steps, error;
    PetscBool ascii;

    PetscFunctionBegin;
    PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
    if (ascii && f->failure.code)
        PetscCall(PetscViewerASCIIPrintf(viewer, "failed: %s\n", f->failure.message));
    if (!ascii || !f->solver) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCallH2Arith(h2_solver_report(f->solver, H2_REPORT_METHOD, &method));
    PetscCallH2Arith(h2_solver_report(f->solver, H2_REPORT_BYTES, &bytes));
    PetscCallH2Arith(h2_solver_report(f->solver, H2_REPORT_STEPS, &steps));
    PetscCallH2Arith(h2_solver_report(f->solver, H2_REPORT_BACKWARD_ERROR, &error));
    PetscCall(PetscViewerASCIIPrintf(viewer, "h2arith %s: %s, %.0f bytes, cluster trees %" PetscInt_FMT "\n",
                                     h2_version(), methods[(int)method], bytes, f->importer.trees_built));
    PetscCall(PetscViewerASCIIPrintf(viewer, "last solve: steps %.0f, backward error %.1e\n", steps, error));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetSolverType(Mat factor, MatSolverType* type) {
    (void)factor;
    *type = MATSOLVERH2ARITH;
    return PETSC_SUCCESS;
}

/* ---- Life ---- */

static PetscErrorCode Destroy(Mat factor) {
    Factored* f = factor->data;

    PetscFunctionBegin;
    PetscCall(Forget(f));
    DropSolver(f);
    ImporterForgetTree(&f->importer);
    h2_options_destroy(f->importer.options);
    PetscCall(PetscFree(factor->data));
    PetscCall(PetscObjectComposeFunction((PetscObject)factor, "MatFactorGetSolverType_C", NULL));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckOneRank(Mat mat) {
    MPI_Comm comm = PetscObjectComm((PetscObject)mat);
    Distributed* distributed;
    PetscMPIInt ranks;

    PetscFunctionBegin;
    PetscCallMPI(MPI_Comm_size(comm, &ranks));
    PetscCall(MatGetDistributed(mat, &distributed));
    PetscCheck(ranks == 1, comm, PETSC_ERR_SUP,
               "h2arith factors on one rank, and this matrix is on %d; use %s", ranks,
               distributed ? "-ksp_type gmres -pc_type h2arith"
                           : "-pc_type asm -sub_pc_type lu -sub_pc_factor_mat_solver_type h2arith, or for an "
                             "exact solve -pc_type redundant -redundant_pc_factor_mat_solver_type h2arith");
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatGetFactor_H2Arith(Mat mat, MatFactorType type, Mat* factor) {
    Factored* f;
    Mat made;

    PetscFunctionBegin;
    PetscCall(CheckOneRank(mat));
    PetscCall(CheckImportable(mat));
    PetscCall(MatCreate(PetscObjectComm((PetscObject)mat), &made));
    PetscCall(MatSetLayouts(made, mat->rmap, mat->cmap));
    PetscCall(PetscObjectChangeTypeName((PetscObject)made, MATSOLVERH2ARITH));
    PetscCall(PetscFree(made->solvertype));
    PetscCall(PetscStrallocpy(MATSOLVERH2ARITH, &made->solvertype));
    PetscCall(PetscObjectComposeFunction((PetscObject)made, "MatFactorGetSolverType_C", GetSolverType));
    PetscCall(PetscNew(&f));
    made->data = f;
    made->factortype = type;
    made->preallocated = PETSC_TRUE;
    made->canuseordering = PETSC_FALSE;
    made->ops->lufactorsymbolic = AnalyseForLU;
    made->ops->choleskyfactorsymbolic = AnalyseForCholesky;
    made->ops->lufactornumeric = Factorize;
    made->ops->choleskyfactornumeric = Factorize;
    made->ops->solve = Solve;
    made->ops->solvetranspose = SolveTranspose;
    made->ops->matsolve = SolveDense;
    made->ops->matsolvetranspose = SolveTransposeDense;
    made->ops->getinertia = GetInertia;
    made->ops->getinfo = GetInfo;
    made->ops->view = View;
    made->ops->destroy = Destroy;
    *factor = made;
    PetscCallH2Arith(h2_options_create(&f->importer.options));
    PetscFunctionReturn(PETSC_SUCCESS);
}
