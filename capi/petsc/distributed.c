/* An H²-matrix across ranks. */
#include "distributed.h"

#include "mat.h"
#include "subdomains.h"

PetscErrorCode DistributedProduct(void* mat, int32_t op, const Columns* c) {
    Distributed* a;
    Failure failure;

    PetscFunctionBegin;
    PetscCall(MatShellGetContext(mat, &a));
    const h2_status_t status =
        TWIN(h2_share_apply)(a->built->share, op, c->k, (const double*)c->x, c->ldx, (double*)c->y, c->ldy);
    PetscCall(NetworkConclude(&a->built->network, status, &failure));
    if (failure.code == PETSC_ERR_FP) {
        FillWithInfinity(c->rows, c->k, c->y, c->ldy);
        PetscFunctionReturn(PETSC_SUCCESS);
    }
    PetscCall(RaiseFailure(&failure));
    const PetscScalar scale = op == H2_ADJOINT ? PetscConj(a->scale) : a->scale;
    const PetscScalar shift = op == H2_ADJOINT ? PetscConj(a->shift) : a->shift;
    for (int64_t j = 0; j < c->k; ++j)
        for (int64_t i = 0; i < c->rows; ++i)
            c->y[i + j * c->ldy] = scale * c->y[i + j * c->ldy] + shift * c->x[i + j * c->ldx];
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Mult(Mat mat, Vec x, Vec y) {
    return MapVector(DistributedProduct, mat, H2_NO_TRANSPOSE, x, y);
}

static PetscErrorCode MultTranspose(Mat mat, Vec x, Vec y) {
    return MapVector(DistributedProduct, mat, H2_TRANSPOSE, x, y);
}

static PetscErrorCode MultAdjoint(Mat mat, Vec x, Vec y) {
    return MapVector(DistributedProduct, mat, H2_ADJOINT, x, y);
}

static PetscErrorCode MultDense(Mat mat, Mat x, Mat y, void* unused) {
    (void)unused;
    return MapDenseMatrix(DistributedProduct, mat, H2_NO_TRANSPOSE, x, y);
}

static PetscErrorCode MultTransposeDense(Mat mat, Mat x, Mat y, void* unused) {
    (void)unused;
    return MapDenseMatrix(DistributedProduct, mat, H2_TRANSPOSE, x, y);
}

static PetscErrorCode EvaluateDiagonal(const Distributed* a, Vec d) {
    PetscScalar* values;
    PetscInt first, end;
    int32_t code = 0;

    PetscFunctionBegin;
    PetscCall(VecGetOwnershipRange(d, &first, &end));
    PetscCall(VecGetArrayWrite(d, &values));
    for (int64_t i = first; i < end && code == 0; ++i) {
        PetscScalar entry = 0;
        code = a->built->entries(a->built->user, 1, &i, 1, &i, (double*)&entry, 1);
        values[i - first] = a->scale * entry + a->shift;
    }
    PetscCall(VecRestoreArrayWrite(d, &values));
    PetscCheck(code == 0, PETSC_COMM_SELF, PETSC_ERR_LIB, "the entries callback returned %d for the diagonal",
               (int)code);
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetDiagonal(Mat mat, Vec d) {
    Distributed* a;

    PetscFunctionBegin;
    PetscCall(MatShellGetContext(mat, &a));
    PetscCallOnAll(a->built->network.comm, EvaluateDiagonal(a, d));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets the scale and the shift, and tells PETSc which symmetry they leave. */
static PetscErrorCode Transform(Mat mat, PetscScalar scale, PetscScalar shift) {
    Distributed* a;

    PetscFunctionBegin;
    PetscCall(MatShellGetContext(mat, &a));
    a->scale = scale;
    a->shift = shift;
    const PetscBool real = IsReal(scale) && IsReal(shift);
    if (a->built->symmetry == H2_SYMMETRIC) PetscCall(MatSetOption(mat, MAT_SYMMETRIC, PETSC_TRUE));
    if (a->built->symmetry == H2_HERMITIAN) PetscCall(MatSetOption(mat, MAT_HERMITIAN, real));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Scale(Mat mat, PetscScalar alpha) {
    Distributed* a;

    PetscFunctionBegin;
    PetscCall(MatShellGetContext(mat, &a));
    PetscCall(Transform(mat, alpha * a->scale, alpha * a->shift));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Shift(Mat mat, PetscScalar shift) {
    Distributed* a;

    PetscFunctionBegin;
    PetscCall(MatShellGetContext(mat, &a));
    PetscCall(Transform(mat, a->scale, a->shift + shift));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(Mat mat, PetscViewer viewer) {
    const struct {
        int32_t item;
        const char* name;
    } lines[] = {{H2_SHARE_BYTES, "bytes held"},
                 {H2_SHARE_SENT, "bytes of coefficients and halo sent in a product"},
                 {H2_SHARE_MOVED, "bytes moved between owners and subdomains in a product"},
                 {H2_SHARE_PEERS, "ranks sent to"}};
    Distributed* a;
    PetscBool ascii, binary;

    PetscFunctionBegin;
    PetscCall(MatShellGetContext(mat, &a));
    const Built* built = a->built;
    PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
    PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERBINARY, &binary));
    PetscCheck(!binary, built->network.comm, PETSC_ERR_SUP, "A distributed H2-matrix cannot be saved");
    if (!ascii) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(PetscViewerASCIIPrintf(viewer,
                                     "h2arith %s: points in %" PetscInt_FMT " dimensions, tolerance %g\n",
                                     h2_version(), built->dim, built->settings.tolerance));
    for (size_t k = 0; k < sizeof lines / sizeof *lines; ++k) {
        int64_t own, least, most;
        PetscCallH2Arith(h2_share_report(built->share, lines[k].item, &own));
        PetscCallMPI(MPI_Allreduce(&own, &least, 1, MPI_INT64_T, MPI_MIN, built->network.comm));
        PetscCallMPI(MPI_Allreduce(&own, &most, 1, MPI_INT64_T, MPI_MAX, built->network.comm));
        PetscCall(PetscViewerASCIIPrintf(viewer,
                                         "%s: %" PetscInt64_FMT " to %" PetscInt64_FMT " for each rank\n",
                                         lines[k].name, least, most));
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Release(Built* built) {
    PetscFunctionBegin;
    if (!built || --built->references > 0) PetscFunctionReturn(PETSC_SUCCESS);
    h2_share_destroy(built->share);
    h2_options_destroy(built->options);
    PetscCall(NetworkDestroy(&built->network));
    PetscCall(PetscFree(built->points));
    PetscCall(PetscFree(built));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyShell(Mat mat) {
    Distributed* a;

    PetscFunctionBegin;
    PetscCall(MatShellGetContext(mat, &a));
    PetscCall(Release(a->built));
    PetscCall(PetscFree(a));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Copy(Mat mat, Mat target, MatStructure structure) {
    Distributed *a, *b;
    PetscLayout own, other;
    PetscBool alike;

    PetscFunctionBegin;
    (void)structure;
    PetscCall(MatShellGetContext(mat, &a));
    PetscCall(MatGetDistributed(target, &b));
    PetscCheck(b, a->built->network.comm, PETSC_ERR_SUP,
               "The target of the copy is not from MatCreateH2ArithFromEntries");
    PetscCall(MatGetLayouts(mat, &own, NULL));
    PetscCall(MatGetLayouts(target, &other, NULL));
    PetscCall(PetscLayoutCompare(own, other, &alike));
    PetscCheck(alike, a->built->network.comm, PETSC_ERR_ARG_SIZ,
               "The target of the copy has other rows on some rank");
    if (b->built && b->built->symmetry != a->built->symmetry) {
        PetscCall(MatSetOption(target, MAT_SYMMETRIC, PETSC_FALSE));
        PetscCall(MatSetOption(target, MAT_HERMITIAN, PETSC_FALSE));
    }
    ++a->built->references;
    PetscCall(Release(b->built));
    b->built = a->built;
    PetscCall(Transform(target, a->scale, a->shift));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateShell(MPI_Comm comm, PetscInt m, Mat* mat);

static PetscErrorCode Duplicate(Mat mat, MatDuplicateOption option, Mat* twin) {
    PetscInt m;

    PetscFunctionBegin;
    PetscCall(MatGetLocalSize(mat, &m, NULL));
    PetscCall(CreateShell(PetscObjectComm((PetscObject)mat), m, twin));
    PetscCall(Copy(mat, *twin, SAME_NONZERO_PATTERN));
    if (option != MAT_COPY_VALUES) PetscCall(MatScale(*twin, 0));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* It has nothing built yet. */
static PetscErrorCode CreateShell(MPI_Comm comm, PetscInt m, Mat* mat) {
    const struct {
        MatOperation operation;
        ShellMethod method;
    } methods[] = {{MATOP_DESTROY, AS_SHELL_METHOD(DestroyShell)},
                   {MATOP_MULT, AS_SHELL_METHOD(Mult)},
                   {MATOP_MULT_TRANSPOSE, AS_SHELL_METHOD(MultTranspose)},
                   {MATOP_MULT_HERMITIAN_TRANSPOSE, AS_SHELL_METHOD(MultAdjoint)},
                   {MATOP_GET_DIAGONAL, AS_SHELL_METHOD(GetDiagonal)},
                   {MATOP_SCALE, AS_SHELL_METHOD(Scale)},
                   {MATOP_SHIFT, AS_SHELL_METHOD(Shift)},
                   {MATOP_DUPLICATE, AS_SHELL_METHOD(Duplicate)},
                   {MATOP_COPY, AS_SHELL_METHOD(Copy)},
                   {MATOP_VIEW, AS_SHELL_METHOD(View)},
                   {MATOP_INCREASE_OVERLAP, AS_SHELL_METHOD(MatIncreaseOverlap_H2Arith)},
                   {MATOP_CREATE_SUBMATRICES, AS_SHELL_METHOD(MatCreateSubMatrices_H2Arith)}};
    const MatType dense_types[] = {MATSEQDENSE, MATMPIDENSE};
    Distributed* a;

    PetscFunctionBegin;
    PetscCall(PetscNew(&a));
    a->scale = 1;
    PetscCall(MatCreateShell(comm, m, m, PETSC_DETERMINE, PETSC_DETERMINE, a, mat));
    /* The shell's own scale and shift would be hidden from the submatrices. */
    PetscCall(MatShellSetManageScalingShifts(*mat));
    for (size_t k = 0; k < sizeof methods / sizeof *methods; ++k)
        PetscCall(MatShellSetOperation(*mat, methods[k].operation, methods[k].method));
    for (int k = 0; k < 2; ++k) {
        const MatType dense = dense_types[k];
        PetscCall(MatShellSetMatProductOperation(*mat, MATPRODUCT_AB, NULL, MultDense, NULL, dense, dense));
        PetscCall(MatShellSetMatProductOperation(*mat, MATPRODUCT_AtB, NULL, MultTransposeDense, NULL, dense,
                                                 dense));
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Completes `given`, which borrows the user's points, with all that needs no communication. */
static PetscErrorCode Keep(Mat mat, const Built* given, Distributed* a) {
    PetscInt m;

    PetscFunctionBegin;
    PetscCall(MatGetLocalSize(mat, &m, NULL));
    PetscCall(PetscNew(&a->built));
    Built* built = a->built;
    *built = *given;
    built->points = NULL;
    PetscCall(NetworkSetUp(&built->network, PetscObjectComm((PetscObject)mat)));
    PetscCall(CreateOptions(&built->settings, &built->options));
    PetscCall(PetscMalloc1((size_t)m * (size_t)built->dim, &built->points));
    if (m > 0) PetscCall(PetscArraycpy(built->points, given->points, (size_t)m * (size_t)built->dim));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Build(Mat mat, const Built* given) {
    Distributed* a;
    Failure failure;
    PetscInt m;

    PetscFunctionBegin;
    PetscCall(MatShellGetContext(mat, &a));
    PetscCall(MatGetLocalSize(mat, &m, NULL));
    PetscCallOnAll(PetscObjectComm((PetscObject)mat), Keep(mat, given, a));
    Built* b = a->built;
    const h2_status_t status = TWIN(h2_share_create)(b->network.ranks, b->network.rank, NetworkExchange,
                                                     &b->network, m, (int32_t)b->dim, b->points, b->entries,
                                                     b->user, b->symmetry, b->options, &b->share);
    PetscCall(NetworkConclude(&b->network, status, &failure));
    PetscCall(RaiseFailure(&failure));
    PetscCall(MatAssemblyBegin(mat, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(mat, MAT_FINAL_ASSEMBLY)); /* which heeds -mat_view */
    PetscCall(Transform(mat, 1, 0));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckPoints(PetscInt m, PetscInt dim, const PetscReal points[]) {
    PetscFunctionBegin;
    PetscCheck(m >= 0, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
               "m is %" PetscInt_FMT "; it must be the number of this rank's points", m);
    PetscCheck(dim > 0 && dim == (int32_t)dim, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
               "dim is %" PetscInt_FMT "; it must be the number of a point's coordinates", dim);
    PetscCheck(points || m == 0, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "points is NULL");
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatCreateH2ArithFromEntries(MPI_Comm comm, PetscInt m, PetscInt dim, const PetscReal points[],
                                           h2_entries_fn entries, void* user, int32_t symmetry, Mat* mat) {
    Built given = {.references = 1,
                   .dim = dim,
                   .points = (PetscReal*)points,
                   .entries = entries,
                   .user = user,
                   .symmetry = symmetry};

    PetscFunctionBegin;
    PetscCheck(mat, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "mat is NULL");
    *mat = NULL;
    PetscCall(PCH2ArithRegister());
    PetscCallOnAll(comm, CheckPoints(m, dim, points));
    PetscCall(DefaultSettings(&given.settings));
    PetscOptionsBegin(comm, NULL, "Options of a distributed H2-matrix", "Mat");
    PetscCall(ReadSettings(PetscOptionsObject, "mat", &given.settings));
    PetscOptionsEnd();

    PetscCall(CreateShell(comm, m, mat));
    const PetscErrorCode error = Build(*mat, &given);
    if (error) PetscCall(MatDestroy(mat));
    PetscCall(error);
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatGetDistributed(Mat mat, Distributed** a) {
    return MatGetShellContextOf(mat, AS_SHELL_METHOD(Mult), a);
}

PetscErrorCode MatH2ArithGetShare(Mat mat, const h2_share_t** share) {
    Distributed* a;

    PetscFunctionBegin;
    PetscCall(MatGetDistributed(mat, &a));
    *share = a ? a->built->share : NULL;
    PetscFunctionReturn(PETSC_SUCCESS);
}
