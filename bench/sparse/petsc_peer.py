"""BoomerAMG, GAMG, CHOLMOD and MUMPS at their best settings, through PETSc."""

import ctypes
import os
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
from systems import CACHE, GOAL, Array, System

CG = f"-ksp_type cg -ksp_norm_type unpreconditioned -ksp_rtol {GOAL} -ksp_max_it 2000"
DIRECT = "-ksp_type preonly -pc_type cholesky -pc_factor_mat_solver_type"
# Delayed pivots need room beyond the estimate. Room that stays untouched is not counted as memory.
MUMPS = f"{DIRECT} mumps -mat_mumps_icntl_14 200"
OPTIONS = {
    "BoomerAMG": f"{CG} -pc_type hypre -pc_hypre_boomeramg_coarsen_type HMIS -pc_hypre_boomeramg_P_max 4"
                 " -pc_hypre_boomeramg_interp_type ext+i -pc_hypre_boomeramg_strong_threshold {strong}",
    "GAMG": f"{CG} -pc_type gamg",
    "CHOLMOD": f"{DIRECT} cholmod",
    # Its own choice of ordering is two to three times as slow as PORD for mixed Poisson. AMF suits 2D Stokes.
    "MUMPS": f"{MUMPS} -mat_mumps_icntl_7 4",
    "MUMPS, AMF": f"{MUMPS} -mat_mumps_icntl_7 2",
}


def driver(is_complex: bool) -> Path:
    """Compiles petsc_peer.c against Debian's real or complex PETSc, unless that is done."""
    scalar = "complex" if is_complex else "real"
    source, library = Path(__file__).with_suffix(".c"), CACHE / f"petsc_peer_{scalar}.so"
    if not library.exists() or library.stat().st_mtime < source.stat().st_mtime:
        folders = sorted(Path("/usr/lib/petscdir").glob(f"petsc[0-9].*/*-{scalar}/lib/pkgconfig"))
        if not folders:
            raise RuntimeError(f"the peers need the package libpetsc-{scalar}-dev")
        flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", "PETSc"], text=True,
                                        env={**os.environ, "PKG_CONFIG_PATH": str(folders[-1])})
        CACHE.mkdir(parents=True, exist_ok=True)
        subprocess.run(["mpicc", "-O2", "-shared", "-fPIC", source, "-o", library, *flags.split()],
                       check=True)
    return library


class Peer:
    """A process can have one. Making it starts PETSc, and does no work on the system yet."""

    def __init__(self, name: str, system: System, more_options: str = "") -> None:
        self.name, self.system = name, system
        self.library = ctypes.CDLL(str(driver(np.iscomplexobj(system.a))), ctypes.RTLD_GLOBAL)
        options = OPTIONS[name].format(strong=0.25 if system.points.shape[1] == 2 else 0.5)
        self._call("open", f"{options} {more_options}".encode())

    def _call(self, name: str, *arguments: Any) -> None:
        passed = [x.ctypes if isinstance(x, np.ndarray) else x for x in arguments]
        if code := getattr(self.library, "peer_" + name)(*passed):
            raise RuntimeError(f"PETSc's error {code} in {name}")

    def set_matrix(self, definite: bool) -> None:
        a, dim = self.system.a, self.system.points.shape[1]
        nodes = np.ascontiguousarray(self.system.points[::dim]) if self.name == "GAMG" else None
        self._call("set_matrix", a.shape[0], a.indptr, a.indices, a.data, int(definite), dim, nodes)

    def values_changed(self) -> None:
        self._call("values_changed")

    def solve(self, b: Array) -> tuple[Array, int]:
        """The solutions for the columns of b, and the steps."""
        b = np.asfortranarray(b)
        x, steps = np.zeros_like(b), ctypes.c_int()
        self._call("solve", *b.shape, b, x, ctypes.byref(steps))
        return x, steps.value

    def negative_pivots(self) -> int:
        count = ctypes.c_int()
        self._call("negative_pivots", ctypes.byref(count))
        return count.value
