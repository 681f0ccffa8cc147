"""H²-matrices and their arithmetic."""

import dataclasses
from ctypes import byref, c_double, c_int32, c_int64
from numbers import Number
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._arrays import (REAL, SCALARS, Array, DType, Path, c_path, columns_of, csr, double_precision,
                      index_list, real_number, scalar, scalar_type, twin, vector)
from ._calls import Handle, call, constant, create, query
from ._entries import Entries, assemble, kernel_entries, type_of
from ._errors import ArgumentError
from ._kernel import KERNELS, SYMMETRIES, Kernel, KernelCallbacks, KernelName, PointFunction, Symmetry
from ._operator import OPS, Operator
from ._options import Options, chosen, make, run
from ._pickling import from_bytes, to_bytes
from ._tree import Tree, TreeLike, tree_pair

BLOCK_KINDS = ("zero", "dense", "low_rank", "sparse")
BLOCK_FIELDS = 6
# With these, a sum with zeros neither merges blocks nor drops what is small beside the rest of the matrix.
WITHOUT_TRUNCATION: dict[str, Any] = {"tolerance": 1e-15, "error_control": "block_relative"}


class Block(NamedTuple):
    """Rows and columns are positions in the trees' orders. `rank` is 0 unless `kind` is "low_rank"."""

    rows: range
    columns: range
    kind: str
    rank: int


def list_blocks(name: str, *arguments: object) -> list[Block]:
    count = query(c_int64, name, *arguments, 0, None)
    table = np.zeros((count, BLOCK_FIELDS), np.int64)
    query(c_int64, name, *arguments, count, table)
    return [Block(range(i, i + m), range(j, j + n), BLOCK_KINDS[kind], rank)
            for i, m, j, n, kind, rank in table.tolist()]


class Operand(Operator):
    """A Matrix or its transpose. Operators on these give a new Matrix, by the left operand's options."""

    _handle: Handle
    _op: int
    options: Options
    trees: tuple[Tree, Tree]

    def copy(self) -> "Matrix":
        raise NotImplementedError

    def _zeros(self, rows: Tree, columns: Tree) -> "Matrix":
        return Matrix.zeros(rows, columns, dtype=self.dtype, options=self.options)

    @overload
    def __matmul__(self, other: "Operand") -> "Matrix": ...

    @overload
    def __matmul__(self, other: Any) -> Any: ...

    def __matmul__(self, other: Any) -> Any:
        return super().__matmul__(other)

    def dot(self, x: Any) -> Any:
        """Serves `@` and `*`. What the library cannot form is left to SciPy's lazy operators."""
        if isinstance(x, Operand):
            product = self._zeros(self.trees[0], x.trees[1])
            product.add_product(self, x)
            return product
        if isinstance(x, Number) and scalar_type(np.asarray(x).dtype, self.dtype) == self.dtype:
            multiple = self.copy()
            multiple.scale(x)  # type: ignore
            return multiple
        return super().dot(x)

    def __rmul__(self, alpha: complex) -> Any:
        return self.dot(alpha) if isinstance(alpha, Number) else NotImplemented

    def __neg__(self) -> Any:
        return self.dot(-1.0)

    def _plus(self, alpha: float, other: "Operand") -> "Matrix":
        total = self.copy()
        total.add(other, alpha)
        return total

    def __add__(self, other: Any) -> Any:
        return self._plus(1, other) if isinstance(other, Operand) else super().__add__(other)

    def __sub__(self, other: Any) -> Any:
        return self._plus(-1, other) if isinstance(other, Operand) else super().__sub__(other)


def require_operand(x: Operand, dtype: DType) -> None:
    if not isinstance(x, Operand):
        raise TypeError(f"an h2arith Matrix is needed, not {type(x).__name__}; see Matrix.from_sparse")
    if x.dtype != dtype:
        raise TypeError("real and complex matrices do not mix; build both with dtype=complex")


def as_matrix(a: Operand) -> "Matrix":
    """For the calls that take no transposed operand. The copy of one is exact."""
    require_operand(a, getattr(a, "dtype", REAL))
    return a if isinstance(a, Matrix) else a.copy()


