"""The automatic solver."""

import dataclasses
import operator
import threading
from ctypes import byref, c_double
from typing import Any

import numpy as np
import scipy.sparse  # type: ignore
import scipy.sparse.linalg  # type: ignore
from numpy.typing import ArrayLike

from ._arrays import Array, array_at, coordinates, mapped, numbers, real_number, twin
from ._callbacks import Callbacks
from ._calls import Handle, call, constant
from ._errors import ArgumentError, NoConvergenceError
from ._factor import METHODS, Factor, Method
from ._library import OperatorFunction
from ._matrix import Matrix, Operand, as_matrix, require_operand
from ._operator import OPS, Operator, Trans
from ._options import Options, chosen, progress_function, to_handle
from ._solution import Solution

ITEMS = {"method": 0, "tolerance": 1, "replaced_pivots": 2, "attempts": 3, "bytes": 4, "nullity": 5,
         "steps": 6, "residual": 7, "backward_error": 8, "forward_error": 9}


@dataclasses.dataclass(frozen=True)
class Report:
    """What a Solver did. Steps and errors are the largest over the columns of its last solve, or 0."""

    method: Method
    attempts: int  # factorizations of this matrix
    replaced_pivots: int
    steps: int  # solves with a factor
    memory: int  # in bytes
    residual: float  # ‖b − A x‖₂ / ‖b‖₂
    backward_error: float  # the largest |b − A x|_i / (|A| |x| + |b|)_i
    forward_error: float  # an estimate of ‖x − A⁻¹ b‖∞ / ‖x‖∞
    nullity: int
    tolerance: float  # of the present factor


