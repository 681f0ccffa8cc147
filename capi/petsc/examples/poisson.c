/* A plain PETSc program, which knows nothing of h2arith: -Δu + wind ∂u/∂x = f on an m × m grid. */
#include <petscdmda.h>
#include <petscksp.h>

static const char help[] = "Solves a Poisson problem with a known solution. Options: -m 128 -wind 0\n";

static PetscErrorCode Assemble(DM grid, PetscReal wind, Mat a) {
    DMDALocalInfo mine;

    PetscFunctionBeginUser;
    PetscCall(DMDAGetLocalInfo(grid, &mine));
    const PetscReal upwind = wind / (mine.mx + 1);
    const PetscScalar stencil[] = {4 + upwind, -1 - upwind, -1, -1, -1};
    for (PetscInt j = mine.ys; j < mine.ys + mine.ym; ++j)
        for (PetscInt i = mine.xs; i < mine.xs + mine.xm; ++i) {
            const MatStencil points[] = {{.i = i, .j = j},
                                         {.i = i - 1, .j = j},
                                         {.i = i + 1, .j = j},
                                         {.i = i, .j = j - 1},
                                         {.i = i, .j = j + 1}};
            for (int k = 0; k < 5; ++k)
                if (points[k].i >= 0 && points[k].i < mine.mx && points[k].j >= 0 && points[k].j < mine.my)
                    PetscCall(MatSetValuesStencil(a, 1, points, 1, points + k, stencil + k, INSERT_VALUES));
        }
    PetscCall(MatAssemblyBegin(a, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(a, MAT_FINAL_ASSEMBLY));
    PetscFunctionReturn(0);
}

int main(int argc, char** argv) {
    PetscInt m = 128, steps;
    PetscReal wind = 0, error;
    DM grid;
    Mat a;
    Vec x, b;
    KSP ksp;

    PetscCall(PetscInitialize(&argc, &argv, NULL, help));
    PetscCall(PetscOptionsGetInt(NULL, NULL, "-m", &m, NULL));
    PetscCall(PetscOptionsGetReal(NULL, NULL, "-wind", &wind, NULL));
    PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR, m, m,
                           PETSC_DECIDE, PETSC_DECIDE, 1, 1, NULL, NULL, &grid));
    PetscCall(DMSetUp(grid));
    PetscCall(DMCreateMatrix(grid, &a));
    PetscCall(Assemble(grid, wind, a));
    PetscCall(MatCreateVecs(a, &x, &b));
    PetscCall(VecSet(x, 1));
    PetscCall(MatMult(a, x, b));

    PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
    PetscCall(KSPSetOperators(ksp, a, a));
    PetscCall(KSPSetTolerances(ksp, 1e-8, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
    PetscCall(KSPSetFromOptions(ksp));
    PetscCall(KSPSolve(ksp, b, x));

    PetscCall(KSPGetIterationNumber(ksp, &steps));
    PetscCall(VecShift(x, -1));
    PetscCall(VecNorm(x, NORM_INFINITY, &error));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "steps %" PetscInt_FMT ", error %.1e\n", steps, error));

    PetscCall(KSPDestroy(&ksp));
    PetscCall(VecDestroy(&b));
    PetscCall(VecDestroy(&x));
    PetscCall(MatDestroy(&a));
    PetscCall(DMDestroy(&grid));
    PetscCall(PetscFinalize());
    return 0;
}
