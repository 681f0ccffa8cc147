#include "setup.h"

#include "distributed.h"
#include "state.h"

static h2_status_t Factor(H2Arith* h2, const h2_matrix_t* a, PCH2ArithFactorization factorization) {
    if (factorization == PC_H2ARITH_LU) return h2_lu(a, h2->importer.options, &h2->factor);
    const h2_status_t status = h2_cholesky(a, h2->importer.options, &h2->factor);
    const PetscBool needs_lu = status == H2_ERR_NOT_SYMMETRIC || status == H2_ERR_NOT_POSITIVE;
    return needs_lu && factorization == PC_H2ARITH_AUTO ? Factor(h2, a, PC_H2ARITH_LU) : status;
}

/* Raises an error for what no matrix values could cure. */
static PetscErrorCode CheckUse(PC pc, PetscMPIInt ranks) {
    const PetscInt points = ((H2Arith*)pc->data)->importer.coordinates.count;
    MPI_Comm comm = PetscObjectComm((PetscObject)pc);
    Distributed* distributed;
    PetscInt n;

    PetscFunctionBegin;
    PetscCall(MatGetDistributed(pc->pmat, &distributed));
    if (distributed) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCheck(ranks == 1, comm, PETSC_ERR_SUP,
               "h2arith factors on one rank, and this PC has %d; use -pc_type asm -sub_pc_type h2arith, or a "
               "matrix from MatCreateH2ArithFromEntries",
               ranks);
    PetscCall(CheckImportable(pc->pmat));
    PetscCall(MatGetSize(pc->pmat, &n, NULL));
    PetscCheck(points == 0 || n % points == 0, comm, PETSC_ERR_ARG_SIZ,
               "PCSetCoordinates gave %" PetscInt_FMT " points for %" PetscInt_FMT
               " rows; give one for each row or block of rows",
               points, n);
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ImportSubdomain(H2Arith* h2, Mat mat, Imported* a) {
    IS* rows = &h2->schwarz.widened;

    PetscFunctionBegin;
    *a = (Imported){0};
    PetscCall(SchwarzSetUp(&h2->schwarz, mat, h2->choices.overlap));
    PetscCall(MatCreateSubMatrices(mat, 1, rows, rows, MAT_INITIAL_MATRIX, &a->block));
    PetscCall(MatH2ArithGetMatrix(a->block[0], &a->matrix));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* A factorization that does not converge has found no usable pivots, which to PETSc is a zero pivot. */
static h2_status_t AsPivotFailure(h2_status_t status) {
    return status == H2_ERR_NO_CONVERGENCE ? H2_ERR_SINGULAR : status;
}

PetscErrorCode PCSetUp_H2Arith(PC pc) {
    H2Arith* h2 = pc->data;
    MPI_Comm comm = PetscObjectComm((PetscObject)pc);
    const PetscBool was_set_up = pc->setupcalled ? PETSC_TRUE : PETSC_FALSE;
    PetscMPIInt ranks;
    Imported a;

    PetscFunctionBegin;
    PetscCallMPI(MPI_Comm_size(comm, &ranks));
    PetscCall(CheckUse(pc, ranks));
    PCH2ArithInvalidate(pc); /* until the matrix is read, so that the next solve tries again after an error */
    h2_factor_destroy(h2->factor);
    h2->factor = NULL;
    PetscCall(SchwarzReset(&h2->schwarz));
    if (pc->flag != SAME_NONZERO_PATTERN) ImporterForgetTree(&h2->importer);
    PetscCall(ranks == 1 ? Import(&h2->importer, pc->pmat, &a) : ImportSubdomain(h2, pc->pmat, &a));
    pc->setupcalled = was_set_up;

    h2->failure =
        FailureOf(a.status ? a.status : AsPivotFailure(Factor(h2, a.matrix, h2->choices.factorization)));
    PetscCall(ImportedFree(&a));
    PetscCall(ShareFailure(comm, &h2->failure));
    pc->failedreason = (PCFailedReason)FactorErrorOf(h2->failure.code);
    if (h2->failure.code) {
        h2_factor_destroy(h2->factor);
        h2->factor = NULL;
        PetscCall(PetscInfo(pc, "%s\n", h2->failure.message));
    } else {
        ++h2->factors_built;
    }
    if (pc->erroriffailure) PetscCall(RaiseFailure(&h2->failure));
    PetscFunctionReturn(PETSC_SUCCESS);
}
