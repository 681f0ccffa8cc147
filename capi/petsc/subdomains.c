#include "subdomains.h"

#include "distributed.h"
#include "mat.h"
#include "scalars.h"

/* The point spacings that count as one level of overlap: about half a leaf. */
static const double spacings_per_level = 4;

/* Some rows of the whole matrix, with their points. */
typedef struct {
    PetscInt size;
    PetscInt* rows;
    PetscReal* points;
} Located;

static PetscErrorCode LocatedFree(Located* set) {
    PetscFunctionBegin;
    PetscCall(PetscFree(set->rows));
    PetscCall(PetscFree(set->points));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopyRows(IS is, PetscInt n, PetscInt dim, Located* set) {
    const PetscInt* rows;

    PetscFunctionBegin;
    if (!is) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(ISGetLocalSize(is, &set->size));
    PetscCall(PetscMalloc1(set->size, &set->rows));
    PetscCall(PetscMalloc1((size_t)set->size * (size_t)dim, &set->points));
    PetscCall(ISGetIndices(is, &rows));
    PetscCall(PetscArraycpy(set->rows, rows, set->size));
    PetscCall(ISRestoreIndices(is, &rows));
    for (PetscInt i = 0; i < set->size; ++i)
        PetscCheck(set->rows[i] >= 0 && set->rows[i] < n, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
                   "An index is %" PetscInt_FMT ", but there are %" PetscInt_FMT " rows", set->rows[i], n);
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Fetches the points from their owners. A rank that has no set passes NULL. */
static PetscErrorCode Locate(Mat mat, const Built* built, IS is, Located* set) {
    PetscLayout owners;
    PetscSF sf;
    MPI_Datatype point;

    PetscFunctionBegin;
    PetscCall(MatGetLayouts(mat, &owners, NULL));
    PetscCallOnAll(built->network.comm, CopyRows(is, owners->N, built->dim, set));
    PetscCall(PetscSFCreate(built->network.comm, &sf));
    PetscCall(PetscSFSetGraphLayout(sf, owners, set->size, NULL, PETSC_OWN_POINTER, set->rows));
    PetscCallMPI(MPI_Type_contiguous((int)built->dim, MPI_DOUBLE, &point));
    PetscCallMPI(MPI_Type_commit(&point));
    PetscCall(PetscSFBcastBegin(sf, point, built->points, set->points, MPI_REPLACE));
    PetscCall(PetscSFBcastEnd(sf, point, built->points, set->points, MPI_REPLACE));
    PetscCallMPI(MPI_Type_free(&point));
    PetscCall(PetscSFDestroy(&sf));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MostSets(const Built* built, PetscInt count, PetscInt* most) {
    PetscFunctionBegin;
    PetscCallMPI(MPI_Allreduce(&count, most, 1, MPIU_INT, MPI_MAX, built->network.comm));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- Overlap ---- */

/* The arrays with which one set of each rank is widened. */
typedef struct {
    Located set;
    PetscReal*
        boxes; /* for each rank the lower and the upper corner, which are reversed if its set is empty */
    int64_t *offered, *found;
} Widening;

static PetscErrorCode Enclose(const Built* built, Widening* w) {
    const size_t dim = (size_t)built->dim;

    PetscFunctionBegin;
    PetscCall(PetscMalloc1(2 * dim * built->network.ranks, &w->boxes));
    PetscReal *lower = w->boxes + 2 * dim * built->network.rank, *upper = lower + dim;
    for (size_t d = 0; d < dim; ++d) {
        lower[d] = PETSC_MAX_REAL;
        upper[d] = PETSC_MIN_REAL;
        for (PetscInt i = 0; i < w->set.size; ++i) {
            lower[d] = PetscMin(lower[d], w->set.points[dim * i + d]);
            upper[d] = PetscMax(upper[d], w->set.points[dim * i + d]);
        }
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lists what this rank's subdomain has for rank q. With a capacity of 0, it only counts. */
static PetscErrorCode SelectFor(const Built* built, const Widening* w, PetscMPIInt q, double spacings,
                                int64_t capacity, int64_t* rows, PetscMPIInt* count) {
    const PetscReal *lower = w->boxes + 2 * (size_t)built->dim * q, *upper = lower + built->dim;
    int64_t selected = 0;

    PetscFunctionBegin;
    if (lower[0] <= upper[0])
        PetscCallH2Arith(h2_share_rows(built->share, lower, upper, spacings, capacity, rows, &selected));
    *count = (PetscMPIInt)selected;
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Offer(Built* built, double spacings, Widening* w) {
    Parts* sent = &built->network.sent;

    PetscFunctionBegin;
    for (PetscMPIInt q = 0; q < built->network.ranks; ++q)
        PetscCall(SelectFor(built, w, q, spacings, 0, NULL, &sent->counts[q]));
    PetscCall(PartsAddUp(sent, built->network.ranks));
    PetscCall(PetscMalloc1(sent->total, &w->offered));
    for (PetscMPIInt q = 0; q < built->network.ranks; ++q)
        if (sent->counts[q] > 0)
            PetscCall(SelectFor(built, w, q, spacings, sent->counts[q], w->offered + sent->offsets[q],
                                &sent->counts[q]));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MakeRoom(Network* network, Widening* w) {
    PetscFunctionBegin;
    PetscCall(PartsAddUp(&network->received, network->ranks));
    PetscCall(PetscMalloc1(network->received.total, &w->found));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSet(int64_t size, const int64_t* rows, IS* is) {
    PetscInt* narrow;

    PetscFunctionBegin;
    PetscCall(PetscMalloc1(size, &narrow));
    for (int64_t i = 0; i < size; ++i) narrow[i] = (PetscInt)rows[i];
    PetscCall(ISCreateGeneral(PETSC_COMM_SELF, (PetscInt)size, narrow, PETSC_OWN_POINTER, is));
    PetscCall(ISSort(*is));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* What was found includes all rows in the box, and so the set itself. */
static PetscErrorCode Replace(IS* is, int64_t size, const int64_t* rows) {
    IS wider;

    PetscFunctionBegin;
    if (!is) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(CreateSet(size, rows, &wider));
    PetscCall(ISDestroy(is));
    *is = wider;
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* A rank that has no set passes NULL. */
static PetscErrorCode Widen(Mat mat, Built* built, IS* is, double spacings, Widening* w) {
    Network* network = &built->network;
    const Parts *sent = &network->sent, *received = &network->received;
    MPI_Comm comm = network->comm;

    PetscFunctionBegin;
    PetscCall(Locate(mat, built, is ? *is : NULL, &w->set));
    PetscCallOnAll(comm, Enclose(built, w));
    PetscCallMPI(MPI_Allgather(MPI_IN_PLACE, 0, MPI_DOUBLE, w->boxes, 2 * (int)built->dim, MPI_DOUBLE, comm));
    PetscCallOnAll(comm, Offer(built, spacings, w));
    PetscCallMPI(MPI_Alltoall(sent->counts, 1, MPI_INT, received->counts, 1, MPI_INT, comm));
    PetscCallOnAll(comm, MakeRoom(network, w));
    PetscCallMPI(MPI_Alltoallv(w->offered, sent->counts, sent->offsets, MPI_INT64_T, w->found,
                               received->counts, received->offsets, MPI_INT64_T, comm));
    PetscCallOnAll(comm, Replace(is, received->total, w->found));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatIncreaseOverlap_H2Arith(Mat mat, PetscInt count, IS sets[], PetscInt overlap) {
    Distributed* a;
    PetscInt most;

    PetscFunctionBegin;
    PetscCall(MatGetDistributed(mat, &a));
    PetscCall(MostSets(a->built, count, &most));
    for (PetscInt k = 0; k < most; ++k) {
        Widening w = {0};
        const PetscErrorCode error =
            Widen(mat, a->built, k < count ? &sets[k] : NULL, spacings_per_level * (double)overlap, &w);
        PetscCall(LocatedFree(&w.set));
        PetscCall(PetscFree(w.boxes));
        PetscCall(PetscFree(w.offered));
        PetscCall(PetscFree(w.found));
        PetscCall(error);
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListSubdomain(const h2_share_t* share, IS* is) {
    int64_t size, *rows;

    PetscFunctionBegin;
    PetscCallH2Arith(h2_share_rows(share, NULL, NULL, 0, 0, NULL, &size));
    PetscCall(PetscMalloc1(size, &rows));
    const h2_status_t status = h2_share_rows(share, NULL, NULL, 0, size, rows, &size);
    const PetscErrorCode error = status ? PETSC_SUCCESS : CreateSet(size, rows, is);
    PetscCall(PetscFree(rows));
    PetscCallH2Arith(status);
    PetscCall(error);
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatCreateSubdomain_H2Arith(Mat mat, IS* rows) {
    Distributed* a;

    PetscFunctionBegin;
    PetscCall(MatGetDistributed(mat, &a));
    PetscCallOnAll(a->built->network.comm, ListSubdomain(a->built->share, rows));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- Submatrices ---- */

typedef struct {
    const Distributed* a;
    Located rows, columns;
    int64_t* request; /* the rows and the columns of one, in the numbering of the whole matrix */
    int64_t room;     /* of `request` */
    PetscBool out_of_memory;
} Block;

static int32_t BlockEntries(void* user, int64_t m, const int64_t* rows, int64_t n, const int64_t* columns,
                            double* values, int64_t ld) {
    Block* block = user;
    const Distributed* a = block->a;

    if (m + n > block->room) {
        free(block->request);
        block->room = 2 * (m + n);
        block->request = malloc((size_t)block->room * sizeof *block->request);
        block->out_of_memory = !block->request;
        if (block->out_of_memory) return 1;
    }
    int64_t *is = block->request, *js = is + m;
    for (int64_t i = 0; i < m; ++i) is[i] = block->rows.rows[rows[i]];
    for (int64_t j = 0; j < n; ++j) js[j] = block->columns.rows[columns[j]];
    const int32_t code = a->built->entries(a->built->user, m, is, n, js, values, ld);
    if (code != 0 || (a->scale == 1 && a->shift == 0)) return code;

    PetscScalar* entries = (PetscScalar*)values;
    for (int64_t j = 0; j < n; ++j)
        for (int64_t i = 0; i < m; ++i)
            entries[i + j * ld] = a->scale * entries[i + j * ld] + (is[i] == js[j] ? a->shift : 0);
    return 0;
}

static int32_t SymmetryOnTheDiagonal(const Distributed* a) {
    const PetscBool real = IsReal(a->scale) && IsReal(a->shift);
    return a->built->symmetry == H2_HERMITIAN && !real ? H2_GENERAL : a->built->symmetry;
}

/* Makes `*mat`, or gives it the new values if it is there. */
static PetscErrorCode BuildBlock(Block* block, Mat* mat) {
    const Built* built = block->a->built;
    const Located *rows = &block->rows, *columns = &block->columns;
    const int32_t dim = (int32_t)built->dim;
    h2_tree_t *row_tree = NULL, *column_tree = NULL;
    h2_matrix_t* matrix = NULL;
    PetscBool same = PETSC_FALSE;

    PetscFunctionBegin;
    if (!mat) PetscFunctionReturn(PETSC_SUCCESS);
    if (rows->size == columns->size) PetscCall(PetscArraycmp(rows->rows, columns->rows, rows->size, &same));
    h2_status_t status = h2_tree_from_points(rows->size, dim, rows->points, built->options, &row_tree);
    if (!status && !same)
        status = h2_tree_from_points(columns->size, dim, columns->points, built->options, &column_tree);
    if (!status)
        status = TWIN(h2_matrix_from_entries)(row_tree, same ? row_tree : column_tree, BlockEntries, block,
                                              same ? SymmetryOnTheDiagonal(block->a) : H2_GENERAL,
                                              built->options, &matrix);
    h2_tree_destroy(row_tree);
    h2_tree_destroy(column_tree);
    PetscCheck(!block->out_of_memory, PETSC_COMM_SELF, PETSC_ERR_MEM, "Out of memory for a list of indices");
    PetscCallH2Arith(status);
    PetscCall(*mat ? MatH2ArithReplaceMatrix(*mat, matrix) : MatCreateH2Arith(matrix, mat));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* A rank that has no block passes NULL three times. */
static PetscErrorCode CreateBlock(Mat mat, IS rows, IS columns, Block* block, Mat* made) {
    const Built* built = block->a->built;

    PetscFunctionBegin;
    PetscCall(Locate(mat, built, rows, &block->rows));
    PetscCall(Locate(mat, built, columns, &block->columns));
    PetscCallOnAll(built->network.comm, BuildBlock(block, made));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatCreateSubMatrices_H2Arith(Mat mat, PetscInt count, const IS rows[], const IS columns[],
                                            MatReuse reuse, Mat* blocks[]) {
    Distributed* a;
    PetscInt most;

    PetscFunctionBegin;
    PetscCall(MatGetDistributed(mat, &a));
    PetscCall(MostSets(a->built, count, &most));
    if (reuse != MAT_REUSE_MATRIX) PetscCall(PetscCalloc1(count + 1, blocks));
    for (PetscInt k = 0; k < most; ++k) {
        Block block = {.a = a};
        const PetscErrorCode error = k < count ? CreateBlock(mat, rows[k], columns[k], &block, &(*blocks)[k])
                                               : CreateBlock(mat, NULL, NULL, &block, NULL);
        free(block.request);
        PetscCall(LocatedFree(&block.rows));
        PetscCall(LocatedFree(&block.columns));
        if (error && reuse != MAT_REUSE_MATRIX) PetscCall(MatDestroyMatrices(count, blocks));
        PetscCall(error);
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}
