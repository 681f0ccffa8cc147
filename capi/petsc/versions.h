/* What differs between the releases of PETSc from 3.18 on. The plug-in uses the newest spelling. */
#ifndef H2ARITH_PETSC_VERSIONS_H
#define H2ARITH_PETSC_VERSIONS_H

#include "h2arith_petsc.h"

#if !defined(PETSC_USE_REAL_DOUBLE)
#error "The plug-in needs a PETSc in double precision."
#endif

#if PETSC_VERSION_LT(3, 19, 0)
#define PETSC_SUCCESS 0
#endif

/* The second argument of a setfromoptions method. */
#if PETSC_VERSION_LT(3, 23, 0)
typedef PetscOptionItems* OptionItems;
#else
typedef PetscOptionItems OptionItems;
#endif

/* How a shell matrix takes its methods. The cast goes through the one type that compilers let pass. */
#if PETSC_VERSION_LT(3, 24, 0)
typedef void (*ShellMethod)(void);
#else
typedef PetscErrorCodeFn* ShellMethod;
#endif
#define AS_SHELL_METHOD(function) ((ShellMethod)(void (*)(void))(function))

#endif
