/* Carries the messages of an h2_share_t: those of products through PetscSF, and the others through MPI. */
#ifndef H2ARITH_PETSC_NETWORK_H
#define H2ARITH_PETSC_NETWORK_H

#include <petscsf.h>

#include "failure.h"

/* The counts and offsets of one side of an MPI_Alltoallv. */
typedef struct {
    PetscMPIInt *counts, *offsets;
    PetscMPIInt total;
} Parts;

typedef struct {
    MPI_Comm comm;
    PetscMPIInt rank, ranks;
    Parts sent, received;
    PetscSF routes[H2_SHARE_ROUTES]; /* each made when it is first taken */
    Failure failure;                 /* that an exchange of the present call has learnt of */
} Network;

/* It does not communicate. The Network is zero before, and may be destroyed after an error too. */
PetscErrorCode NetworkSetUp(Network* network, MPI_Comm comm);
PetscErrorCode NetworkDestroy(Network* network);

/* An h2_exchange_fn, for a Network. It first asks whether any rank has failed. */
int32_t NetworkExchange(void* user, int32_t route, int64_t width, const int64_t* send_counts,
                        const double* send, const int64_t* receive_counts, double* receive);

/* Follows each collective call of the library on all ranks, and gives all the same outcome. A rank that has
 * failed meets the others here, or in the exchange where they wait for it. */
PetscErrorCode NetworkConclude(Network* network, h2_status_t status, Failure* outcome);

/* Sets the offsets and the total from the counts. */
PetscErrorCode PartsAddUp(Parts* parts, PetscMPIInt ranks);

#endif
