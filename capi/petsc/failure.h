/* How a failure on one rank reaches all, so that none waits for it in vain. */
#ifndef H2ARITH_PETSC_FAILURE_H
#define H2ARITH_PETSC_FAILURE_H

#include "versions.h"

/* There is none while the code is 0. */
typedef struct {
    PetscErrorCode code;
    char message[1024];
} Failure;

/* For a status that this thread has just been given. */
Failure FailureOf(h2_status_t status);

/* Collective. Gives all ranks the failure of the first that has one. */
PetscErrorCode ShareFailure(MPI_Comm comm, Failure* failure);

/* Makes it an error. With PETSC_COMM_SELF that returns on all ranks, where PETSc 3.18 would end all but one.
 */
PetscErrorCode RaiseFailure(const Failure* failure);

/* An error handler that keeps the error in the Failure that is its context. */
PetscErrorCode KeepFailure(MPI_Comm comm, int line, const char* function, const char* file,
                           PetscErrorCode code, PetscErrorType type, const char* message, void* failure);

/* Collective. Like PetscCall for a call that does not communicate, but it fails on all ranks if on any. */
#define PetscCallOnAll(comm, call)                                   \
    do {                                                             \
        Failure own_failure = {0};                                   \
        PetscCall(PetscPushErrorHandler(KeepFailure, &own_failure)); \
        own_failure.code = (call);                                   \
        PetscCall(PetscPopErrorHandler());                           \
        PetscCall(ShareFailure(comm, &own_failure));                 \
        PetscCall(RaiseFailure(&own_failure));                       \
    } while (0)

#endif
