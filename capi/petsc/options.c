#include "options.h"

/* Ranks usually fill the cores, so under MPI each takes one thread. */
PetscErrorCode DefaultSettings(Settings* settings) {
    PetscMPIInt ranks;

    PetscFunctionBegin;
    PetscCallMPI(MPI_Comm_size(MPI_COMM_WORLD, &ranks));
    *settings = (Settings){.tolerance = 1e-6, .threads = ranks > 1 ? 1 : 0};
    PetscFunctionReturn(PETSC_SUCCESS);
}

enum { NAME_SIZE = 64 };

static const char* Named(char name[NAME_SIZE], const char* object, const char* setting) {
    (void)snprintf(name, NAME_SIZE, "-%s_h2arith_%s", object, setting);
    return name;
}

PetscErrorCode ReadSettings(OptionItems PetscOptionsObject, const char* object, Settings* s) {
    char name[NAME_SIZE];

    PetscFunctionBegin;
    PetscCall(PetscOptionsReal(Named(name, object, "tolerance"), "Relative accuracy",
                               "h2_options_set_tolerance", s->tolerance, &s->tolerance, NULL));
    PetscCall(PetscOptionsReal(Named(name, object, "eta"),
                               "Admissibility of low-rank blocks, 0 for the default", "h2_options_set_eta",
                               s->eta, &s->eta, NULL));
    PetscCall(PetscOptionsInt(Named(name, object, "leaf_size"), "Most rows in a leaf, 0 for the default",
                              "h2_options_set_leaf_size", s->leaf_size, &s->leaf_size, NULL));
    PetscCall(PetscOptionsInt(Named(name, object, "threads"),
                              "Threads of each rank, 0 for OMP_NUM_THREADS or all cores",
                              "h2_options_set_threads", s->threads, &s->threads, NULL));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CreateOptions(const Settings* s, h2_options_t** options) {
    PetscFunctionBegin;
    h2_status_t status = h2_options_create(options);
    if (!status) status = h2_options_set_tolerance(*options, s->tolerance);
    if (!status) status = h2_options_set_threads(*options, Clamped(s->threads));
    if (!status && s->eta != 0) status = h2_options_set_eta(*options, s->eta);
    if (!status && s->leaf_size != 0) status = h2_options_set_leaf_size(*options, Clamped(s->leaf_size));
    if (status) {
        h2_options_destroy(*options);
        *options = NULL;
    }
    PetscCallH2Arith(status);
    PetscFunctionReturn(PETSC_SUCCESS);
}
