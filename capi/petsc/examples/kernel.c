/* Solves a dense covariance system across ranks. Each rank holds its block rows as two H²-matrices, and
 * factors its diagonal block, with an overlap, for additive Schwarz. No rank forms the whole matrix. */
#include <h2arith_petsc.h>
#include <petscksp.h>

static const char help[] = "Solves a kernel system on m x m scattered points. Options: -m 128\n";
static const double length = 0.1, nugget = 0.01, tolerance = 1e-8;

typedef struct {
    PetscInt m;
    h2_options_t* options;
    Mat diagonal, off_diagonal; /* this rank's rows, with its own columns and with all others */
    VecScatter gather;          /* fetches the other ranks' part of a vector */
    Vec others;
} BlockRows;

/* Point i lies somewhere in cell i of an m × m grid, so a rank's points fill a strip. */
static void Point(PetscInt m, PetscInt i, double* xy) {
    const PetscInt column = i % m, row = i / m;
    xy[0] = (column + fmod(i * 0.7548776662466927, 1)) / m;
    xy[1] = (row + fmod(i * 0.5698402909980532, 1)) / m;
}

static PetscErrorCode CreateTree(const BlockRows* a, IS set, h2_tree_t** tree) {
    const PetscInt* indices;
    PetscInt n;
    double* points;

    PetscFunctionBeginUser;
    PetscCall(ISGetLocalSize(set, &n));
    PetscCall(ISGetIndices(set, &indices));
    PetscCall(PetscMalloc1(2 * (size_t)n, &points));
    for (int64_t i = 0; i < n; ++i) Point(a->m, indices[i], points + 2 * i);
    PetscCallH2Arith(h2_tree_from_points(n, 2, points, a->options, tree));
    PetscCall(PetscFree(points));
    PetscCall(ISRestoreIndices(set, &indices));
    PetscFunctionReturn(0);
}

/* A(rows, columns), for sets that are the same or disjoint. */
static PetscErrorCode CreateBlock(const BlockRows* a, IS rows, IS columns, Mat* block) {
    const PetscBool same = rows == columns;
    h2_tree_t *row_tree, *column_tree = NULL;
    h2_matrix_t* matrix;

    PetscFunctionBeginUser;
    PetscCall(CreateTree(a, rows, &row_tree));
    if (!same) PetscCall(CreateTree(a, columns, &column_tree));
    PetscCallH2Arith(h2_matrix_from_kernel(row_tree, same ? row_tree : column_tree, H2_KERNEL_EXPONENTIAL,
                                           length, same ? nugget : 0, a->options, &matrix));
    h2_tree_destroy(row_tree);
    h2_tree_destroy(column_tree);
    PetscCall(MatCreateH2Arith(matrix, block));
    PetscFunctionReturn(0);
}

static PetscErrorCode Mult(Mat mat, Vec x, Vec y) {
    BlockRows* a;
    Vec my_x, my_y;

    PetscFunctionBeginUser;
    PetscCall(MatShellGetContext(mat, &a));
    PetscCall(VecScatterBegin(a->gather, x, a->others, INSERT_VALUES, SCATTER_FORWARD));
    PetscCall(VecScatterEnd(a->gather, x, a->others, INSERT_VALUES, SCATTER_FORWARD));
    PetscCall(MatCreateVecs(a->diagonal, &my_x, &my_y));
    PetscCall(VecGetLocalVectorRead(x, my_x));
    PetscCall(VecGetLocalVector(y, my_y));
    PetscCall(MatMult(a->diagonal, my_x, my_y));
    PetscCall(MatMultAdd(a->off_diagonal, a->others, my_y, my_y));
    PetscCall(VecRestoreLocalVector(y, my_y));
    PetscCall(VecRestoreLocalVectorRead(x, my_x));
    PetscCall(VecDestroy(&my_x));
    PetscCall(VecDestroy(&my_y));
    PetscFunctionReturn(0);
}

/* For PCASM: widens each strip by `overlap` rows of cells on both sides. */
static PetscErrorCode IncreaseOverlap(Mat mat, PetscInt count, IS sets[], PetscInt overlap) {
    BlockRows* a;

    PetscFunctionBeginUser;
    PetscCall(MatShellGetContext(mat, &a));
    for (PetscInt k = 0; k < count; ++k) {
        PetscInt first, last;
        PetscCall(ISGetMinMax(sets[k], &first, &last));
        if (first > last) continue;
        first = PetscMax(first - overlap * a->m, 0);
        last = PetscMin(last + overlap * a->m, a->m * a->m - 1);
        PetscCall(ISDestroy(&sets[k]));
        PetscCall(ISCreateStride(PETSC_COMM_SELF, last - first + 1, first, 1, &sets[k]));
    }
    PetscFunctionReturn(0);
}

