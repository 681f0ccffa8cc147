"""Cholesky, LDL and LU factorizations."""

from ctypes import byref, c_double, c_int32, c_int64
from typing import Any, Literal, NamedTuple, overload

import numpy as np
import scipy.sparse  # type: ignore
from numpy.typing import ArrayLike

from ._arrays import COMPLEX, SCALARS, Array, Path, c_path, mapped, twin
from ._calls import Handle, call, constant, create, query
from ._errors import ArgumentError
from ._matrix import Block, Matrix, Operand, as_matrix, list_blocks, require_operand
from ._operator import OPS, Operator, Trans
from ._options import Options, chosen, make, run
from ._pickling import from_bytes, to_bytes
from ._tree import Tree

Side = Literal["left", "right"]
SIDES = {"left": 0, "right": 1}
LOWER, UPPER = 0, 1
Method = Literal["cholesky", "lu", "ldl"]
METHODS: tuple[Method, ...] = ("cholesky", "lu", "ldl", "ldl")  # by the H2_METHOD_ constants


class Inertia(NamedTuple):
    """How many eigenvalues have each sign."""

    negative: int
    zero: int
    positive: int


class Divisor(Operator):
    """A product of the parts of a factorization, by which one can divide."""

    _handle: Handle
    _parts: tuple[int, ...]

    def _in_place(self, name: str, x: Array, *selectors: int) -> Array:
        y = x.copy(order="F")
        call(twin(name, self.dtype), self._handle, *selectors, y.shape[1], y, len(y))
        return y

    def _divide(self, b: Array, op: int) -> Array:
        raise NotImplementedError

    @overload
    def solve(self, b: Operand, trans: Trans = ..., *, side: Side = ..., tolerance: float | None = ...,
              options: Options | None = ...) -> Matrix: ...

    @overload
    def solve(self, b: ArrayLike, trans: Trans = ...) -> Array: ...

    def solve(self, b: Any, trans: Trans = "N", *, side: Side = "left", tolerance: float | None = None,
              options: Options | None = None) -> Any:
        """op⁻¹ B for a vector, for columns or for a Matrix, where `trans` chooses the transpose or adjoint.

        For a Matrix, side="right" gives B op⁻¹, and the options default to those of B.
        """
        op = constant(OPS, trans, "trans")
        if not isinstance(b, Operand):
            if side != "left":
                raise ArgumentError("only a Matrix has a side; for an array, use solve(b.T, 'T').T")
            return mapped(lambda block: self._divide(block, op), b, self.shape[0], self.dtype)
        require_operand(b, self.dtype)
        y = b.copy()
        y.options = chosen(tolerance, options, b.options)
        for part in self._parts if (side == "left") == (trans == "N") else self._parts[::-1]:
            run("solve_matrix", self._handle, constant(SIDES, side, "side"), part, op, y._handle, y.options,
                changes=y._handle)
        return y

    def __deepcopy__(self, _memo: object) -> "Divisor":
        return self

    def __copy__(self) -> "Divisor":
        return self


class Triangle(Divisor):
    """One part of a factorization, triangular up to a permutation. `@` multiplies by it."""

    def __init__(self, factor: "Factor", part: int) -> None:
        super().__init__(factor.dtype, factor.shape)
        self._factor, self._handle, self._parts = factor, factor._handle, (part,)

    def __reduce__(self) -> tuple[Any, ...]:
        return Triangle, (self._factor, *self._parts)

    def _map(self, x: Array, op: int) -> Array:
        return self._in_place("apply_part", x, *self._parts, op)

    def _divide(self, b: Array, op: int) -> Array:
        return self._in_place("solve_part", b, *self._parts, op)

    def blocks(self) -> list[Block]:
        """Those that are not zero, in the order of the factor's tree."""
        return list_blocks("factor_blocks", self._handle, *self._parts)


