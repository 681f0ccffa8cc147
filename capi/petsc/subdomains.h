/* What Schwarz methods ask of the distributed matrix. All of it is collective. */
#ifndef H2ARITH_PETSC_SUBDOMAINS_H
#define H2ARITH_PETSC_SUBDOMAINS_H

#include "versions.h"

/* The rows that this rank has built, in rising order. */
PetscErrorCode MatCreateSubdomain_H2Arith(Mat mat, IS* rows);

/* Adds to each set all rows near its box, and a sample of the others that thins out with the distance. */
PetscErrorCode MatIncreaseOverlap_H2Arith(Mat mat, PetscInt count, IS sets[], PetscInt overlap);

/* Builds each block anew from the entries, as a Mat from MatCreateH2Arith. */
PetscErrorCode MatCreateSubMatrices_H2Arith(Mat mat, PetscInt count, const IS rows[], const IS columns[],
                                            MatReuse reuse, Mat* blocks[]);

#endif
