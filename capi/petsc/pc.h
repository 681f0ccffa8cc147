/* The state of the preconditioner, and the functions that its files share. */
#ifndef H2ARITH_PETSC_PC_H
#define H2ARITH_PETSC_PC_H

#include <petsc/private/pcimpl.h>

#include "h2arith_petsc.h"

#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE) || defined(PETSC_USE_64BIT_INDICES)
#error "The plug-in needs a PETSc with real doubles and 32-bit indices."
#endif

/* An eta or a leaf size of 0 stands for the library's default. */
typedef struct {
    PetscReal tolerance, eta;
    PetscInt leaf_size, threads;
    PCH2ArithFactorization factorization;
} Settings;

/* From PCSetCoordinates: one point for each row, or for each block of rows. */
typedef struct {
    PetscInt dim, count;
    PetscReal* values;
} Coordinates;

typedef struct {
    Settings settings;
    h2_options_t* options; /* the settings, for the library */
    Coordinates coordinates;
    h2_tree_t* tree; /* kept while the pattern stays */
    h2_factor_t* factor;
    PetscInt trees_built, factors_built;
    char failure[1024]; /* why the last setup left no factor */
} H2Arith;

PetscErrorCode PCCreate_H2Arith(PC pc);
PetscErrorCode PCSetUp_H2Arith(PC pc);
PetscErrorCode PCSetFromOptions_H2Arith(PC pc, PetscOptionItems* PetscOptionsObject);
PetscErrorCode PCView_H2Arith(PC pc, PetscViewer viewer);
PetscErrorCode PCH2ArithInitializeSettings(PC pc);

/* Makes the next PCSetUp start afresh, even if the matrix has not changed. */
static inline void PCH2ArithInvalidate(PC pc) { pc->setupcalled = 0; }

#endif
