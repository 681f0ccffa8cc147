/* MatGetInertia, which must count zero eigenvalues too. */
#ifndef H2ARITH_PETSC_INERTIA_H
#define H2ARITH_PETSC_INERTIA_H

#include "versions.h"

typedef struct {
    int64_t negative, zero, positive;
} Inertia;

/* It factors A again, since the solver's factor may be too loose to tell. */
PetscErrorCode FindInertia(const h2_matrix_t* a, PetscInt threads, Inertia* inertia);

#endif
