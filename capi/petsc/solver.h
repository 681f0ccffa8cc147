/* The automatic solver as a MatSolverType. */
#ifndef H2ARITH_PETSC_SOLVER_H
#define H2ARITH_PETSC_SOLVER_H

#include "versions.h"

PetscErrorCode MatGetFactor_H2Arith(Mat mat, MatFactorType type, Mat* factor);

#endif
