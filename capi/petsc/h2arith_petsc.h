/* h2arith as a PETSc preconditioner. A program that loads it with -dll_append needs nothing from here. */
#ifndef H2ARITH_PETSC_H
#define H2ARITH_PETSC_H

#include <h2arith.h>
#include <petscpc.h>

#define PCH2ARITH "h2arith"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum { PC_H2ARITH_AUTO, PC_H2ARITH_CHOLESKY, PC_H2ARITH_LU } PCH2ArithFactorization;

/* Makes the type PCH2ARITH known. Call it after PetscInitialize. */
H2_API PetscErrorCode PCH2ArithRegister(void);

/* As -pc_h2arith_tolerance and -pc_h2arith_factorization. They do nothing to a PC of another type. */
H2_API PetscErrorCode PCH2ArithSetTolerance(PC pc, PetscReal tolerance);
H2_API PetscErrorCode PCH2ArithSetFactorization(PC pc, PCH2ArithFactorization factorization);
/* The factor of the last setup, which the PC owns until the next. NULL if there is none. */
H2_API PetscErrorCode PCH2ArithGetFactor(PC pc, const h2_factor_t** factor);

/* Makes a real H²-matrix a sequential Mat, which PCH2ARITH factors as it is. On success the Mat owns `a`. */
H2_API PetscErrorCode MatCreateH2Arith(h2_matrix_t* a, Mat* mat);
/* The handle in a Mat from MatCreateH2Arith, and NULL for any other Mat. */
H2_API PetscErrorCode MatH2ArithGetMatrix(Mat mat, const h2_matrix_t** a);

/* PETSc's error code for a status. */
H2_API PetscErrorCode PetscH2ArithErrorCode(h2_status_t status);

/* Like PetscCall, for a call of h2arith. */
#define PetscCallH2Arith(call)                                                                            \
    do {                                                                                                  \
        const h2_status_t h2_call_status = (call);                                                        \
        PetscCheck(h2_call_status == H2_OK, PETSC_COMM_SELF, PetscH2ArithErrorCode(h2_call_status), "%s", \
                   h2_last_error());                                                                      \
    } while (0)

#ifdef __cplusplus
}
#endif

#endif
