/* Solves a dense covariance system across ranks. No rank forms the whole matrix, or a whole vector. */
#include <h2arith_petsc.h>
#include <petscksp.h>

static const char help[] = "Solves a kernel system on m x m scattered points. Options: -m 128\n";

/* Point i lies somewhere in cell i of an m × m grid. */
static void Point(PetscInt m, int64_t i, double* xy) {
    const int64_t column = i % m, row = i / m;
    xy[0] = (column + fmod(i * 0.7548776662466927, 1)) / m;
    xy[1] = (row + fmod(i * 0.5698402909980532, 1)) / m;
}

/* exp(−r / 0.1) + 0.01 I. Any rank may be asked for any entry. */
static int32_t Covariance(void* m, int64_t height, const int64_t* rows, int64_t width, const int64_t* columns,
                          double* block, int64_t ld) {
    PetscScalar* entries = (PetscScalar*)block;
    for (int64_t j = 0; j < width; ++j) {
        double p[2], q[2];
        Point(*(PetscInt*)m, columns[j], q);
        for (int64_t i = 0; i < height; ++i) {
            Point(*(PetscInt*)m, rows[i], p);
            entries[i + j * ld] =
                exp(-hypot(p[0] - q[0], p[1] - q[1]) / 0.1) + 0.01 * (rows[i] == columns[j]);
        }
    }
    return 0;
}

int main(int argc, char** argv) {
    PetscInt m = 128, first, end, steps;
    PetscReal *points, error;
    Mat a;
    Vec truth, x, b;
    KSP ksp;
    PC pc;

    PetscCall(PetscInitialize(&argc, &argv, NULL, help));
    PetscCall(PetscOptionsGetInt(NULL, NULL, "-m", &m, NULL));
    PetscCall(VecCreateMPI(PETSC_COMM_WORLD, PETSC_DECIDE, m * m, &truth));
    PetscCall(VecGetOwnershipRange(truth, &first, &end));

    PetscCall(PetscMalloc1(2 * (size_t)(end - first), &points));
    for (int64_t i = first; i < end; ++i) Point(m, i, points + 2 * (i - first));
    PetscCall(MatCreateH2ArithFromEntries(PETSC_COMM_WORLD, end - first, 2, points, Covariance, &m,
                                          H2_SYMMETRIC, &a));
    PetscCall(PetscFree(points));

    PetscCall(MatCreateVecs(a, &x, &b));
    PetscCall(VecSetRandom(truth, NULL));
    PetscCall(MatMult(a, truth, b));
    PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
    PetscCall(KSPSetOperators(ksp, a, a));
    PetscCall(KSPSetTolerances(ksp, 1e-8, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PCSetType(pc, PCH2ARITH));
    PetscCall(KSPSetFromOptions(ksp));
    PetscCall(KSPSolve(ksp, b, x));

    PetscCall(KSPGetIterationNumber(ksp, &steps));
    PetscCall(VecAXPY(x, -1, truth));
    PetscCall(VecNorm(x, NORM_INFINITY, &error));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "steps %" PetscInt_FMT ", error %.1e\n", steps, error));

    PetscCall(KSPDestroy(&ksp));
    PetscCall(MatDestroy(&a));
    PetscCall(VecDestroy(&truth));
    PetscCall(VecDestroy(&b));
    PetscCall(VecDestroy(&x));
    PetscCall(PetscFinalize());
    return 0;
}
