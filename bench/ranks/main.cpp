// One run of a dense problem across ranks. bench/ranks/run makes the tables from many.
#include <h2arith_petsc.h>
#include <petscksp.h>
#include <sys/resource.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <ctime>
#include <exception>

#include "problems/catalog.hpp"

using namespace h2::bench;

namespace {

constexpr const char* help =
    "Prints one row of bench/run ranks. Options: -problem cloud|sphere|FILE.obj, -n N, -compact for "
    "rows\n"
    "that are numbered by subdomain, -build_only, and those of the Mat and the KSP.\n";

std::int32_t entries(void* problem, Index m, const Index* rows, Index n, const Index* columns, double* block,
                     Index ld) {
    static_cast<const Problem*>(problem)->entries(Indices(rows, m), Indices(columns, n), block, ld);
    return 0;
}

int ranks() {
    int count = 0;
    MPI_Comm_size(PETSC_COMM_WORLD, &count);
    return count;
}

bool is_first_rank() {
    int rank = 0;
    MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
    return rank == 0;
}

/// Prints the largest of the ranks' values as a cell.
void print_most(const char* format, double value) {
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, PETSC_COMM_WORLD);
    if (is_first_rank()) std::printf(format, value);
}

/// Prints the time on the wall, and the most processor time of a rank, which includes waiting for others.
class Stopwatch {
public:
    Stopwatch() {
        MPI_Barrier(PETSC_COMM_WORLD);
        wall_ = MPI_Wtime();
        processor_ = std::clock();
    }
    void print(int repeats = 1) const {
        const double processor = static_cast<double>(std::clock() - processor_) / CLOCKS_PER_SEC;
        print_most(" %.3g", (MPI_Wtime() - wall_) / repeats);
        print_most(" (%.3g) |", processor / repeats);
    }

private:
    double wall_;
    std::clock_t processor_;
};

PetscErrorCode build(const Problem& problem, PetscInt m, Mat* a) {
    PetscInt end = 0;
    PetscCallMPI(MPI_Scan(&m, &end, 1, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD));
    return MatCreateH2ArithFromEntries(PETSC_COMM_WORLD, m, problem.dim,
                                       problem.points.data() + Index{end - m} * problem.dim, entries,
                                       const_cast<Problem*>(&problem), problem.symmetry, a);
}

/// Renumbers the problem so that each rank owns the subdomain that it has in `a`, and sets m to its size.
PetscErrorCode renumber(Mat a, Problem& problem, PetscInt& m) {
    const h2_share_t* share = nullptr;
    Index size = 0, end = 0;
    std::vector<Index> order(problem.n);
    PetscCall(MatH2ArithGetShare(a, &share));
    PetscCallH2Arith(h2_share_rows(share, nullptr, nullptr, 0, 0, nullptr, &size));
    PetscCallMPI(MPI_Scan(&size, &end, 1, MPI_INT64_T, MPI_SUM, PETSC_COMM_WORLD));
    PetscCallH2Arith(h2_share_rows(share, nullptr, nullptr, 0, size, order.data() + end - size, &size));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, order.data(), static_cast<int>(problem.n), MPI_INT64_T, MPI_SUM,
                               PETSC_COMM_WORLD));
    m = static_cast<PetscInt>(size);

    const Vector points = problem.points;
    for (Index i = 0; i < problem.n; ++i)
        std::copy_n(&points[order[i] * problem.dim], problem.dim, &problem.points[i * problem.dim]);
    problem.entries = [order, given = problem.entries](Indices rows, Indices columns, double* block,
                                                       Index ld) {
        const auto former = [&](Indices list) {
            std::vector<Index> indices;
            for (const Index i : list) indices.push_back(order[i]);
            return indices;
        };
        given(former(rows), former(columns), block, ld);
    };
    return PetscErrorCode{};
}

PetscErrorCode print_share(Mat a) {
    const h2_share_t* share = nullptr;
    PetscCall(MatH2ArithGetShare(a, &share));
    for (const auto& [item, unit] :
         {std::pair{H2_SHARE_BYTES, 1e6}, {H2_SHARE_SENT, 1e3}, {H2_SHARE_MOVED, 1e3}}) {
        Index bytes = 0;
        PetscCallH2Arith(h2_share_report(share, item, &bytes));
        print_most(" %.1f |", static_cast<double>(bytes) / unit);
    }
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    print_most(" %.0f |", static_cast<double>(usage.ru_maxrss) * 1024 / 1e6);
    return PetscErrorCode{};
}