class Matrix(Operand):
    """A real or complex H²-matrix. `options` serve all calls on it that are given none."""

    _op = OPS["N"]

    def __init__(self, handle: Handle, options: Options, trees: tuple[Tree, Tree] | None = None,
                 dtype: DType | None = None) -> None:
        """Use from_sparse, from_kernel, from_entries, zeros or load."""
        rows, columns = c_int64(), c_int64()
        call("matrix_size", handle, byref(rows), byref(columns))
        super().__init__(SCALARS[query(c_int32, "matrix_scalar", handle)] if dtype is None else dtype,
                         (rows.value, columns.value))
        if trees is None:
            row_tree, column_tree = Handle("tree"), Handle("tree")
            call("matrix_trees", handle, row_tree.out, column_tree.out)
            trees = Tree(row_tree), Tree(column_tree)
        self._handle, self.options, self.trees = handle, options, trees

    # Making matrices

    @classmethod
    def from_sparse(cls, a: Any, tree: TreeLike | None = None, *, symmetry: Symmetry = "general",
                    tolerance: float | None = None, options: Options | None = None) -> "Matrix":
        """An exact copy of a square SciPy matrix, of which one triangle is enough if it has a symmetry.

        Unless `tree` is a Tree, the graph of `a` is clustered, with the help of `tree` if that holds points.
        """
        options = chosen(tolerance, options)
        given = csr(a)
        if not isinstance(tree, Tree):
            tree = Tree.from_graph(a, tree, options=options)
        handle = make("matrix", twin("matrix_from_csr" + given.suffix, given.values.dtype), tree._handle,
                      given.n, given.row_start, given.columns, given.values,
                      constant(SYMMETRIES, symmetry, "symmetry"), options)
        return cls(handle, options, (tree, tree))

    @classmethod
    def from_kernel(cls, kernel: KernelName | Kernel | PointFunction, rows: TreeLike,
                    columns: TreeLike | None = None, *, length: float = 1, shift: complex = 0,
                    symmetry: Symmetry = "general", dtype: DTypeLike = None, tolerance: float | None = None,
                    options: Options | None = None) -> "Matrix":
        """A(i, j) = kernel(x_i / length, y_j / length), plus `shift` on the diagonal.

        `rows` and `columns` are points or their trees. `kernel` is a name, a Kernel, which has its own
        lengths, or a function from m × d and n × d coordinates to the m × n block. Only a function needs
        `symmetry`, to save half the work and memory.
        """
        options = chosen(tolerance, options)
        length, shift = real_number(length, "length"), double_precision(shift)
        trees = tree_pair(rows, columns, options)
        if callable(kernel) and not isinstance(kernel, Kernel):
            return cls.from_entries(kernel_entries(kernel, *trees, length, shift), *trees, symmetry=symmetry,
                                    dtype=dtype, options=options)
        scalars = scalar_type(np.asarray(shift).dtype if dtype is None else dtype)
        if isinstance(kernel, Kernel):
            if length != 1:
                raise ArgumentError(f"length is {length}, but a Kernel has its own")
            callbacks = KernelCallbacks()
            handle = make("matrix", twin("kernel_matrix", scalars), kernel._build(callbacks),
                          trees[0]._handle, trees[1]._handle, scalar(shift, scalars, "shift"), options,
                          callbacks=callbacks)
            return cls(handle, options, trees)
        handle = make("matrix", twin("matrix_from_kernel", scalars), trees[0]._handle, trees[1]._handle,
                      constant(KERNELS, kernel, "kernel"), length, scalar(shift, scalars, "shift"), options)
        return cls(handle, options, trees)

    @classmethod
    def from_entries(cls, entries: Entries, rows: TreeLike, columns: TreeLike | None = None, *,
                     symmetry: Symmetry = "general", dtype: DTypeLike = None, tolerance: float | None = None,
                     options: Options | None = None) -> "Matrix":
        """Approximates a matrix from some of its blocks: `entries(i, j)` returns A[np.ix_(i, j)].

        Without `dtype`, the first entry tells whether it is real or complex.
        """
        options = chosen(tolerance, options)
        trees = tree_pair(rows, columns, options)
        scalars = type_of(entries, *trees) if dtype is None else scalar_type(dtype)
        handle = assemble(entries, *trees, constant(SYMMETRIES, symmetry, "symmetry"), scalars, options)
        return cls(handle, options, trees)

    @classmethod
    def zeros(cls, rows: TreeLike, columns: TreeLike | None = None, *, dtype: DTypeLike = float,
              tolerance: float | None = None, options: Options | None = None) -> "Matrix":
        options = chosen(tolerance, options)
        trees = tree_pair(rows, columns, options)
        handle = make("matrix", "matrix_zero", trees[0]._handle, trees[1]._handle, options)
        return cls(handle, options, trees, scalar_type(dtype))

    @classmethod
    def load(cls, path: Path, *, tolerance: float | None = None, options: Options | None = None) -> "Matrix":
        """The file holds no options: these are for later calls."""
        return cls(create("matrix", "matrix_load", c_path(path)), chosen(tolerance, options))

    def save(self, path: Path) -> None:
        """Replaces the file in one step, so a failure leaves the old one intact."""
        call("matrix_save", self._handle, c_path(path))

    def copy(self) -> "Matrix":
        return Matrix(create("matrix", "matrix_copy", self._handle), self.options, self.trees, self.dtype)

    __copy__ = copy

    def __deepcopy__(self, _memo: object) -> "Matrix":
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        """The progress function stays behind, since it belongs to this process."""
        options = dataclasses.replace(self.options, progress=None)
        return unpickled_matrix, (to_bytes("matrix", self._handle), options, self.trees, self.dtype)

    def inverse(self, *, tolerance: float | None = None, options: Options | None = None) -> "Matrix":
        """Its relative error may be cond(A) times the tolerance. To solve systems, factor instead."""
        options = chosen(tolerance, options, self.options)
        return Matrix(make("matrix", "inverse", self._handle, options), options, self.trees)

    def _transpose(self) -> "Transposed":
        return Transposed(self, OPS["T"])

    def _adjoint(self) -> "Transposed":
        return Transposed(self, OPS["H"])

    # Reading matrices

    def _map(self, x: Array, op: int) -> Array:
        y = np.empty((self.shape[1 if op else 0], x.shape[1]), self.dtype, order="F")
        call(twin("apply", self.dtype), self._handle, op, x.shape[1], scalar(1, self.dtype, "alpha"),
             x, len(x), scalar(0, self.dtype, "beta"), y, len(y))
        return y

    def entries(self, rows: ArrayLike | None = None, columns: ArrayLike | None = None) -> Array:
        """A[np.ix_(rows, columns)], where None stands for all."""
        m, i = index_list(rows, self.shape[0], "rows")
        n, j = index_list(columns, self.shape[1], "columns")
        block = np.empty((m, n), self.dtype, order="F")
        run(twin("matrix_entries", self.dtype), self._handle, m, i, n, j, block, m, self.options)
        return block

    def toarray(self) -> Array:
        return self.entries()

    def diagonal(self) -> Array:
        d = np.empty(self.shape[0], self.dtype)
        call(twin("matrix_diagonal", self.dtype), self._handle, d)
        return d

    def inner(self, b: Operand) -> Any:
        """tr(Aᴴ B), as from numpy.vdot, without truncation."""
        require_operand(b, self.dtype)
        result = np.zeros((), self.dtype)
        call(twin("matrix_inner", self.dtype), self._handle, as_matrix(b)._handle, result)
        return result.item()

    def norm(self) -> float:
        """Estimates the spectral norm from below, usually to a few per cent."""
        return float(query(c_double, "matrix_norm", self._handle))

    @property
    def nbytes(self) -> int:
        return int(query(c_int64, "matrix_bytes", self._handle))

    @property
    def symmetry(self) -> Symmetry:
        """How it is stored now. A complex symmetric matrix counts as general, though it is stored once."""
        return list(SYMMETRIES)[int(query(c_int32, "matrix_symmetry", self._handle))]

    @property
    def rank(self) -> int:
        """The largest rank in its cluster bases."""
        return int(query(c_int64, "matrix_rank", self._handle))

    @property
    def construction(self) -> tuple[int, float]:
        """If it came from entries or a kernel: how many were evaluated, and the relative error found."""
        entries, error = c_int64(), c_double()
        call("matrix_construction", self._handle, byref(entries), byref(error))
        return entries.value, error.value

    def blocks(self) -> list[Block]:
        """The blocks that tile it."""
        return list_blocks("matrix_blocks", self._handle)

    # Changing matrices in place

    def scale(self, alpha: complex) -> None:
        """A *= alpha."""
        call(twin("matrix_scale", self.dtype), self._handle, scalar(alpha, self.dtype, "alpha"),
             changes=self._handle)

    def scale_sides(self, rows: ArrayLike | None = None, columns: ArrayLike | None = None) -> None:
        """A[i, j] *= rows[i] * columns[j], for real factors. None stands for ones."""
        left = None if rows is None else vector(rows, self.shape[0], REAL, "rows")
        right = None if columns is None else vector(columns, self.shape[1], REAL, "columns")
        call("matrix_scale_sides", self._handle, left, right, changes=self._handle)

    def add_diagonal(self, d: ArrayLike) -> None:
        """A[i, i] += d[i], or += d for a number, without truncation."""
        values = vector(np.full(self.shape[0], d) if np.ndim(d) == 0 else d, self.shape[0], self.dtype, "d")
        call(twin("matrix_add_diagonal", self.dtype), self._handle, scalar(0, self.dtype, "shift"), values,
             changes=self._handle)

    def add(self, b: Operand, alpha: complex = 1, *, tolerance: float | None = None,
            options: Options | None = None) -> None:
        """A += alpha B."""
        require_operand(b, self.dtype)
        options = chosen(tolerance, options, self.options)
        run(twin("matrix_add", self.dtype), self._handle, scalar(alpha, self.dtype, "alpha"), b._op,
            b._handle, options, changes=self._handle)

    def add_at(self, rows: ArrayLike | None, columns: ArrayLike | None, b: Operand, alpha: complex = 1, *,
               tolerance: float | None = None, options: Options | None = None) -> None:
        """A[np.ix_(rows, columns)] += alpha B, for distinct indices and a B on any trees. None is all."""
        require_operand(b, self.dtype)
        m, i = index_list(rows, self.shape[0], "rows")
        n, j = index_list(columns, self.shape[1], "columns")
        if b.shape != (m, n):
            raise ArgumentError(f"b has shape {b.shape}, but there are {m} rows and {n} columns")
        options = chosen(tolerance, options, self.options)
        run(twin("matrix_add_at", self.dtype), self._handle, i, j, scalar(alpha, self.dtype, "alpha"), b._op,
            b._handle, options, changes=self._handle)

    def add_product(self, x: Operand, y: Operand, alpha: complex = 1, *, tolerance: float | None = None,
                    options: Options | None = None) -> None:
        """A += alpha X Y."""
        require_operand(x, self.dtype)
        require_operand(y, self.dtype)
        options = chosen(tolerance, options, self.options)
        run(twin("multiply", self.dtype), scalar(alpha, self.dtype, "alpha"), x._op, x._handle, y._op,
            y._handle, self._handle, options, changes=self._handle)

    def update(self, x: ArrayLike, y: ArrayLike, rows: ArrayLike | None = None,
               columns: ArrayLike | None = None, *, tolerance: float | None = None,
               options: Options | None = None) -> None:
        """A[np.ix_(rows, columns)] += X Yᴴ. Each list holds distinct indices, and None stands for all."""
        m, i = index_list(rows, self.shape[0], "rows")
        n, j = index_list(columns, self.shape[1], "columns")
        left, right = columns_of(x, m, self.dtype, "x"), columns_of(y, n, self.dtype, "y")
        if left.shape[1] != right.shape[1]:
            raise ArgumentError(f"x has {left.shape[1]} columns, but y has {right.shape[1]}")
        options = chosen(tolerance, options, self.options)
        run(twin("update", self.dtype), self._handle, m, i, n, j, left.shape[1], left, m, right, n, options,
            changes=self._handle)

    def recompress(self, *, tolerance: float | None = None, options: Options | None = None) -> None:
        """Lowers the ranks as far as the tolerance allows."""
        options = chosen(tolerance, options, self.options)
        run("recompress", self._handle, options, changes=self._handle)

    def __iadd__(self, b: Any) -> "Matrix":
        self.add(b)
        return self

    def __isub__(self, b: Any) -> "Matrix":
        self.add(b, -1)
        return self

    def __imul__(self, alpha: complex) -> "Matrix":
        self.scale(alpha)
        return self

    def __itruediv__(self, alpha: complex) -> "Matrix":
        self.scale(1 / double_precision(alpha))
        return self


