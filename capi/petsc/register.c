/* How PETSc comes to know the plug-in. */
#include "pc.h"
#include "solver.h"

PetscErrorCode PCH2ArithRegister(void) {
    /* The parallel types work on one rank, and are refused with advice on more. */
    const MatType types[] = {MATSEQAIJ,  MATSEQBAIJ,  MATSEQSBAIJ, MATSEQSELL, MATSEQDENSE, MATMPIAIJ,
                             MATMPIBAIJ, MATMPISBAIJ, MATMPIDENSE, MATNEST,    MATSHELL};

    PetscFunctionBegin;
    PetscCall(PCRegister(PCH2ARITH, PCCreate_H2Arith));
    /* Without this, PETSc 3.18 drops its own solver types as it registers the first of ours. */
    PetscCall(MatInitializePackage());
    for (size_t k = 0; k < sizeof types / sizeof *types; ++k) {
        PetscCall(MatSolverTypeRegister(MATSOLVERH2ARITH, types[k], MAT_FACTOR_LU, MatGetFactor_H2Arith));
        PetscCall(
            MatSolverTypeRegister(MATSOLVERH2ARITH, types[k], MAT_FACTOR_CHOLESKY, MatGetFactor_H2Arith));
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc calls this on loading the library, and takes its name from the file's. */
H2_API PetscErrorCode PetscDLLibraryRegister_h2arith_petsc(void) { return PCH2ArithRegister(); }