/* For PCASM: the diagonal blocks of the strips. */
static PetscErrorCode CreateSubMatrices(Mat mat, PetscInt count, const IS rows[], const IS columns[],
                                        MatReuse reuse, Mat* blocks[]) {
    BlockRows* a;

    PetscFunctionBeginUser;
    if (reuse == MAT_REUSE_MATRIX) PetscFunctionReturn(0); /* the entries never change */
    PetscCall(MatShellGetContext(mat, &a));
    PetscCall(PetscCalloc1(count + 1, blocks));
    for (PetscInt k = 0; k < count; ++k) PetscCall(CreateBlock(a, rows[k], columns[k], &(*blocks)[k]));
    PetscFunctionReturn(0);
}

/* The rows are shared out as those of x are. */
static PetscErrorCode CreateBlockRows(BlockRows* a, Vec x, Mat* mat) {
    const PetscInt n = a->m * a->m;
    PetscInt begin, end;
    IS mine, others;

    PetscFunctionBeginUser;
    PetscCall(VecGetOwnershipRange(x, &begin, &end));
    PetscCall(ISCreateStride(PETSC_COMM_SELF, end - begin, begin, 1, &mine));
    PetscCall(ISComplement(mine, 0, n, &others));
    PetscCall(CreateBlock(a, mine, mine, &a->diagonal));
    PetscCall(CreateBlock(a, mine, others, &a->off_diagonal));
    PetscCall(MatCreateVecs(a->off_diagonal, &a->others, NULL));
    PetscCall(VecScatterCreate(x, others, a->others, NULL, &a->gather));
    PetscCall(ISDestroy(&mine));
    PetscCall(ISDestroy(&others));

    PetscCall(MatCreateShell(PETSC_COMM_WORLD, end - begin, end - begin, n, n, a, mat));
    PetscCall(MatShellSetOperation(*mat, MATOP_MULT, (void (*)(void))Mult));
    PetscCall(MatShellSetOperation(*mat, MATOP_INCREASE_OVERLAP, (void (*)(void))IncreaseOverlap));
    PetscCall(MatShellSetOperation(*mat, MATOP_CREATE_SUBMATRICES, (void (*)(void))CreateSubMatrices));
    PetscFunctionReturn(0);
}

static double RightHandSide(PetscInt m, PetscInt i) {
    double xy[2];
    Point(m, i, xy);
    return sin(7 * xy[0]) + cos(5 * xy[1]);
}

/* The largest |b − A x| in some 100 rows, with the exact entries. */
static PetscErrorCode SampleResidual(PetscInt m, Vec x, double* residual) {
    const PetscScalar* values;
    PetscInt begin, end;

    PetscFunctionBeginUser;
    PetscCall(VecGetOwnershipRange(x, &begin, &end));
    PetscCall(VecGetArrayRead(x, &values));
    *residual = 0;
    for (PetscInt i = 0; i < m * m; i += m * m / 100 + 1) {
        double p[2], q[2], sum = 0;
        Point(m, i, p);
        for (PetscInt j = begin; j < end; ++j) {
            Point(m, j, q);
            sum += (exp(-hypot(p[0] - q[0], p[1] - q[1]) / length) + nugget * (i == j)) * values[j - begin];
        }
        PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD));
        *residual = PetscMax(*residual, fabs(RightHandSide(m, i) - sum));
    }
    PetscCall(VecRestoreArrayRead(x, &values));
    PetscFunctionReturn(0);
}

static PetscErrorCode AddBytes(Mat block, int64_t* sum) {
    const h2_matrix_t* matrix;
    int64_t bytes;

    PetscFunctionBeginUser;
    PetscCall(MatH2ArithGetMatrix(block, &matrix));
    PetscCallH2Arith(h2_matrix_bytes(matrix, &bytes));
    *sum += bytes;
    PetscFunctionReturn(0);
}

