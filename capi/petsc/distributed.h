/* The state of a Mat from MatCreateH2ArithFromEntries. */
#ifndef H2ARITH_PETSC_DISTRIBUTED_H
#define H2ARITH_PETSC_DISTRIBUTED_H

#include "columns.h"
#include "network.h"
#include "options.h"

/* The matrix as it was built. It never changes, and copies of the Mat refer to the same. */
typedef struct {
    PetscInt references;
    Network network;
    h2_share_t* share;
    Settings settings;
    h2_options_t* options;

    PetscInt dim;
    PetscReal* points; /* of the rows that this rank owns */
    h2_entries_fn entries;
    void* user;
    int32_t symmetry;
} Built;

/* scale · built + shift · I */
typedef struct {
    Built* built;
    PetscScalar scale, shift;
} Distributed;

/* NULL for any other Mat. */
PetscErrorCode MatGetDistributed(Mat mat, Distributed** a);

/* A ColumnMap, whose context is the Mat. */
PetscErrorCode DistributedProduct(void* mat, int32_t op, const Columns* columns);

#endif
