/* One body for a real and a complex PETSc, with indices of 32 or 64 bits. */
#ifndef H2ARITH_PETSC_SCALARS_H
#define H2ARITH_PETSC_SCALARS_H

#include <complex.h>

#include "versions.h"

/* TWIN(call) takes this PETSc's scalars, and SCALAR(x) passes one to it. */
#if defined(PETSC_USE_COMPLEX)
#define TWIN(call) call##_z
#define SCALAR(x) ((const double*)&(PetscScalar){x})
enum { SCALAR_TYPE = H2_COMPLEX };
#else
#define TWIN(call) call
#define SCALAR(x) (x)
enum { SCALAR_TYPE = H2_REAL };
#endif

/* The same for a call that takes CSR arrays. */
#if defined(PETSC_USE_64BIT_INDICES)
#define TREE_FROM_GRAPH h2_tree_from_graph
#define MATRIX_FROM_CSR TWIN(h2_matrix_from_csr)
#else
#define TREE_FROM_GRAPH h2_tree_from_graph_i32
#define MATRIX_FROM_CSR TWIN(h2_matrix_from_csr_i32)
#endif

static inline PetscBool IsReal(PetscScalar x) { return cimag(x) == 0; }

/* Infinities are how a failed preconditioner tells the KSP, so products and solves pass them on. */
static inline void FillWithInfinity(PetscInt n, PetscInt k, PetscScalar* y, PetscInt ld) {
    for (int64_t j = 0; j < k; ++j)
        for (int64_t i = 0; i < n; ++i) y[i + j * ld] = INFINITY;
}

#endif