/* A line for each rank. The preconditioner holds the overlapping block and its factor. */
static PetscErrorCode PrintMemory(const BlockRows* a, PC pc) {
    int64_t diagonal = 0, off_diagonal = 0, preconditioner = 0;
    PetscInt count = 0;
    PetscMPIInt rank;
    PetscBool schwarz;
    KSP* local;

    PetscFunctionBeginUser;
    PetscCall(AddBytes(a->diagonal, &diagonal));
    PetscCall(AddBytes(a->off_diagonal, &off_diagonal));
    PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCASM, &schwarz));
    if (schwarz) PetscCall(PCASMGetSubKSP(pc, &count, NULL, &local));
    for (PetscInt k = 0; k < count; ++k) {
        const h2_factor_t* factor;
        int64_t bytes = 0;
        Mat block;
        PetscCall(KSPGetOperators(local[k], &block, NULL));
        PetscCall(AddBytes(block, &preconditioner));
        PetscCall(KSPGetPC(local[k], &pc));
        PetscCall(PCH2ArithGetFactor(pc, &factor));
        if (factor) PetscCallH2Arith(h2_factor_bytes(factor, &bytes));
        preconditioner += bytes;
    }
    PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
    PetscCall(PetscSynchronizedPrintf(
        PETSC_COMM_WORLD, "rank %d: diagonal %.1f MB, off-diagonal %.1f MB, preconditioner %.1f MB\n", rank,
        diagonal / 1e6, off_diagonal / 1e6, preconditioner / 1e6));
    PetscCall(PetscSynchronizedFlush(PETSC_COMM_WORLD, PETSC_STDOUT));
    PetscFunctionReturn(0);
}

static PetscErrorCode Solve(const BlockRows* a, Mat mat, Vec b, Vec x) {
    PetscInt steps;
    PetscBool chosen;
    double residual = 0;
    KSP ksp;
    PC pc;

    PetscFunctionBeginUser;
    PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
    PetscCall(KSPSetOperators(ksp, mat, mat));
    PetscCall(KSPSetPCSide(ksp, PC_RIGHT));
    PetscCall(KSPSetTolerances(ksp, tolerance, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
    PetscCall(KSPSetErrorIfNotConverged(ksp, PETSC_TRUE));
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PCSetType(pc, PCASM));
    PetscCall(PCASMSetOverlap(pc, 4));
    PetscCall(PetscOptionsHasName(NULL, NULL, "-sub_pc_type", &chosen));
    if (!chosen) PetscCall(PetscOptionsSetValue(NULL, "-sub_pc_type", PCH2ARITH));
    PetscCall(KSPSetFromOptions(ksp));
    PetscCall(KSPSolve(ksp, b, x));

    PetscCall(KSPGetIterationNumber(ksp, &steps));
    PetscCall(SampleResidual(a->m, x, &residual));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "steps %d, error %.1e\n", steps, residual));
    PetscCall(PrintMemory(a, pc));
    PetscCall(KSPDestroy(&ksp));
    PetscFunctionReturn(0);
}

int main(int argc, char** argv) {
    BlockRows a = {.m = 128};
    PetscInt begin, end;
    PetscScalar* values;
    Mat mat;
    Vec x, b;

    PetscCall(PetscInitialize(&argc, &argv, NULL, help));
    PetscCall(PCH2ArithRegister());
    PetscCall(PetscOptionsGetInt(NULL, NULL, "-m", &a.m, NULL));
    PetscCallH2Arith(h2_options_create(&a.options));
    PetscCallH2Arith(h2_options_set_tolerance(a.options, tolerance));
    PetscCallH2Arith(h2_options_set_threads(a.options, 1));

    PetscCall(VecCreateMPI(PETSC_COMM_WORLD, PETSC_DECIDE, a.m * a.m, &b));
    PetscCall(VecDuplicate(b, &x));
    PetscCall(VecGetOwnershipRange(b, &begin, &end));
    PetscCall(VecGetArrayWrite(b, &values));
    for (PetscInt i = begin; i < end; ++i) values[i - begin] = RightHandSide(a.m, i);
    PetscCall(VecRestoreArrayWrite(b, &values));
    PetscCall(CreateBlockRows(&a, x, &mat));
    PetscCall(Solve(&a, mat, b, x));

    PetscCall(MatDestroy(&mat));
    PetscCall(MatDestroy(&a.diagonal));
    PetscCall(MatDestroy(&a.off_diagonal));
    PetscCall(VecScatterDestroy(&a.gather));
    PetscCall(VecDestroy(&a.others));
    PetscCall(VecDestroy(&b));
    PetscCall(VecDestroy(&x));
    h2_options_destroy(a.options);
    PetscCall(PetscFinalize());
    return 0;
}
