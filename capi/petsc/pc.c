/* The life of the preconditioner, and its application to vectors. */
#include "pc.h"

#include "settings.h"
#include "setup.h"
#include "state.h"

enum { BOTH_PARTS = -1 };

typedef struct {
    const h2_factor_t* factor;
    int32_t part;
} Divisor;

/* Y = op(part)⁻¹ X. As with PETSc's own factorizations, a failed setup or an input that is not finite gives
 * infinities, from which every rank's KSP learns of it. */
static PetscErrorCode Divide(void* divisor, int32_t op, const Columns* c) {
    const Divisor* d = divisor;
    double* y = (double*)c->y;
    h2_status_t status = H2_ERR_NOT_FINITE;

    PetscFunctionBegin;
    PetscCall(CopyColumns(c));
    if (d->factor)
        status = d->part == BOTH_PARTS ? TWIN(h2_solve)(d->factor, op, c->k, y, c->ldy)
                                       : TWIN(h2_solve_part)(d->factor, d->part, op, c->k, y, c->ldy);
    if (status == H2_ERR_NOT_FINITE)
        FillWithInfinity(c->rows, c->k, c->y, c->ldy);
    else
        PetscCallH2Arith(status);
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Precondition(void* context, int32_t op, const Columns* c) {
    PC pc = context;
    const H2Arith* h2 = pc->data;
    Divisor divisor = {h2->factor, BOTH_PARTS};

    if (h2->schwarz.widened) return SchwarzApply(&h2->schwarz, Divide, &divisor, op, c);
    return Divide(&divisor, op, c);
}

static PetscErrorCode Apply(PC pc, Vec x, Vec y) {
    return MapVector(Precondition, pc, H2_NO_TRANSPOSE, x, y);
}

static PetscErrorCode ApplyTranspose(PC pc, Vec x, Vec y) {
    return MapVector(Precondition, pc, H2_TRANSPOSE, x, y);
}

static PetscErrorCode ApplyToColumns(PC pc, Mat x, Mat y) {
    return MapDenseMatrix(Precondition, pc, H2_NO_TRANSPOSE, x, y);
}

static PetscErrorCode ApplyPart(PC pc, int32_t part, Vec x, Vec y) {
    const H2Arith* h2 = pc->data;
    Divisor divisor = {h2->factor, part};

    PetscFunctionBegin;
    PetscCheck(!h2->schwarz.widened, PetscObjectComm((PetscObject)pc), PETSC_ERR_SUP,
               "On several ranks, h2arith has no two halves; use -ksp_pc_side left or right");
    PetscCall(MapVector(Divide, &divisor, H2_NO_TRANSPOSE, x, y));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyLeft(PC pc, Vec x, Vec y) { return ApplyPart(pc, H2_LOWER, x, y); }

static PetscErrorCode ApplyRight(PC pc, Vec x, Vec y) { return ApplyPart(pc, H2_UPPER, x, y); }

static PetscErrorCode SetCoordinates(PC pc, PetscInt dim, PetscInt count, PetscReal* values) {
    Coordinates* kept = &((H2Arith*)pc->data)->importer.coordinates;
    const size_t size = (size_t)dim * (size_t)count;

    PetscFunctionBegin;
    PetscCheck(dim > 0 && count >= 0 && (values || count == 0), PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
               "PCSetCoordinates needs an array, a positive dimension and a count that is not negative");
    PetscCall(PetscFree(kept->values));
    kept->count = 0;
    PetscCall(PetscMalloc1(size, &kept->values));
    PetscCall(PetscArraycpy(kept->values, values, size));
    kept->dim = dim;
    kept->count = count;
    PCH2ArithInvalidate(pc);
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reset(PC pc) {
    H2Arith* h2 = pc->data;

    PetscFunctionBegin;
    h2_factor_destroy(h2->factor);
    h2->factor = NULL;
    ImporterForgetTree(&h2->importer);
    PetscCall(SchwarzReset(&h2->schwarz));
    h2->failure = (Failure){0};
    h2->importer.coordinates.count = 0;
    PetscCall(PetscFree(h2->importer.coordinates.values));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(PC pc) {
    PetscFunctionBegin;
    PetscCall(Reset(pc));
    h2_options_destroy(((H2Arith*)pc->data)->importer.options);
    PetscCall(PetscFree(pc->data));
    PetscCall(PetscObjectComposeFunction((PetscObject)pc, "PCSetCoordinates_C", NULL));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCCreate_H2Arith(PC pc) {
    H2Arith* h2;

    PetscFunctionBegin;
    PetscCall(PetscNew(&h2));
    h2->importer.may_compress = PETSC_TRUE;
    pc->data = h2;
    pc->ops->setup = PCSetUp_H2Arith;
    pc->ops->setfromoptions = PCSetFromOptions_H2Arith;
    pc->ops->view = PCView_H2Arith;
    pc->ops->apply = Apply;
    pc->ops->applytranspose = ApplyTranspose;
    pc->ops->applysymmetricleft = ApplyLeft;
    pc->ops->applysymmetricright = ApplyRight;
    pc->ops->matapply = ApplyToColumns;
    pc->ops->reset = Reset;
    pc->ops->destroy = Destroy;
    PetscCall(PetscObjectComposeFunction((PetscObject)pc, "PCSetCoordinates_C", SetCoordinates));
    PetscCall(PCH2ArithInitializeSettings(pc));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCH2ArithGetFactor(PC pc, const h2_factor_t** factor) {
    PetscBool ours;

    PetscFunctionBegin;
    PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCH2ARITH, &ours));
    *factor = ours ? ((H2Arith*)pc->data)->factor : NULL;
    PetscFunctionReturn(PETSC_SUCCESS);
}
