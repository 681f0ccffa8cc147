/* The state of the preconditioner, on which its other files work. */
#ifndef H2ARITH_PETSC_STATE_H
#define H2ARITH_PETSC_STATE_H

#include <petsc/private/pcimpl.h>

#include "failure.h"
#include "import.h"
#include "options.h"
#include "schwarz.h"

typedef struct {
    Settings settings;
    PCH2ArithFactorization factorization;
    PetscInt overlap;
} Choices;

typedef struct {
    Choices choices;
    Importer importer;   /* with the settings as the library's options */
    Schwarz schwarz;     /* empty on one rank */
    h2_factor_t* factor; /* of the matrix, or of this rank's subdomain */
    PetscInt factors_built;
    Failure failure; /* why the last setup left no factor */
} H2Arith;

/* Makes the next PCSetUp start afresh, even if the matrix has not changed. */
static inline void PCH2ArithInvalidate(PC pc) { pc->setupcalled = PETSC_FALSE; }

#endif
