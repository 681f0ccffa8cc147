"""One matrix on several processes."""

import operator
from collections.abc import Callable, Sequence
from ctypes import byref, c_int64

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._arrays import (INDEX, REAL, Array, Indices, array_at, columns_of, coordinates, real_number,
                      scalar_type, twin, vector)
from ._callbacks import Callbacks
from ._calls import call, constant, query
from ._entries import Entries, entries_function
from ._errors import ArgumentError
from ._kernel import SYMMETRIES, Symmetry
from ._library import ExchangeFunction
from ._operator import OPS, Trans
from ._options import Options, chosen, make

AllToAll = Callable[[list[Array]], Sequence[ArrayLike]]
ITEMS = {"bytes": 0, "sent": 1, "moved": 2, "peers": 3}


def exchange_function(alltoall: AllToAll, processes: int, callbacks: Callbacks) -> object:
    def parts(address: int, counts: int, width: int) -> list[Array]:
        ends = np.cumsum(array_at(counts, INDEX, processes)) * width
        whole = array_at(address, REAL, int(ends[-1])) if ends[-1] > 0 else np.empty(0)
        return np.split(whole, ends[:-1])

    def exchange(_route: int, width: int, send_counts: int, send: int, receive_counts: int,
                 receive: int) -> None:
        arrived = alltoall([part.copy() for part in parts(send, send_counts, width)])
        rooms = parts(receive, receive_counts, width)
        if [np.shape(part) for part in arrived] != [room.shape for room in rooms]:
            raise ArgumentError("alltoall must return the array that each process has sent to this one")
        for room, part in zip(rooms, arrived):
            room[:] = part

    return ExchangeFunction(callbacks.guard(exchange))


class Share:
    """This process's share of a square matrix. All processes make it, and multiply with it, together.

    This is number `process` of `processes`, and owns the next len(points) rows. `entries` is as for
    Matrix.from_entries, in the numbering of the whole matrix. `alltoall` takes an array for each process and
    returns the one from each, as mpi4py's Comm.alltoall does. An exception on one process does not reach the
    others.
    """

    def __init__(self, entries: Entries, points: ArrayLike, alltoall: AllToAll, processes: int, process: int,
                 *, symmetry: Symmetry = "general", dtype: DTypeLike = float, tolerance: float | None = None,
                 options: Options | None = None) -> None:
        x = coordinates(points)
        if not 0 <= operator.index(process) < operator.index(processes) < 2**31:
            raise ArgumentError(f"process is {process} of {processes}; they count from 0")
        self.dtype = scalar_type(dtype)
        self._owned, self._dim = x.shape
        self._callbacks = Callbacks()
        self._exchange = exchange_function(alltoall, processes, self._callbacks)  # for all products too
        self._handle = make("share", twin("share_create", self.dtype), processes, process, self._exchange,
                            None, *x.shape, x, entries_function(entries, self.dtype, self._callbacks), None,
                            constant(SYMMETRIES, symmetry, "symmetry"), chosen(tolerance, options),
                            callbacks=self._callbacks)

    def apply(self, x: ArrayLike, trans: Trans = "N") -> Array:
        """The owned rows of op(A) X, from those of a vector or of columns."""
        block = columns_of(x, self._owned, self.dtype, "x")
        y = np.empty_like(block)
        self._callbacks.relay(lambda: call(
            twin("share_apply", self.dtype), self._handle, constant(OPS, trans, "trans"), block.shape[1],
            block, self._owned, y, self._owned, changes=self._handle))
        return y.reshape(np.shape(x))

    def rows(self, box: tuple[ArrayLike, ArrayLike] | None = None, overlap: float = 0) -> Indices:
        """All rows of the subdomain; or those near the box (lower, upper), and a thinning sample beyond."""
        corners: list[Array | None] = [None, None]
        if box is not None:
            corners = [vector(x, self._dim, REAL, "a corner") for x in box]
        arguments = self._handle, *corners, real_number(overlap, "overlap")
        rows = np.empty(query(c_int64, "share_rows", *arguments, 0, None), INDEX)
        call("share_rows", *arguments, len(rows), rows, byref(c_int64()))
        return rows

    @property
    def report(self) -> dict[str, int]:
        """The `bytes` that it holds; those `sent` and `moved` in a product; and its number of `peers`."""
        return {name: query(c_int64, "share_report", self._handle, item) for name, item in ITEMS.items()}
