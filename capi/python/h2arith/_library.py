"""Opens libh2arith and declares its calls, as h2arith.h does."""

import ctypes
import os
import sys
from ctypes import c_char_p, c_double, c_int32, c_int64, c_void_p
from pathlib import Path

from ._errors import BY_STATUS, Error

SONAME = "libh2arith.1.dylib" if sys.platform == "darwin" else "libh2arith.so.1"

ProgressFunction = ctypes.CFUNCTYPE(c_int32, c_void_p, c_char_p, c_double)
EntriesFunction = ctypes.CFUNCTYPE(c_int32, c_void_p, c_int64, c_void_p, c_int64, c_void_p, c_void_p, c_int64)
KernelFunction = ctypes.CFUNCTYPE(c_int32, c_void_p, c_int32, c_int64, c_void_p, c_int64, c_void_p, c_void_p,
                                  c_int64)
OperatorFunction = ctypes.CFUNCTYPE(c_int32, c_void_p, c_int32, c_int64, c_void_p, c_int64, c_void_p, c_int64)
ExchangeFunction = ctypes.CFUNCTYPE(c_int32, c_void_p, c_int32, c_int64, c_void_p, c_void_p, c_void_p,
                                    c_void_p)

# One letter for each argument. "s" is a scalar: a double, or a pointer to a pair in the complex twin.
TYPES = {"i": c_int32, "l": c_int64, "d": c_double, "p": c_void_p}
PLAIN = {
    "h2_options_create": "p",
    "h2_options_set_tolerance": "pd",
    "h2_options_set_residual": "pd",
    "h2_options_set_solves": "pl",
    "h2_options_set_eta": "pd",
    "h2_options_set_leaf_size": "pi",
    "h2_options_set_block_size": "pi",
    "h2_options_set_checking": "pi",
    "h2_options_set_threads": "pi",
    "h2_options_set_schedule": "pi",
    "h2_options_set_error_control": "pi",
    "h2_options_set_progress": "ppp",
    "h2_options_set_concurrent_callbacks": "pi",
    "h2_options_set_profiling": "pi",
    "h2_last_profile": "pp",
    "h2_last_simulated_time": "p",
    "h2_tree_from_points": "lippp",
    "h2_tree_from_boxes": "lipppp",
    "h2_tree_from_graph": "lppippp",
    "h2_tree_from_graph_i32": "lppippp",
    "h2_tree_size": "pp",
    "h2_tree_order": "ppp",
    "h2_kernel_create": "iddipp",
    "h2_kernel_sum": "ppp",
    "h2_kernel_product": "ppp",
    "h2_kernel_parameters": "pp",
    "h2_kernel_derivative": "plp",
    "h2_matrix_zero": "pppp",
    "h2_matrix_copy": "pp",
    "h2_matrix_size": "ppp",
    "h2_matrix_bytes": "pp",
    "h2_matrix_norm": "pp",
    "h2_matrix_scalar": "pp",
    "h2_matrix_symmetry": "pp",
    "h2_matrix_trees": "ppp",
    "h2_matrix_rank": "pp",
    "h2_matrix_scale_sides": "ppp",
    "h2_matrix_construction": "ppp",
    "h2_matrix_blocks": "plpp",
    "h2_matrix_save": "pp",
    "h2_matrix_load": "pp",
    "h2_recompress": "pp",
    "h2_inverse": "ppp",
    "h2_solver_create": "ppp",
    "h2_solver_update": "pp",
    "h2_solver_report": "pip",
    "h2_solver_factor": "pp",
    "h2_cholesky": "ppp",
    "h2_lu": "ppp",
    "h2_ldl": "ppp",
    "h2_solve_matrix": "piiipp",
    "h2_factor_inverse": "ppp",
    "h2_factor_inertia": "pppp",
    "h2_factor_error": "ppp",
    "h2_factor_size": "pp",
    "h2_factor_tree": "pp",
    "h2_factor_scalar": "pp",
    "h2_factor_method": "pp",
    "h2_factor_is_triangular": "pp",
    "h2_factor_symmetry": "pp",
    "h2_factor_bytes": "pp",
    "h2_factor_blocks": "pilpp",
    "h2_factor_save": "pp",
    "h2_factor_load": "pp",
    "h2_share_rows": "pppdlpp",
    "h2_share_report": "pip",
}
TWINNED = {
    "h2_matrix_from_csr": "plpppipp",
    "h2_matrix_from_csr_i32": "plpppipp",
    "h2_matrix_from_entries": "ppppipp",
    "h2_matrix_from_kernel": "ppidspp",
    "h2_kernel_from_callback": "ppip",
    "h2_kernel_evaluate": "pilplppl",
    "h2_kernel_matrix": "pppspp",
    "h2_apply": "pilsplspl",
    "h2_update": "plplplplplp",
    "h2_multiply": "sipippp",
    "h2_matrix_scale": "ps",
    "h2_matrix_add": "psipp",
    "h2_matrix_add_at": "pppsipp",
    "h2_matrix_add_diagonal": "psp",
    "h2_matrix_entries": "plplpplp",
    "h2_matrix_diagonal": "pp",
    "h2_matrix_inner": "ppp",
    "h2_factor_inverse_diagonal": "pppp",
    "h2_solver_set_operator": "ppp",
    "h2_solver_solve": "pilplpl",
    "h2_solve": "pilpl",
    "h2_solve_part": "piilpl",
    "h2_apply_part": "piilpl",
    "h2_logdet": "ppp",
    "h2_cg": "ppppdlpp",
    "h2_gmres": "ppppdlpp",
    "h2_share_create": "iipplipppipp",
    "h2_share_apply": "pilplpl",
}
DESTRUCTORS = ["h2_options_destroy", "h2_tree_destroy", "h2_matrix_destroy", "h2_solver_destroy",
               "h2_factor_destroy", "h2_kernel_destroy", "h2_share_destroy"]
TEXTS = ["h2_version", "h2_last_error"]


def locate() -> str:
    """The environment's choice, else the library installed with this package, else the loader's."""
    own = Path(__file__).with_name(SONAME)
    return os.environ.get("H2ARITH_LIBRARY") or (str(own.resolve()) if own.exists() else SONAME)


def load(path: str) -> ctypes.CDLL:
    """The symbols stay local, so the library's BLAS and NumPy's do not meet."""
    signatures = {name: (c_int32, letters.replace("s", "d")) for name, letters in (PLAIN | TWINNED).items()}
    signatures |= {name + "_z": (c_int32, letters.replace("s", "p")) for name, letters in TWINNED.items()}
    try:
        opened = ctypes.CDLL(path, ctypes.RTLD_LOCAL)
        for name, (result, letters) in signatures.items():
            function = getattr(opened, name)
            function.restype, function.argtypes = result, [TYPES[letter] for letter in letters]
        for name in DESTRUCTORS:
            getattr(opened, name).restype, getattr(opened, name).argtypes = None, [c_void_p]
        for name in TEXTS:
            getattr(opened, name).restype, getattr(opened, name).argtypes = c_char_p, []
    except (OSError, AttributeError) as error:
        raise ImportError(f"h2arith cannot use its C library: {error}. Install the library of this version "
                          f"and what it depends on, or set H2ARITH_LIBRARY to its {SONAME}.") from None
    return opened


library_path = locate()
library = load(library_path)
version: str = library.h2_version().decode()


def check(status: int) -> None:
    """Raises the exception for a status that this thread has just been given."""
    if status != 0:
        raise BY_STATUS.get(status, Error)(library.h2_last_error().decode(errors="replace"))