PetscErrorCode time_products(Mat a) {
    constexpr int repeats = 5;
    Vec x = nullptr, y = nullptr;
    PetscCall(MatCreateVecs(a, &x, &y));
    PetscCall(VecSet(x, 1));
    PetscCall(MatMult(a, x, y));
    const Stopwatch watch;
    for (int k = 0; k < repeats; ++k) PetscCall(MatMult(a, x, y));
    watch.print(repeats);
    PetscCall(VecDestroy(&x));
    return VecDestroy(&y);
}

/// The whole vectors serve the check against the true entries alone.
PetscErrorCode solve(const Problem& problem, Mat a) {
    const Vector whole_b = right_hand_side(problem);
    Vector whole_x(problem.n);
    PetscInt first = 0, end = 0, steps = 0;
    Vec b = nullptr, x = nullptr;
    KSP ksp = nullptr;
    PC pc = nullptr;
    PetscCall(MatGetOwnershipRange(a, &first, &end));
    PetscCall(
        VecCreateMPIWithArray(PETSC_COMM_WORLD, 1, end - first, PETSC_DECIDE, whole_b.data() + first, &b));
    PetscCall(
        VecCreateMPIWithArray(PETSC_COMM_WORLD, 1, end - first, PETSC_DECIDE, whole_x.data() + first, &x));
    PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
    PetscCall(KSPSetOperators(ksp, a, a));
    PetscCall(KSPSetErrorIfNotConverged(ksp, PETSC_TRUE));
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PCSetType(pc, PCH2ARITH));
    PetscCall(KSPSetFromOptions(ksp));

    const Stopwatch setup;
    PetscCall(KSPSetUp(ksp));
    setup.print();
    const h2_factor_t* factor = nullptr;
    Index rows = 0, bytes = 0;
    PetscCall(PCH2ArithGetFactor(pc, &factor));
    if (factor != nullptr) PetscCallH2Arith(h2_factor_size(factor, &rows));
    if (factor != nullptr) PetscCallH2Arith(h2_factor_bytes(factor, &bytes));
    print_most(" %.0f |", static_cast<double>(rows));
    print_most(" %.1f |", static_cast<double>(bytes) / 1e6);

    PetscCall(KSPSolve(ksp, b, x));
    PetscCall(KSPGetIterationNumber(ksp, &steps));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, whole_x.data(), static_cast<int>(problem.n), MPI_DOUBLE, MPI_SUM,
                               PETSC_COMM_WORLD));
    print_most(" %.0f |", steps);
    print_most(" %.1e |", is_first_rank() ? true_residual(problem, whole_b, whole_x) : 0);
    PetscCall(KSPDestroy(&ksp));
    PetscCall(VecDestroy(&b));
    return VecDestroy(&x);
}

PetscErrorCode run() {
    std::array<char, PETSC_MAX_PATH_LEN> name{"cloud"};
    PetscInt n = 0, m = PETSC_DECIDE;
    PetscBool compact = PETSC_FALSE, build_only = PETSC_FALSE;
    PetscCall(PetscOptionsGetString(nullptr, nullptr, "-problem", name.data(), name.size(), nullptr));
    PetscCall(PetscOptionsGetInt(nullptr, nullptr, "-n", &n, nullptr));
    PetscCall(PetscOptionsGetBool(nullptr, nullptr, "-compact", &compact, nullptr));
    PetscCall(PetscOptionsGetBool(nullptr, nullptr, "-build_only", &build_only, nullptr));
    Problem problem = make_problem(name.data(), n);
    PetscCheck(problem.entries, PETSC_COMM_WORLD, PETSC_ERR_ARG_WRONG, "The problem must be dense");
    n = static_cast<PetscInt>(problem.n);
    PetscCall(PetscSplitOwnership(PETSC_COMM_WORLD, &m, &n));

    Mat a = nullptr;
    if (compact) {
        PetscCall(build(problem, m, &a));
        PetscCall(renumber(a, problem, m));
        PetscCall(MatDestroy(&a));
    }
    if (is_first_rank())
        std::printf("| %s%s | %ld | %d |", problem.name.c_str(), compact ? ", compact" : "",
                    static_cast<long>(n), ranks());
    const Stopwatch watch;
    PetscCall(build(problem, m, &a));
    watch.print();
    PetscCall(print_share(a));
    PetscCall(time_products(a));
    if (!build_only) PetscCall(solve(problem, a));
    if (is_first_rank()) std::printf("\n");
    return MatDestroy(&a);
}

}  // namespace

int main(int argc, char** argv) {
    PetscCall(PetscInitialize(&argc, &argv, nullptr, help));
    try {
        PetscCall(run());
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s\n", error.what());
        MPI_Abort(PETSC_COMM_WORLD, 1);
    }
    return PetscFinalize();
}
