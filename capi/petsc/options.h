/* The options that the preconditioner and the distributed matrix have in common. */
#ifndef H2ARITH_PETSC_OPTIONS_H
#define H2ARITH_PETSC_OPTIONS_H

#include "versions.h"

/* An eta or a leaf size of 0 stands for the library's default. */
typedef struct {
    PetscReal tolerance, eta;
    PetscInt leaf_size, threads;
} Settings;

PetscErrorCode DefaultSettings(Settings* settings);

/* From the options -OBJECT_h2arith_…, between PetscOptionsBegin and PetscOptionsEnd. */
PetscErrorCode ReadSettings(OptionItems PetscOptionsObject, const char* object, Settings* settings);

/* After an error, `options` is NULL. */
PetscErrorCode CreateOptions(const Settings* settings, h2_options_t** options);

/* An integer option for a setter of the library. One beyond 32 bits becomes the nearest within. */
static inline int32_t Clamped(PetscInt value) {
    return (int32_t)PetscMax(PetscMin(value, INT32_MAX), INT32_MIN);
}

#endif
