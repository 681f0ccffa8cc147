/* What the other files need of the sequential Mat. */
#ifndef H2ARITH_PETSC_MAT_H
#define H2ARITH_PETSC_MAT_H

#include "versions.h"

/* Gives a Mat from MatCreateH2Arith another handle of the same size. It owns or destroys that in any case. */
PetscErrorCode MatH2ArithReplaceMatrix(Mat mat, h2_matrix_t* a);

/* Sets the pointer at `context` to that of a shell whose product is `mult`, and to NULL for any other Mat. */
PetscErrorCode MatGetShellContextOf(Mat mat, ShellMethod mult, void* context);

#endif