def unpickled_matrix(saved: bytes, options: Options, trees: tuple[Tree, Tree], dtype: DType) -> Matrix:
    return Matrix(from_bytes("matrix", saved), options, trees, dtype)


class Transposed(Operand):
    """`a.T` or `a.H`: a view, which follows later changes to `a`."""

    def __init__(self, a: Matrix, op: int) -> None:
        super().__init__(a.dtype, a.shape[::-1])
        self._base, self._handle, self._op = a, a._handle, op
        self.options, self.trees = a.options, (a.trees[1], a.trees[0])

    def copy(self) -> Matrix:
        """A Matrix of its own, with the same entries up to rounding, whatever the tolerance."""
        result = self._zeros(*self.trees)
        result.add(self, options=dataclasses.replace(self.options, **WITHOUT_TRUNCATION))
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        return Transposed, (self._base, self._op)

    def toarray(self) -> Array:
        transpose = self._base.toarray().T
        return transpose.conj() if self._op == OPS["H"] else transpose

    def _undone_by(self, op: int) -> bool:
        return op == self._op or self.dtype == REAL

    def _map(self, x: Array, op: int) -> Array:
        if op == OPS["N"]:
            return self._base._map(x, self._op)
        if self._undone_by(op):
            return self._base._map(x, OPS["N"])
        return self._base._map(x.conj(), OPS["N"]).conj()

    def _transpose(self) -> Any:
        return self._base if self._undone_by(OPS["T"]) else super()._transpose()

    def _adjoint(self) -> Any:
        return self._base if self._undone_by(OPS["H"]) else super()._adjoint()
