/* h2arith in PETSc: a preconditioner, a direct solver and a distributed matrix. A program that loads the
 * first two with -dll_append needs nothing from here. */
#ifndef H2ARITH_PETSC_H
#define H2ARITH_PETSC_H

#include <h2arith.h>
#include <petscpc.h>

#define PCH2ARITH "h2arith"
#define MATSOLVERH2ARITH "h2arith"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum { PC_H2ARITH_AUTO, PC_H2ARITH_CHOLESKY, PC_H2ARITH_LU } PCH2ArithFactorization;

/* Makes PCH2ARITH and MATSOLVERH2ARITH known. Call it after PetscInitialize. */
H2_API PetscErrorCode PCH2ArithRegister(void);

/* As -pc_h2arith_tolerance and -pc_h2arith_factorization. They do nothing to a PC of another type. */
H2_API PetscErrorCode PCH2ArithSetTolerance(PC pc, PetscReal tolerance);
H2_API PetscErrorCode PCH2ArithSetFactorization(PC pc, PCH2ArithFactorization factorization);
/* The factor of the last setup, which the PC owns until the next. NULL if there is none. On several ranks,
 * it is that of this rank's subdomain with its overlap. */
H2_API PetscErrorCode PCH2ArithGetFactor(PC pc, const h2_factor_t** factor);

/* Makes an H²-matrix of PETSc's scalar type a sequential Mat, which is factored as it is. On success the Mat
 * owns `a`. */
H2_API PetscErrorCode MatCreateH2Arith(h2_matrix_t* a, Mat* mat);
/* The handle in a Mat from MatCreateH2Arith, and NULL for any other Mat. */
H2_API PetscErrorCode MatH2ArithGetMatrix(Mat mat, const h2_matrix_t** a);

/* A square H²-matrix across ranks. This rank owns m rows, with these points, which may lie anywhere.
 * `entries` gets global indices from 0 and fills PetscScalars, and any rank may be asked for any entry.
 * Preconditioners call it too, so `user` must outlive the Mat. The tolerance is -mat_h2arith_tolerance. A
 * failure on one rank is an error on all, and leaves `mat` NULL. It calls PCH2ArithRegister. */
H2_API PetscErrorCode MatCreateH2ArithFromEntries(MPI_Comm comm, PetscInt m, PetscInt dim,
                                                  const PetscReal points[], h2_entries_fn entries, void* user,
                                                  int32_t symmetry, Mat* mat);
/* This rank's share of such a Mat, for h2_share_rows and h2_share_report. NULL for any other Mat. */
H2_API PetscErrorCode MatH2ArithGetShare(Mat mat, const h2_share_t** share);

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
