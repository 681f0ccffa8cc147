/* Overlapping subdomains for the distributed matrix. All calls are collective. */
#ifndef H2ARITH_PETSC_SCHWARZ_H
#define H2ARITH_PETSC_SCHWARZ_H

#include <petscsf.h>

#include "columns.h"

/* Both star forests lead from the owners of the rows to the rows of the widened subdomain. */
typedef struct {
    Mat mat; /* that it was set up for, which the PC may outlive */
    IS widened;
    PetscSF all;
    PetscSF own; /* only to the rows that this rank has built */
} Schwarz;

/* Finds the subdomains. It is zero before. */
PetscErrorCode SchwarzSetUp(Schwarz* schwarz, Mat mat, PetscInt overlap);
PetscErrorCode SchwarzReset(Schwarz* schwarz);

/* Y ≈ op(A)⁻¹ X. `solve` does that for the subdomain, in place. */
PetscErrorCode SchwarzApply(const Schwarz* schwarz, ColumnMap solve, void* context, int32_t op,
                            const Columns* columns);

#endif
