/* CMocka for calls of PETSc. */
#ifndef H2ARITH_TESTS_PETSC_CHECKS_H
#define H2ARITH_TESTS_PETSC_CHECKS_H

#include <h2arith_petsc.h>
#include <petscksp.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

#define ok(call) assert_int_equal(call, 0)
#define assert_error(call, code, words)                                \
    do {                                                               \
        char message[1024] = "";                                       \
        ok(PetscPushErrorHandler(keep_message, message));              \
        const PetscErrorCode error = (call);                           \
        ok(PetscPopErrorHandler());                                    \
        assert_int_equal(error, code);                                 \
        if (!strstr(message, words)) fail_msg("message: %s", message); \
    } while (0)

/* re + i im, or only re. */
#if defined(PETSC_USE_COMPLEX)
#define SCALAR(re, im) ((re) + PETSC_i * (im))
#define TWIN(call) call##_z
#else
#define SCALAR(re, im) ((void)(im), (re))
#define TWIN(call) call
#endif

static inline PetscErrorCode keep_message(MPI_Comm comm, int line, const char* function, const char* file,
                                          PetscErrorCode code, PetscErrorType type, const char* message,
                                          void* kept) {
    (void)comm, (void)line, (void)function, (void)file;
    if (type == PETSC_ERROR_INITIAL) (void)PetscStrncpy(kept, message, 1024);
    return code;
}

#endif