class Factor(Divisor):
    """A ≈ lower @ upper, which never changes. As an operator it is A⁻¹, which is what SciPy takes as `M`."""

    _parts = (LOWER, UPPER)

    def __init__(self, handle: Handle) -> None:
        """Use cholesky, ldl, lu or load."""
        n = query(c_int64, "factor_size", handle)
        super().__init__(SCALARS[query(c_int32, "factor_scalar", handle)], (n, n))
        self._handle = handle

    @classmethod
    def load(cls, path: Path) -> "Factor":
        return cls(create("factor", "factor_load", c_path(path)))

    def save(self, path: Path) -> None:
        """Replaces the file in one step, so a failure leaves the old one intact."""
        call("factor_save", self._handle, c_path(path))

    def __reduce__(self) -> tuple[Any, ...]:
        return unpickled_factor, (to_bytes("factor", self._handle),)

    def _divide(self, b: Array, op: int) -> Array:
        return self._in_place("solve", b, op)

    def _map(self, x: Array, op: int) -> Array:
        return self._divide(x, op)

    @property
    def lower(self) -> Triangle:
        return Triangle(self, LOWER)

    @property
    def upper(self) -> Triangle:
        return Triangle(self, UPPER)

    @property
    def kind(self) -> Method:
        return METHODS[int(query(c_int32, "factor_method", self._handle))]

    @property
    def is_triangular(self) -> bool:
        """False for the schedule "layered", which gives neither blocks nor an inverse."""
        return bool(query(c_int32, "factor_is_triangular", self._handle))

    @property
    def tree(self) -> Tree:
        return Tree(create("tree", "factor_tree", self._handle))

    @property
    def nbytes(self) -> int:
        return int(query(c_int64, "factor_bytes", self._handle))

    def slogdet(self) -> tuple[complex, float]:
        """The sign and log |det A|, as from numpy.linalg.slogdet."""
        log_abs, sign = c_double(), np.zeros((), self.dtype)
        call(twin("logdet", self.dtype), self._handle, byref(log_abs), sign)
        return sign.item(), log_abs.value

    def logdet(self) -> float:
        """log |det A|."""
        return self.slogdet()[1]

    def inertia(self) -> Inertia:
        """Of A itself, for ldl of a Hermitian A. NoConvergenceError says that the tolerance cannot tell."""
        counts = c_int64(), c_int64(), c_int64()
        call("factor_inertia", self._handle, *map(byref, counts))
        return Inertia(*(count.value for count in counts))

    def sample(self, count: int | None = None, rng: np.random.Generator | int | None = None) -> Array:
        """A normal vector with mean 0 and covariance A, or `count` of them as columns."""
        if self.kind != "cholesky":
            raise ArgumentError(f"sampling needs a Cholesky factor, and this is an {self.kind.upper()} one")
        generator = np.random.default_rng(rng)
        shape = (self.shape[0],) if count is None else (self.shape[0], count)
        noise: Array = generator.standard_normal(shape)
        if self.dtype == COMPLEX:
            noise = (noise + 1j * generator.standard_normal(shape)) / np.sqrt(2)
        return self.lower._matmat(noise)

    def inverse(self, *, tolerance: float | None = None, options: Options | None = None) -> Matrix:
        """(lower upper)⁻¹ as a Matrix on the factor's tree."""
        options = chosen(tolerance, options)
        return Matrix(make("matrix", "factor_inverse", self._handle, options), options)

    def inverse_diagonal(self, c: Operand | None = None, *, tolerance: float | None = None,
                         options: Options | None = None) -> Array:
        """The diagonal of Cᴴ A⁻¹ C, or without C that of A⁻¹. The options default to those of C."""
        if c is not None:
            require_operand(c, self.dtype)
        options = chosen(tolerance, options, Options() if c is None else c.options)
        d = np.empty((self if c is None else c).shape[1], self.dtype)
        run(twin("factor_inverse_diagonal", self.dtype), self._handle,
            None if c is None else as_matrix(c)._handle, d, options)
        return d

    def error(self, a: Operand) -> float:
        """Estimates ‖I − (lower upper)⁻¹ A‖₂ from below, at the cost of a few dozen solves."""
        require_operand(a, self.dtype)
        return float(query(c_double, "factor_error", self._handle, as_matrix(a)._handle))


def unpickled_factor(saved: bytes) -> Factor:
    return Factor(from_bytes("factor", saved))


def factorize(method: Method, given: Any, tolerance: float | None, options: Options | None) -> Factor:
    a = Matrix.from_sparse(given, options=options) if scipy.sparse.issparse(given) else as_matrix(given)
    options = chosen(tolerance, options, a.options)
    return Factor(make("factor", method, a._handle, options))


def cholesky(a: Any, *, tolerance: float | None = None, options: Options | None = None) -> Factor:
    """A ≈ L Lᴴ for a positive definite A that is Hermitian at least to within the tolerance."""
    return factorize("cholesky", a, tolerance, options)


def ldl(a: Any, *, tolerance: float | None = None, options: Options | None = None) -> Factor:
    """A ≈ L D Lᴴ for a Hermitian A, or L D Lᵀ for a complex symmetric one, definite or not."""
    return factorize("ldl", a, tolerance, options)


def lu(a: Any, *, tolerance: float | None = None, options: Options | None = None) -> Factor:
    """A ≈ L U for any regular A."""
    return factorize("lu", a, tolerance, options)