def points_of_unknowns(points: ArrayLike, n: int) -> Array:
    """From a point for each unknown, or for each node of equally many consecutive unknowns."""
    nodes = np.asarray(points)
    if nodes.ndim > 0 and len(nodes) == n:
        return nodes
    nodes = coordinates(nodes)
    if not 0 < len(nodes) < n or n % len(nodes) != 0:
        raise ArgumentError(f"there are {len(nodes)} points, but a has {n} rows; give one for each row, "
                            "or for each node of equally many rows")
    return np.repeat(nodes, n // len(nodes), axis=0)


def dense(b: Any) -> Array:
    return np.asarray(b.toarray() if scipy.sparse.issparse(b) else b)


class Solver(Operator):
    """A⁻¹, for a SciPy sparse matrix, a dense array or a Matrix. Threads that share it take turns.

    Without `rtol`, solutions are as accurate as a direct solver's. With it, ‖b − A x‖ ≤ rtol ‖b‖, and the
    componentwise backward error is at most rtol too. `points` has a row for each unknown, or for each node of
    equally many consecutive unknowns. They, `solves`, which is the number of right-hand sides to expect, and
    `tolerance`, which is that of the first factorization, affect speed alone.
    """

    def __init__(self, a: Any, points: ArrayLike | None = None, rtol: float | None = None, solves: int = 1, *,
                 tolerance: float | None = None, options: Options | None = None) -> None:
        if isinstance(a, Operand) and points is not None:
            raise ArgumentError("a Matrix has its tree already, and takes no points")
        self._options = chosen(tolerance, options, a.options if isinstance(a, Operand) else Options())
        self._turn = threading.RLock()
        self._callbacks = Callbacks()
        self._progress = progress_function(self._options, self._callbacks)  # for all calls of the solver
        settings = to_handle(self._options)
        call("options_set_progress", settings, self._progress, None)
        call("options_set_solves", settings, max(-1, min(operator.index(solves), 2**31 - 1)))
        if rtol is not None:
            call("options_set_residual", settings, real_number(rtol, "rtol"))

        self._pattern: tuple[Array, Array] | None = None
        if isinstance(a, Operand):
            matrix = as_matrix(a)
        else:
            rows = scipy.sparse.csr_matrix(a)
            self._pattern = rows.indptr, rows.indices
            places = None if points is None else points_of_unknowns(points, rows.shape[0])
            matrix = Matrix.from_sparse(rows, places, options=self._options)
        super().__init__(matrix.dtype, matrix.shape)
        self._tree = matrix.trees[0]
        self._handle = Handle("solver")
        self._callbacks.relay(lambda: call("solver_create", matrix._handle, settings, self._handle.out))

    def _call(self, name: str, *arguments: object) -> None:
        with self._turn:
            self._callbacks.relay(lambda: call(name, self._handle, *arguments, changes=self._handle))

    def _item(self, name: str) -> float:
        value = c_double()
        self._call("solver_report", ITEMS[name], byref(value))
        return value.value

    def _apply(self, x: ArrayLike, op: int) -> Array:
        """A missed goal is raised only once the best solution has the shape and type of the operand."""
        missed: list[NoConvergenceError] = []

        def divide(b: Array) -> Array:
            y = np.empty_like(b, order="F")
            try:
                self._call(twin("solver_solve", self.dtype), op, b.shape[1], b, len(b), y, len(y))
            except NoConvergenceError as error:
                missed.append(error)
            return y

        with self._turn:
            solution = mapped(divide, x, self.shape[0], self.dtype)
            if missed:
                missed[0].best = Solution(solution, int(self._item("steps")), self._item("residual"))
                raise missed.pop()
        return solution

    def solve(self, b: Any, trans: Trans = "N") -> Array:
        """A⁻¹ b for a vector or for columns, where `trans` chooses the transpose or adjoint of A.

        For a singular A it is the solution of least norm, and SingularError says that there is none.
        """
        return self._apply(dense(b), constant(OPS, trans, "trans"))

    def update(self, a: Any) -> None:
        """Replaces A. With new values on the same pattern, it keeps the tree and what it has learnt."""
        with self._turn:
            pattern = None
            if not isinstance(a, Operand):
                a = scipy.sparse.csr_matrix(a)
                pattern = a.indptr, a.indices
            if a.shape != self.shape:
                raise ArgumentError(f"a has shape {a.shape}, but the solver has {self.shape}")
            if pattern is not None:
                a.data = numbers(a.data, self.dtype, "a")
                is_same = self._pattern is not None and all(map(np.array_equal, pattern, self._pattern))
                a = Matrix.from_sparse(a, self._tree if is_same else self._tree.points, options=self._options)
            require_operand(a, self.dtype)
            matrix = as_matrix(a)
            self._call("solver_update", matrix._handle)
            self._pattern, self._tree = pattern, matrix.trees[0]

    def set_operator(self, exact: Any) -> None:
        """Makes A only the preconditioner of a regular LinearOperator, array or Matrix. None returns to A.

        It gets blocks of columns through its matmat, and through its rmatmat in transposed solves.
        """
        function = None
        if exact is not None:
            given = scipy.sparse.linalg.aslinearoperator(exact)
            n, dtype = self.shape[0], self.dtype
            if given.shape != self.shape:
                raise ArgumentError(f"exact has shape {given.shape}, but the solver has {self.shape}")

            def apply(op: int, k: int, x: int, ldx: int, y: int, ldy: int) -> None:
                columns = array_at(x, dtype, k, ldx)[:, :n].T.copy(order="F")  # It may keep its argument.
                image = numbers((given.rmatmat if op else given.matmat)(columns), dtype, "the product")
                if image.shape != (n, k):
                    raise ArgumentError(f"the operator returned shape {image.shape} for shape {(n, k)}")
                array_at(y, dtype, k, ldy)[:, :n] = image.T

            function = OperatorFunction(self._callbacks.guard(apply))
        with self._turn:
            self._call(twin("solver_set_operator", self.dtype), function, None)
            self._exact = function  # The library holds only its address.

    @property
    def report(self) -> Report:
        """The nullity and the forward error are found on demand, by a few solves."""
        with self._turn:
            item = {name: self._item(name) for name in ITEMS}
        return Report(method=METHODS[int(item["method"])], attempts=int(item["attempts"]),
                      replaced_pivots=int(item["replaced_pivots"]), steps=int(item["steps"]),
                      memory=int(item["bytes"]), residual=item["residual"],
                      backward_error=item["backward_error"], forward_error=item["forward_error"],
                      nullity=int(item["nullity"]), tolerance=item["tolerance"])

    @property
    def factor(self) -> Factor:
        """The present factor, which only approximates A."""
        handle = Handle("factor")
        self._call("solver_factor", handle.out)
        return Factor(handle)

    def __reduce__(self) -> str:
        raise TypeError("a Solver cannot be pickled or copied; make another from the matrix")


def solve(a: Any, b: Any, points: ArrayLike | None = None, rtol: float | None = None, *,
          tolerance: float | None = None, options: Options | None = None) -> Any:
    """Solves A x = b, in place of scipy.sparse.linalg.spsolve. The other arguments are those of Solver.

    As from spsolve, one column gives a vector, and several sparse ones give a sparse matrix.
    """
    columns = dense(b)
    if columns.ndim == 2 and columns.shape[1] == 1:
        columns = columns[:, 0]
    count = max(columns.shape[1], 1) if columns.ndim == 2 else 1
    x = Solver(a, points, rtol, count, tolerance=tolerance, options=options).solve(columns)
    return type(b.tocsc())(x) if scipy.sparse.issparse(b) and x.ndim == 2 else x
