#include "import.h"

#include "distributed.h"

/* A new array with a point for each of the n rows, or NULL without coordinates. */
static PetscErrorCode PointsOfRows(const Coordinates* given, PetscInt n, PetscReal** points) {
    const size_t dim = (size_t)given->dim;

    PetscFunctionBegin;
    *points = NULL;
    if (given->count == 0) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(PetscMalloc1(dim * n, points));
    for (PetscInt i = 0; i < n; ++i)
        PetscCall(PetscArraycpy(*points + dim * i, given->values + dim * (i / (n / given->count)), dim));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ImportSparse(Importer* importer, Mat mat, Imported* a) {
    const PetscInt *row_start, *columns;
    const PetscScalar* values;
    PetscInt n;
    PetscBool is_aij, done;
    Mat aij = mat;

    PetscFunctionBegin;
    PetscCall(PetscObjectBaseTypeCompare((PetscObject)mat, MATSEQAIJ, &is_aij));
    if (!is_aij) PetscCall(MatConvert(mat, MATSEQAIJ, MAT_INITIAL_MATRIX, &aij));
    PetscCall(MatGetRowIJ(aij, 0, PETSC_FALSE, PETSC_FALSE, &n, &row_start, &columns, &done));
    PetscCheck(done, PETSC_COMM_SELF, PETSC_ERR_SUP, "h2arith cannot read the rows of this matrix");
    if (!importer->tree) {
        PetscReal* points;
        PetscCall(PointsOfRows(&importer->coordinates, n, &points));
        a->status = TREE_FROM_GRAPH(n, row_start, columns, points ? (int32_t)importer->coordinates.dim : 0,
                                    points, importer->options, &importer->tree);
        PetscCall(PetscFree(points));
    }
    PetscCall(MatSeqAIJGetArrayRead(aij, &values));
    if (importer->tree)
        a->status = MATRIX_FROM_CSR(importer->tree, n, row_start, columns, (const double*)values, H2_GENERAL,
                                    importer->options, &a->copy);
    PetscCall(MatSeqAIJRestoreArrayRead(aij, &values));
    PetscCall(MatRestoreRowIJ(aij, 0, PETSC_FALSE, PETSC_FALSE, &n, &row_start, &columns, &done));
    if (!is_aij) PetscCall(MatDestroy(&aij));
    PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
    const PetscScalar* values;
    PetscInt ld;
} DenseArray;

static int32_t DenseEntries(void* user, int64_t m, const int64_t* rows, int64_t n, const int64_t* columns,
                            double* block, int64_t ld) {
    const DenseArray* a = user;
    PetscScalar* entries = (PetscScalar*)block;
    for (int64_t j = 0; j < n; ++j)
        for (int64_t i = 0; i < m; ++i) entries[i + j * ld] = a->values[rows[i] + columns[j] * a->ld];
    return 0;
}

/* Without coordinates, the rows count as points on a line. */
static PetscErrorCode ImportDense(Importer* importer, Mat mat, Imported* a) {
    DenseArray array;

    PetscFunctionBegin;
    if (!importer->tree) {
        PetscReal* points;
        PetscInt n;
        PetscCall(MatGetSize(mat, &n, NULL));
        PetscCall(PointsOfRows(&importer->coordinates, n, &points));
        const int32_t dim = points ? (int32_t)importer->coordinates.dim : 1;
        if (!points) {
            PetscCall(PetscMalloc1(n, &points));
            for (PetscInt i = 0; i < n; ++i) points[i] = i;
        }
        a->status = h2_tree_from_points(n, dim, points, importer->options, &importer->tree);
        PetscCall(PetscFree(points));
    }
    PetscCall(MatDenseGetLDA(mat, &array.ld));
    PetscCall(MatDenseGetArrayRead(mat, &array.values));
    if (importer->tree)
        a->status = TWIN(h2_matrix_from_entries)(importer->tree, importer->tree, DenseEntries, &array,
                                                 H2_GENERAL, importer->options, &a->copy);
    PetscCall(MatDenseRestoreArrayRead(mat, &array.values));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* On one rank, its only block is all of it. */
static PetscErrorCode ImportDistributed(Mat mat, Imported* a) {
    PetscInt n;
    IS all;

    PetscFunctionBegin;
    PetscCall(MatGetSize(mat, &n, NULL));
    PetscCall(ISCreateStride(PETSC_COMM_SELF, n, 0, 1, &all));
    const PetscErrorCode error = MatCreateSubMatrices(mat, 1, &all, &all, MAT_INITIAL_MATRIX, &a->block);
    PetscCall(ISDestroy(&all));
    PetscCall(error);
    PetscCall(MatH2ArithGetMatrix(a->block[0], &a->matrix));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ImportAssembled(Importer* importer, Mat mat, Imported* a) {
    const PetscBool had_tree = importer->tree != NULL;
    PetscBool parallel_type, dense;

    PetscFunctionBegin;
    PetscCall(PetscObjectTypeCompareAny((PetscObject)mat, &parallel_type, MATMPIAIJ, MATMPIBAIJ, MATMPISBAIJ,
                                        MATMPIDENSE, ""));
    if (parallel_type) PetscCall(MatGetDiagonalBlock(mat, &mat)); /* on one rank, that is all of it */
    PetscCall(PetscObjectTypeCompare((PetscObject)mat, MATSEQDENSE, &dense));
    if (dense && importer->may_compress)
        PetscCall(ImportDense(importer, mat, a));
    else
        PetscCall(ImportSparse(importer, mat, a));
    if (importer->tree && !had_tree) ++importer->trees_built;
    a->matrix = a->copy;
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode Import(Importer* importer, Mat mat, Imported* a) {
    Distributed* distributed;

    PetscFunctionBegin;
    *a = (Imported){0};
    PetscCall(MatGetDistributed(mat, &distributed));
    PetscCall(MatH2ArithGetMatrix(mat, &a->matrix));
    if (distributed)
        PetscCall(ImportDistributed(mat, a));
    else if (!a->matrix)
        PetscCall(ImportAssembled(importer, mat, a));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ImportedFree(Imported* a) {
    PetscFunctionBegin;
    h2_matrix_destroy(a->copy);
    PetscCall(MatDestroySubMatrices(1, &a->block));
    PetscFunctionReturn(PETSC_SUCCESS);
}

void ImporterForgetTree(Importer* importer) {
    h2_tree_destroy(importer->tree);
    importer->tree = NULL;
}

PetscErrorCode CheckImportable(Mat mat) {
    MPI_Comm comm = PetscObjectComm((PetscObject)mat);
    const h2_matrix_t* wrapped;
    Distributed* distributed;
    PetscInt m, n;
    PetscBool shell;

    PetscFunctionBegin;
    PetscCall(MatIsShell(mat, &shell));
    PetscCall(MatH2ArithGetMatrix(mat, &wrapped));
    PetscCall(MatGetDistributed(mat, &distributed));
    PetscCheck(!shell || wrapped || distributed, comm, PETSC_ERR_SUP,
               "h2arith needs the entries of the matrix; pass an assembled Pmat to KSPSetOperators");
    PetscCall(MatGetSize(mat, &m, &n));
    PetscCheck(m == n, comm, PETSC_ERR_ARG_SIZ,
               "The matrix is %" PetscInt_FMT " x %" PetscInt_FMT "; it must be square", m, n);
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* A factorization that does not converge has found no usable pivots. */
MatFactorError FactorErrorOf(PetscErrorCode code) {
    switch (code) {
        case PETSC_SUCCESS: return MAT_FACTOR_NOERROR;
        case PETSC_ERR_MAT_CH_ZRPVT:
        case PETSC_ERR_MAT_LU_ZRPVT:
        case PETSC_ERR_NOT_CONVERGED: return MAT_FACTOR_NUMERIC_ZEROPIVOT;
        case PETSC_ERR_MEM: return MAT_FACTOR_OUTMEMORY;
        default: return MAT_FACTOR_OTHER;
    }
}
