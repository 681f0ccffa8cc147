#include "settings.h"

#include "state.h"

/* In the form of PetscOptionsEnum: the values, the type's name, and the constants' prefix. */
static const char* const factorizations[] = {"auto",        "cholesky", "lu", "PCH2ArithFactorization",
                                             "PC_H2ARITH_", NULL};

/* Levels of MatIncreaseOverlap. More save a step or two, but enlarge the factors. */
enum { USUAL_OVERLAP = 1 };

static PetscBool AreEqual(const Choices* a, const Choices* b) {
    const Settings *s = &a->settings, *t = &b->settings;
    return s->tolerance == t->tolerance && s->eta == t->eta && s->leaf_size == t->leaf_size &&
           s->threads == t->threads && a->factorization == b->factorization && a->overlap == b->overlap;
}

/* Choices that the library refuses change nothing. */
static PetscErrorCode Adopt(PC pc, const Choices* choices) {
    H2Arith* h2 = pc->data;
    h2_options_t* options;

    PetscFunctionBegin;
    if (h2->importer.options && AreEqual(choices, &h2->choices)) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(CreateOptions(&choices->settings, &options));
    h2_options_destroy(h2->importer.options);
    h2->importer.options = options;
    h2->choices = *choices;
    PCH2ArithInvalidate(pc);
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCH2ArithInitializeSettings(PC pc) {
    Choices defaults = {.overlap = USUAL_OVERLAP};

    PetscFunctionBegin;
    PetscCall(DefaultSettings(&defaults.settings));
    PetscCall(Adopt(pc, &defaults));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCSetFromOptions_H2Arith(PC pc, OptionItems PetscOptionsObject) {
    Choices c = ((H2Arith*)pc->data)->choices;
    PetscEnum factorization = (PetscEnum)c.factorization;

    PetscFunctionBegin;
    PetscOptionsHeadBegin(PetscOptionsObject, "h2arith options");
    PetscCall(ReadSettings(PetscOptionsObject, "pc", &c.settings));
    PetscCall(PetscOptionsEnum("-pc_h2arith_factorization", "auto tries Cholesky, then LU",
                               "PCH2ArithSetFactorization", factorizations, factorization, &factorization,
                               NULL));
    PetscCall(PetscOptionsInt("-pc_h2arith_overlap", "Levels of overlap between the ranks",
                              "MatIncreaseOverlap", c.overlap, &c.overlap, NULL));
    PetscCheck(c.overlap >= 0, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
               "-pc_h2arith_overlap is %" PetscInt_FMT "; it must not be negative", c.overlap);
    c.factorization = (PCH2ArithFactorization)factorization;
    PetscCall(Adopt(pc, &c));
    PetscOptionsHeadEnd();
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCH2ArithSetTolerance(PC pc, PetscReal tolerance) {
    PetscBool ours;

    PetscFunctionBegin;
    PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCH2ARITH, &ours));
    if (!ours) PetscFunctionReturn(PETSC_SUCCESS);
    Choices choices = ((H2Arith*)pc->data)->choices;
    choices.settings.tolerance = tolerance;
    PetscCall(Adopt(pc, &choices));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCH2ArithSetFactorization(PC pc, PCH2ArithFactorization factorization) {
    PetscBool ours;

    PetscFunctionBegin;
    PetscCheck((unsigned)factorization <= PC_H2ARITH_LU, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
               "factorization is %d; use PC_H2ARITH_AUTO, PC_H2ARITH_CHOLESKY or PC_H2ARITH_LU",
               (int)factorization);
    PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCH2ARITH, &ours));
    if (!ours) PetscFunctionReturn(PETSC_SUCCESS);
    Choices choices = ((H2Arith*)pc->data)->choices;
    choices.factorization = factorization;
    PetscCall(Adopt(pc, &choices));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewFactor(const h2_factor_t* factor, PetscViewer viewer) {
    int64_t n, bytes;
    int32_t symmetry;

    PetscFunctionBegin;
    PetscCallH2Arith(h2_factor_size(factor, &n));
    PetscCallH2Arith(h2_factor_bytes(factor, &bytes));
    PetscCallH2Arith(h2_factor_symmetry(factor, &symmetry));
    PetscCall(PetscViewerASCIIPrintf(viewer,
                                     "  %s factor: %" PetscInt64_FMT " rows, %" PetscInt64_FMT " bytes\n",
                                     symmetry == H2_GENERAL ? "LU" : "Cholesky", n, bytes));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewSubdomains(PC pc, PetscViewer viewer) {
    const H2Arith* h2 = pc->data;
    int64_t rows, bytes;

    PetscFunctionBegin;
    PetscCallH2Arith(h2_factor_size(h2->factor, &rows));
    PetscCallH2Arith(h2_factor_bytes(h2->factor, &bytes));
    int64_t most[] = {rows, bytes};
    PetscCallMPI(
        MPI_Allreduce(MPI_IN_PLACE, most, 2, MPI_INT64_T, MPI_MAX, PetscObjectComm((PetscObject)pc)));
    PetscCall(PetscViewerASCIIPrintf(viewer,
                                     "  subdomains with overlap %" PetscInt_FMT ": at most %" PetscInt64_FMT
                                     " rows, %" PetscInt64_FMT " bytes\n",
                                     h2->choices.overlap, most[0], most[1]));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCView_H2Arith(PC pc, PetscViewer viewer) {
    const H2Arith* h2 = pc->data;
    const Settings* s = &h2->choices.settings;
    const Coordinates* coordinates = &h2->importer.coordinates;
    PetscBool ascii;

    PetscFunctionBegin;
    PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
    if (!ascii) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(PetscViewerASCIIPrintf(
        viewer, "  version %s, tolerance %g, factorization %s, threads %" PetscInt_FMT "\n", h2_version(),
        s->tolerance, factorizations[h2->choices.factorization], s->threads));
    if (s->eta != 0) PetscCall(PetscViewerASCIIPrintf(viewer, "  eta %g\n", s->eta));
    if (s->leaf_size != 0)
        PetscCall(PetscViewerASCIIPrintf(viewer, "  leaf size %" PetscInt_FMT "\n", s->leaf_size));
    if (coordinates->count > 0)
        PetscCall(PetscViewerASCIIPrintf(viewer, "  coordinates in %" PetscInt_FMT " dimensions\n",
                                         coordinates->dim));
    PetscCall(PetscViewerASCIIPrintf(viewer,
                                     "  factorizations %" PetscInt_FMT ", cluster trees %" PetscInt_FMT "\n",
                                     h2->factors_built, h2->importer.trees_built));
    if (h2->factor && h2->schwarz.widened)
        PetscCall(ViewSubdomains(pc, viewer));
    else if (h2->factor)
        PetscCall(ViewFactor(h2->factor, viewer));
    if (h2->failure.code) PetscCall(PetscViewerASCIIPrintf(viewer, "  failed: %s\n", h2->failure.message));
    PetscFunctionReturn(PETSC_SUCCESS);
}
