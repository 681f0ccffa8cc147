#include "schwarz.h"

#include "distributed.h"
#include "subdomains.h"

/* The leaves are the positions `places` in the widened subdomain, or all if that is NULL. */
static PetscErrorCode CreateForest(Mat mat, IS rows, IS places, PetscSF* sf) {
    const PetscInt *indices, *leaves = NULL;
    PetscLayout owners;
    PetscInt size;

    PetscFunctionBegin;
    PetscCall(MatGetLayouts(mat, &owners, NULL));
    PetscCall(ISGetLocalSize(rows, &size));
    PetscCall(ISGetIndices(rows, &indices));
    if (places) PetscCall(ISGetIndices(places, &leaves));
    PetscCall(PetscSFCreate(PetscObjectComm((PetscObject)mat), sf));
    PetscCall(PetscSFSetGraphLayout(*sf, owners, size, (PetscInt*)leaves, PETSC_COPY_VALUES, indices));
    PetscCall(PetscSFSetUp(*sf));
    if (places) PetscCall(ISRestoreIndices(places, &leaves));
    PetscCall(ISRestoreIndices(rows, &indices));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Surround(Schwarz* schwarz, Mat mat, PetscInt overlap, IS* own, IS* places) {
    MPI_Comm comm = PetscObjectComm((PetscObject)mat);

    PetscFunctionBegin;
    PetscCall(MatCreateSubdomain_H2Arith(mat, own));
    PetscCallOnAll(comm, ISDuplicate(*own, &schwarz->widened));
    PetscCall(MatIncreaseOverlap(mat, 1, &schwarz->widened, overlap));
    PetscCallOnAll(comm, ISEmbed(*own, schwarz->widened, PETSC_TRUE, places));
    PetscCall(CreateForest(mat, schwarz->widened, NULL, &schwarz->all));
    PetscCall(CreateForest(mat, *own, *places, &schwarz->own));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SchwarzSetUp(Schwarz* schwarz, Mat mat, PetscInt overlap) {
    IS own = NULL, places = NULL;

    PetscFunctionBegin;
    PetscCall(PetscObjectReference((PetscObject)mat));
    schwarz->mat = mat;
    const PetscErrorCode error = Surround(schwarz, mat, overlap, &own, &places);
    PetscCall(ISDestroy(&own));
    PetscCall(ISDestroy(&places));
    PetscCall(error);
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SchwarzReset(Schwarz* schwarz) {
    PetscFunctionBegin;
    PetscCall(MatDestroy(&schwarz->mat));
    PetscCall(ISDestroy(&schwarz->widened));
    PetscCall(PetscSFDestroy(&schwarz->all));
    PetscCall(PetscSFDestroy(&schwarz->own));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* One application of the preconditioner. */
typedef struct {
    const Schwarz* schwarz;
    ColumnMap solve;
    void* context;
    int32_t op;
    Columns local;         /* in place, on the widened subdomain */
    PetscScalar* residual; /* on the owned rows */
} Application;

/* Y += scatterᵀ · op(subdomain)⁻¹ · gather · X. */
static PetscErrorCode AddSweep(const Application* m, PetscSF gather, PetscSF scatter, const Columns* c) {
    const Columns* local = &m->local;

    PetscFunctionBegin;
    PetscCall(PetscArrayzero(local->y, (size_t)local->ldy * (size_t)c->k));
    for (int64_t j = 0; j < c->k; ++j) {
        PetscCall(PetscSFBcastBegin(gather, MPIU_SCALAR, c->x + j * c->ldx, local->y + j * local->ldy,
                                    MPI_REPLACE));
        PetscCall(
            PetscSFBcastEnd(gather, MPIU_SCALAR, c->x + j * c->ldx, local->y + j * local->ldy, MPI_REPLACE));
    }
    PetscCallOnAll(PetscObjectComm((PetscObject)m->schwarz->mat), m->solve(m->context, m->op, local));
    for (int64_t j = 0; j < c->k; ++j) {
        PetscCall(
            PetscSFReduceBegin(scatter, MPIU_SCALAR, local->y + j * local->ldy, c->y + j * c->ldy, MPIU_SUM));
        PetscCall(
            PetscSFReduceEnd(scatter, MPIU_SCALAR, local->y + j * local->ldy, c->y + j * c->ldy, MPIU_SUM));
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Allocate(Application* m, const Columns* c) {
    Columns* local = &m->local;

    PetscFunctionBegin;
    PetscCall(ISGetLocalSize(m->schwarz->widened, &local->rows));
    local->k = c->k;
    local->ldx = local->rows;
    local->ldy = local->rows;
    PetscCall(PetscMalloc1((size_t)local->rows * (size_t)c->k, &local->y));
    local->x = local->y;
    PetscCall(PetscMalloc1((size_t)c->rows * (size_t)c->k, &m->residual));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* A sweep M that keeps only each subdomain's own part of the solution, and then Mᵀ on what is left. That
 * makes M + Mᵀ − Mᵀ A M, which has the symmetry of A and serves on either side of it. */
static PetscErrorCode Sweeps(Application* m, const Columns* c) {
    const Schwarz* s = m->schwarz;

    PetscFunctionBegin;
    PetscCallOnAll(PetscObjectComm((PetscObject)m->schwarz->mat), Allocate(m, c));
    for (int64_t j = 0; j < c->k; ++j)
        for (int64_t i = 0; i < c->rows; ++i) c->y[i + j * c->ldy] = 0;
    PetscCall(AddSweep(m, s->all, s->own, c));

    const Columns product = {c->k, c->y, c->ldy, m->residual, c->rows, c->rows};
    PetscCall(DistributedProduct(m->schwarz->mat, m->op, &product));
    for (int64_t j = 0; j < c->k; ++j)
        for (int64_t i = 0; i < c->rows; ++i)
            m->residual[i + j * c->rows] = c->x[i + j * c->ldx] - m->residual[i + j * c->rows];
    const Columns correction = {c->k, m->residual, c->rows, c->y, c->rows, c->ldy};
    PetscCall(AddSweep(m, s->own, s->all, &correction));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SchwarzApply(const Schwarz* schwarz, ColumnMap solve, void* context, int32_t op,
                            const Columns* columns) {
    Application m = {.schwarz = schwarz, .solve = solve, .context = context, .op = op};

    PetscFunctionBegin;
    const PetscErrorCode error = Sweeps(&m, columns);
    PetscCall(PetscFree(m.local.y));
    PetscCall(PetscFree(m.residual));
    PetscCall(error);
    PetscFunctionReturn(PETSC_SUCCESS);
}
