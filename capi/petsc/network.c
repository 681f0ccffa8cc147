#include "network.h"

PetscErrorCode NetworkSetUp(Network* network, MPI_Comm comm) {
    PetscFunctionBegin;
    network->comm = comm;
    PetscCallMPI(MPI_Comm_rank(comm, &network->rank));
    PetscCallMPI(MPI_Comm_size(comm, &network->ranks));
    PetscCall(PetscMalloc1(network->ranks, &network->sent.counts));
    PetscCall(PetscMalloc1(network->ranks, &network->sent.offsets));
    PetscCall(PetscMalloc1(network->ranks, &network->received.counts));
    PetscCall(PetscMalloc1(network->ranks, &network->received.offsets));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NetworkDestroy(Network* network) {
    PetscFunctionBegin;
    for (int route = 0; route < H2_SHARE_ROUTES; ++route) PetscCall(PetscSFDestroy(&network->routes[route]));
    PetscCall(PetscFree(network->sent.counts));
    PetscCall(PetscFree(network->sent.offsets));
    PetscCall(PetscFree(network->received.counts));
    PetscCall(PetscFree(network->received.offsets));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Narrow(int64_t count, PetscMPIInt* narrow) {
    PetscFunctionBegin;
    PetscCheck(count <= PETSC_MPI_INT_MAX, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
               "A message of %lld items is too long for MPI; use more ranks", (long long)count);
    *narrow = (PetscMPIInt)count;
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PartsAddUp(Parts* parts, PetscMPIInt ranks) {
    PetscFunctionBegin;
    parts->total = 0;
    for (PetscMPIInt q = 0; q < ranks; ++q) {
        parts->offsets[q] = parts->total;
        PetscCall(Narrow((int64_t)parts->total + parts->counts[q], &parts->total));
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* What an exchange needs, and may fail to get on one rank. */
typedef struct {
    PetscMPIInt width;
    PetscSFNode* sources; /* of the items that arrive, for a new route */
} Preparation;

static PetscErrorCode Prepare(Network* network, int32_t route, int64_t width, const int64_t* send_counts,
                              const int64_t* receive_counts, Preparation* made) {
    PetscFunctionBegin;
    PetscCall(Narrow(width, &made->width));
    if (network->routes[route]) PetscFunctionReturn(PETSC_SUCCESS);
    for (PetscMPIInt q = 0; q < network->ranks; ++q) {
        PetscCall(Narrow(send_counts[q], &network->sent.counts[q]));
        PetscCall(Narrow(receive_counts[q], &network->received.counts[q]));
    }
    PetscCall(PartsAddUp(&network->sent, network->ranks));
    PetscCall(PartsAddUp(&network->received, network->ranks));
    if (route > 0) PetscCall(PetscMalloc1(network->received.total, &made->sources));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* The roots are the items that leave, and the leaves those that arrive. It takes over `sources`. */
static PetscErrorCode CreateRoute(Network* network, PetscSFNode* sources, PetscSF* route) {
    const Parts *sent = &network->sent, *received = &network->received;
    PetscMPIInt* starts = sent->counts; /* where each rank keeps its items for this one */

    PetscFunctionBegin;
    PetscCallMPI(MPI_Alltoall(sent->offsets, 1, MPI_INT, starts, 1, MPI_INT, network->comm));
    for (PetscMPIInt q = 0; q < network->ranks; ++q)
        for (PetscMPIInt i = 0; i < received->counts[q]; ++i)
            sources[received->offsets[q] + i] = (PetscSFNode){.rank = q, .index = starts[q] + i};
    PetscCall(PetscSFCreate(network->comm, route));
    PetscCall(PetscSFSetGraph(*route, sent->total, received->total, NULL, PETSC_OWN_POINTER, sources,
                              PETSC_OWN_POINTER));
    PetscCall(PetscSFSetUp(*route));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Carry(Network* network, int32_t route, Preparation prepared, const double* send,
                            double* receive) {
    const Parts *sent = &network->sent, *received = &network->received;
    PetscSF* sf = &network->routes[route];
    MPI_Datatype item;

    PetscFunctionBegin;
    PetscCallMPI(MPI_Type_contiguous(prepared.width, MPI_DOUBLE, &item));
    PetscCallMPI(MPI_Type_commit(&item));
    if (route == 0) {
        PetscCallMPI(MPI_Alltoallv(send, sent->counts, sent->offsets, item, receive, received->counts,
                                   received->offsets, item, network->comm));
    } else {
        if (!*sf) PetscCall(CreateRoute(network, prepared.sources, sf));
        PetscCall(PetscSFBcastBegin(*sf, item, send, receive, MPI_REPLACE));
        PetscCall(PetscSFBcastEnd(*sf, item, send, receive, MPI_REPLACE));
    }
    PetscCallMPI(MPI_Type_free(&item));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Exchange(Network* network, int32_t route, int64_t width, const int64_t* send_counts,
                               const double* send, const int64_t* receive_counts, double* receive) {
    Failure* failure = &network->failure;
    Preparation prepared = {0};

    PetscFunctionBegin;
    PetscCall(PetscPushErrorHandler(KeepFailure, failure));
    failure->code = Prepare(network, route, width, send_counts, receive_counts, &prepared);
    PetscCall(PetscPopErrorHandler());
    PetscCall(ShareFailure(network->comm, failure));
    if (failure->code)
        PetscCall(PetscFree(prepared.sources));
    else
        PetscCall(Carry(network, route, prepared, send, receive));
    PetscFunctionReturn(PETSC_SUCCESS);
}

int32_t NetworkExchange(void* user, int32_t route, int64_t width, const int64_t* send_counts,
                        const double* send, const int64_t* receive_counts, double* receive) {
    Network* network = user;
    const PetscErrorCode error = Exchange(network, route, width, send_counts, send, receive_counts, receive);
    if (error) network->failure = (Failure){error, "PETSc or MPI has failed to carry a message"};
    return network->failure.code ? 1 : 0;
}

PetscErrorCode NetworkConclude(Network* network, h2_status_t status, Failure* outcome) {
    PetscFunctionBegin;
    if (network->failure.code) {
        *outcome = network->failure;
        network->failure = (Failure){0};
    } else {
        *outcome = FailureOf(status);
        PetscCall(ShareFailure(network->comm, outcome));
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}
