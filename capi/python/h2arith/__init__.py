"""H²-matrix arithmetic on NumPy arrays and SciPy's linear operators."""

import importlib
from typing import TYPE_CHECKING, Any

from ._errors import (ArgumentError, Error, FileError, FormatError, InternalError, NoConvergenceError,
                      NotFiniteError, NotPositiveError, NotSymmetricError, OutOfMemoryError, SingularError)
from ._factor import Factor, Inertia, Triangle, cholesky, ldl, lu
from ._iteration import cg, gmres
from ._kernel import Kernel
from ._library import library_path, version
from ._matrix import Block, Matrix, Transposed
from ._options import Options, Profile, last_profile, last_simulated_time
from ._share import Share
from ._solution import Solution
from ._solver import Report, Solver, solve
from ._tree import Tree

if TYPE_CHECKING:
    from ._rbf import RBFInterpolator

__version__ = version
__all__ = [
    "ArgumentError", "Block", "Error", "Factor", "FileError", "FormatError", "Inertia", "InternalError",
    "Kernel", "Matrix", "NoConvergenceError", "NotFiniteError", "NotPositiveError", "NotSymmetricError",
    "Options", "OutOfMemoryError", "Profile", "RBFInterpolator", "Report", "Share", "SingularError",
    "Solution", "Solver", "Transposed", "Tree", "Triangle", "cg", "cholesky", "gmres", "last_profile",
    "last_simulated_time", "ldl", "library_path", "lu", "solve",
]


def __getattr__(name: str) -> Any:
    """These two load on first use: one needs scikit-learn, and the other much of SciPy."""
    if name == "gp":
        return importlib.import_module(".gp", __name__)
    if name == "RBFInterpolator":
        return importlib.import_module("._rbf", __name__).RBFInterpolator
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
