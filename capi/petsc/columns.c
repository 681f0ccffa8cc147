#include "columns.h"

PetscErrorCode MapVector(ColumnMap map, void* context, int32_t op, Vec x, Vec y) {
    Columns c = {.k = 1};

    PetscFunctionBegin;
    PetscCall(VecGetLocalSize(x, &c.ldx));
    PetscCall(VecGetLocalSize(y, &c.rows));
    c.ldy = c.rows;
    PetscCall(VecGetArrayRead(x, &c.x));
    PetscCall(VecGetArrayWrite(y, &c.y));
    const PetscErrorCode error = map(context, op, &c);
    PetscCall(VecRestoreArrayWrite(y, &c.y));
    PetscCall(VecRestoreArrayRead(x, &c.x));
    PetscCall(error);
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MapDenseMatrix(ColumnMap map, void* context, int32_t op, Mat x, Mat y) {
    Columns c;

    PetscFunctionBegin;
    PetscCall(MatGetSize(y, NULL, &c.k));
    PetscCall(MatGetLocalSize(y, &c.rows, NULL));
    PetscCall(MatDenseGetLDA(x, &c.ldx));
    PetscCall(MatDenseGetLDA(y, &c.ldy));
    PetscCall(MatDenseGetArrayRead(x, &c.x));
    PetscCall(MatDenseGetArray(y, &c.y));
    const PetscErrorCode error = map(context, op, &c);
    PetscCall(MatDenseRestoreArray(y, &c.y));
    PetscCall(MatDenseRestoreArrayRead(x, &c.x));
    PetscCall(error);
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CopyColumns(const Columns* c) {
    PetscFunctionBegin;
    for (int64_t j = 0; j < c->k && c->rows > 0; ++j)
        PetscCall(PetscArraycpy(c->y + j * c->ldy, c->x + j * c->ldx, c->rows));
    PetscFunctionReturn(PETSC_SUCCESS);
}
