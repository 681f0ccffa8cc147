/* Vectors and dense matrices as plain arrays, so that one function serves both. */
#ifndef H2ARITH_PETSC_COLUMNS_H
#define H2ARITH_PETSC_COLUMNS_H

#include "scalars.h"

/* This rank's rows of an input X and an output Y, with k columns each. */
typedef struct {
    PetscInt k;
    const PetscScalar* x;
    PetscInt ldx;
    PetscScalar* y;
    PetscInt rows, ldy; /* of Y */
} Columns;

/* Sets Y to op of the linear map that `context` stands for, times X. */
typedef PetscErrorCode (*ColumnMap)(void* context, int32_t op, const Columns* columns);

PetscErrorCode MapVector(ColumnMap map, void* context, int32_t op, Vec x, Vec y);
PetscErrorCode MapDenseMatrix(ColumnMap map, void* context, int32_t op, Mat x, Mat y);

/* Y = X, for a square map. */
PetscErrorCode CopyColumns(const Columns* columns);

#endif
