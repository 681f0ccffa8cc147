"""Python functions as the source of a matrix's entries."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import INDEX, REAL, Array, DType, Indices, array_at, scalar_type, twin
from ._callbacks import Callbacks
from ._calls import Handle
from ._errors import ArgumentError
from ._kernel import PointFunction
from ._library import EntriesFunction
from ._options import Options, make
from ._tree import Tree

Entries = Callable[[Indices, Indices], ArrayLike]


def block_of(entries: Entries, rows: Indices, columns: Indices) -> Array:
    shape = len(rows), len(columns)
    block = np.asarray(entries(rows, columns))
    if block.shape != shape:
        raise ArgumentError(f"the function returned shape {block.shape} for a block of shape {shape}")
    return block


def type_of(entries: Entries, rows: Tree, columns: Tree) -> DType:
    """Asks for the first entry, to tell real from complex."""
    if len(rows) == 0 or len(columns) == 0:
        return REAL
    return scalar_type(block_of(entries, np.zeros(1, INDEX), np.zeros(1, INDEX)).dtype)


def kernel_entries(kernel: PointFunction, rows: Tree, columns: Tree, length: float,
                   shift: complex) -> Entries:
    if rows.points is None or columns.points is None:
        raise ArgumentError("a kernel needs points; build the trees with coordinates")
    if not 0 < length < np.inf:
        raise ArgumentError(f"length is {length}; it must be positive and finite")
    if shift != 0 and not np.array_equal(rows.points, columns.points):
        raise ArgumentError(f"shift is {shift}, but rows and columns are different points; it must then be 0")
    x, y = rows.points / length, columns.points / length

    def unshifted(i: Indices, j: Indices) -> ArrayLike:
        return kernel(x[i], y[j])

    def shifted(i: Indices, j: Indices) -> ArrayLike:
        return np.asarray(block_of(unshifted, i, j) + shift * np.equal.outer(i, j))

    return unshifted if shift == 0 else shifted


def entries_function(entries: Entries, dtype: DType, callbacks: Callbacks) -> object:
    def fill(m: int, i: int, n: int, j: int, address: int, ld: int) -> None:
        # The function may keep its arguments, so it gets copies of the library's lists.
        block = block_of(entries, array_at(i, INDEX, m).copy(), array_at(j, INDEX, n).copy())
        if scalar_type(block.dtype, dtype) != dtype:
            raise TypeError("the function returned complex entries for a real matrix; pass dtype=complex")
        array_at(address, dtype, n, ld)[:, :m] = block.T

    return EntriesFunction(callbacks.guard(fill))


def assemble(entries: Entries, rows: Tree, columns: Tree, symmetry: int, dtype: DType,
             options: Options) -> Handle:
    callbacks = Callbacks()
    return make("matrix", twin("matrix_from_entries", dtype), rows._handle, columns._handle,
                entries_function(entries, dtype, callbacks), None, symmetry, options, callbacks=callbacks)
