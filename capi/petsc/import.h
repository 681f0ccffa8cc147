/* From a Mat on one rank to a handle of the library. */
#ifndef H2ARITH_PETSC_IMPORT_H
#define H2ARITH_PETSC_IMPORT_H

#include "versions.h"

/* From PCSetCoordinates: one point for each row, or for each block of rows. */
typedef struct {
    PetscInt dim, count;
    PetscReal* values;
} Coordinates;

/* What serves one matrix after another. */
typedef struct {
    h2_options_t* options;
    PetscBool may_compress; /* a dense Mat, which is otherwise read as if it were sparse */
    Coordinates coordinates;
    h2_tree_t* tree; /* kept while the pattern stays */
    PetscInt trees_built;
} Importer;

typedef struct {
    const h2_matrix_t* matrix;
    h2_status_t status; /* Failures of the library are left here, since those of a matrix are no errors. */

    h2_matrix_t* copy; /* These two hold the matrix, unless the Mat itself does. */
    Mat* block;
} Imported;

/* Raises an error for a Mat that is not square, or is a shell that cannot be read. */
PetscErrorCode CheckImportable(Mat mat);

PetscErrorCode Import(Importer* importer, Mat mat, Imported* a);
PetscErrorCode ImportedFree(Imported* a);

/* Makes the next matrix get a tree of its own. */
void ImporterForgetTree(Importer* importer);

/* What a failed factorization is to PETSc. The values are those of PCFailedReason too. */
MatFactorError FactorErrorOf(PetscErrorCode code);

#endif
