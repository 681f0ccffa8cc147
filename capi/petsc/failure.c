#include "failure.h"

PetscErrorCode PetscH2ArithErrorCode(h2_status_t status) {
    switch (status) {
        case H2_OK: return PETSC_SUCCESS;
        case H2_ERR_ARGUMENT:
        case H2_ERR_NOT_SYMMETRIC: return PETSC_ERR_ARG_WRONG;
        case H2_ERR_MEMORY: return PETSC_ERR_MEM;
        case H2_ERR_NOT_FINITE: return PETSC_ERR_FP;
        case H2_ERR_NOT_POSITIVE: return PETSC_ERR_MAT_CH_ZRPVT;
        case H2_ERR_SINGULAR: return PETSC_ERR_MAT_LU_ZRPVT;
        case H2_ERR_NO_CONVERGENCE: return PETSC_ERR_NOT_CONVERGED;
        case H2_ERR_IO: return PETSC_ERR_FILE_OPEN;
        case H2_ERR_FORMAT: return PETSC_ERR_FILE_UNEXPECTED;
        default: return PETSC_ERR_LIB;
    }
}

Failure FailureOf(h2_status_t status) {
    Failure failure = {.code = PetscH2ArithErrorCode(status)};
    if (status) (void)snprintf(failure.message, sizeof failure.message, "%s", h2_last_error());
    return failure;
}

PetscErrorCode ShareFailure(MPI_Comm comm, Failure* failure) {
    PetscMPIInt rank, ranks;

    PetscFunctionBegin;
    PetscCallMPI(MPI_Comm_rank(comm, &rank));
    PetscCallMPI(MPI_Comm_size(comm, &ranks));
    if (ranks == 1) PetscFunctionReturn(PETSC_SUCCESS);
    PetscMPIInt first = failure->code ? rank : ranks;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
    if (first == ranks) PetscFunctionReturn(PETSC_SUCCESS);
    Failure shared = *failure;
    PetscCallMPI(MPI_Bcast(&shared, sizeof shared, MPI_BYTE, first, comm));
    failure->code = shared.code;
    (void)snprintf(failure->message, sizeof failure->message, "On rank %d: %.1000s", first, shared.message);
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RaiseFailure(const Failure* failure) {
    PetscFunctionBegin;
    PetscCheck(!failure->code, PETSC_COMM_SELF, failure->code, "%s", failure->message);
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KeepFailure(MPI_Comm comm, int line, const char* function, const char* file,
                           PetscErrorCode code, PetscErrorType type, const char* message, void* failure) {
    Failure* kept = failure;

    (void)comm;
    (void)line;
    (void)function;
    (void)file;
    if (type == PETSC_ERROR_INITIAL && message)
        (void)snprintf(kept->message, sizeof kept->message, "%s", message);
    return code;
}
