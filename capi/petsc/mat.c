/* An H²-matrix as a sequential Mat. */
#include "mat.h"

#include <petsc/private/petscimpl.h>

#include "columns.h"

static PetscErrorCode Product(void* mat, int32_t op, const Columns* c) {
    h2_matrix_t* a;

    PetscFunctionBegin;
    PetscCall(MatShellGetContext(mat, &a));
    const h2_status_t status =
        TWIN(h2_apply)(a, op, c->k, SCALAR(1), (const double*)c->x, c->ldx, SCALAR(0), (double*)c->y, c->ldy);
    if (status == H2_ERR_NOT_FINITE)
        FillWithInfinity(c->rows, c->k, c->y, c->ldy);
    else
        PetscCallH2Arith(status);
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Mult(Mat mat, Vec x, Vec y) { return MapVector(Product, mat, H2_NO_TRANSPOSE, x, y); }

static PetscErrorCode MultTranspose(Mat mat, Vec x, Vec y) {
    return MapVector(Product, mat, H2_TRANSPOSE, x, y);
}

static PetscErrorCode GetDiagonal(Mat mat, Vec d) {
    h2_matrix_t* a;
    PetscScalar* values;

    PetscFunctionBegin;
    PetscCall(MatShellGetContext(mat, &a));
    PetscCall(VecGetArrayWrite(d, &values));
    const h2_status_t status = TWIN(h2_matrix_diagonal)(a, (double*)values);
    PetscCall(VecRestoreArrayWrite(d, &values));
    PetscCallH2Arith(status);
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Scale(Mat mat, PetscScalar alpha) {
    h2_matrix_t* a;

    PetscFunctionBegin;
    PetscCall(MatShellGetContext(mat, &a));
    PetscCallH2Arith(TWIN(h2_matrix_scale)(a, SCALAR(alpha)));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Shift(Mat mat, PetscScalar shift) {
    h2_matrix_t* a;

    PetscFunctionBegin;
    PetscCall(MatShellGetContext(mat, &a));
    PetscCallH2Arith(TWIN(h2_matrix_add_diagonal)(a, SCALAR(shift), NULL));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Duplicate(Mat mat, MatDuplicateOption option, Mat* twin) {
    h2_matrix_t *a, *copy;

    PetscFunctionBegin;
    PetscCall(MatShellGetContext(mat, &a));
    PetscCallH2Arith(h2_matrix_copy(a, &copy));
    PetscCall(MatCreateH2Arith(copy, twin));
    if (option != MAT_COPY_VALUES) PetscCall(MatScale(*twin, 0));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatH2ArithReplaceMatrix(Mat mat, h2_matrix_t* a) {
    const h2_matrix_t* former;

    PetscFunctionBegin;
    PetscCall(MatH2ArithGetMatrix(mat, &former));
    h2_matrix_destroy(former ? (h2_matrix_t*)former : a);
    PetscCheck(former, PETSC_COMM_SELF, PETSC_ERR_SUP, "The target of the copy is not from MatCreateH2Arith");
    PetscCall(MatShellSetContext(mat, a));
    PetscCall(PetscObjectStateIncrease((PetscObject)mat));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Copy(Mat mat, Mat target, MatStructure structure) {
    h2_matrix_t *a, *copy;

    PetscFunctionBegin;
    (void)structure;
    PetscCall(MatShellGetContext(mat, &a));
    PetscCallH2Arith(h2_matrix_copy(a, &copy));
    PetscCall(MatH2ArithReplaceMatrix(target, copy));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyShell(Mat mat) {
    h2_matrix_t* a;

    PetscFunctionBegin;
    PetscCall(MatShellGetContext(mat, &a));
    h2_matrix_destroy(a);
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatCreateH2Arith(h2_matrix_t* a, Mat* mat) {
    int64_t m, n;
    int32_t scalar;

    PetscFunctionBegin;
    PetscCallH2Arith(h2_matrix_size(a, &m, &n));
    PetscCallH2Arith(h2_matrix_scalar(a, &scalar));
    PetscCheck(
        scalar == SCALAR_TYPE, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG, "%s",
        scalar == H2_REAL ? "a is real, but this PETSc is complex" : "a is complex, but this PETSc is real");
    PetscCall(MatCreateShell(PETSC_COMM_SELF, m, n, m, n, a, mat));
    /* Shifts and multiples go into the handle, not around it, so that the factorization sees them. */
    PetscCall(MatShellSetManageScalingShifts(*mat));
    PetscCall(MatShellSetOperation(*mat, MATOP_SCALE, AS_SHELL_METHOD(Scale)));
    PetscCall(MatShellSetOperation(*mat, MATOP_SHIFT, AS_SHELL_METHOD(Shift)));
    PetscCall(MatShellSetOperation(*mat, MATOP_MULT, AS_SHELL_METHOD(Mult)));
    PetscCall(MatShellSetOperation(*mat, MATOP_MULT_TRANSPOSE, AS_SHELL_METHOD(MultTranspose)));
    PetscCall(MatShellSetOperation(*mat, MATOP_GET_DIAGONAL, AS_SHELL_METHOD(GetDiagonal)));
    /* A shell's own copies would share the handle. */
    PetscCall(MatShellSetOperation(*mat, MATOP_DUPLICATE, AS_SHELL_METHOD(Duplicate)));
    PetscCall(MatShellSetOperation(*mat, MATOP_COPY, AS_SHELL_METHOD(Copy)));
    PetscCall(MatShellSetOperation(*mat, MATOP_DESTROY, AS_SHELL_METHOD(DestroyShell)));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatGetShellContextOf(Mat mat, ShellMethod mult, void* context) {
    ShellMethod found = NULL;
    PetscBool shell;

    PetscFunctionBegin;
    *(void**)context = NULL;
    PetscCall(PetscObjectTypeCompare((PetscObject)mat, MATSHELL, &shell));
    if (shell) PetscCall(MatShellGetOperation(mat, MATOP_MULT, &found));
    if (found == mult) PetscCall(MatShellGetContext(mat, context));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatH2ArithGetMatrix(Mat mat, const h2_matrix_t** a) {
    return MatGetShellContextOf(mat, AS_SHELL_METHOD(Mult), (void*)a);
}
