"""What matrices and factors have in common as SciPy's linear operators."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator  # type: ignore

from ._arrays import Array, DType, mapped

Trans = Literal["N", "T", "H"]
OPS = {"N": 0, "T": 1, "H": 2}


class Operator(LinearOperator):  # type: ignore
    """A real one takes complex vectors too. Subclasses define _map."""

    shape: tuple[int, int]
    dtype: DType
    __array_ufunc__ = None  # makes NumPy leave `array @ operator` to us

    def _map(self, x: Array, op: int) -> Array:
        """op(self) X, for a column-major X of the right type and height."""
        raise NotImplementedError

    def _apply(self, x: ArrayLike, op: int) -> Array:
        return mapped(lambda block: self._map(block, op), x, self.shape[0 if op else 1], self.dtype)

    def _matmat(self, x: ArrayLike) -> Array:
        return self._apply(x, OPS["N"])

    def _rmatmat(self, x: ArrayLike) -> Array:
        return self._apply(x, OPS["H"])

    _matvec = _matmat
    _rmatvec = _rmatmat

    def __rmatmul__(self, x: Any) -> Array:
        return self._apply(np.asarray(x).T, OPS["T"]).T
