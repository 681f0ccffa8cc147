"""Races kernels that hardly compress against evaluating all entries and factoring them with LAPACK.

    bench/run dense [CASE[:N]...]

Both sides solve one system on one thread, and are timed by the processor. The cases are listed in CASES.
"""
import sys
import time
from collections.abc import Callable

import numpy as np
import scipy.linalg  # type: ignore
from numpy.typing import NDArray

import h2arith
from h2arith import Kernel

Points = NDArray[np.float64]


def cube(dimensions: int) -> Callable[[int], Points]:
    return lambda n: np.random.default_rng(0).random((n, dimensions))


def sphere(n: int) -> Points:
    x = np.random.default_rng(0).normal(size=(n, 3))
    return np.asarray(x / np.linalg.norm(x, axis=1, keepdims=True))


def matern(length: float | list[float]) -> Kernel:
    return Kernel.radial("matern32", length)


# The kernel, its points, the shift of the diagonal, and the default size.
CASES = {
    "matern2d": (matern(0.3), cube(2), 1e-2, 6000),
    "matern3d": (matern(0.3), cube(3), 1e-2, 6000),
    "matern4d": (matern(0.3), cube(4), 1e-2, 6000),
    "matern8d": (matern(0.3), cube(8), 1e-2, 6000),
    "gaussian4d": (Kernel.radial("gaussian", 0.3), cube(4), 1e-2, 6000),
    "spacetime": (matern([0.3, 0.3, np.inf]) * Kernel.radial("exponential", [np.inf, np.inf, 0.3]), cube(3),
                  1e-2, 6000),
    "helmholtz10": (Kernel.radial("helmholtz3d", 1 / 10), sphere, 1.0, 6000),
    "helmholtz30": (Kernel.radial("helmholtz3d", 1 / 30), sphere, 1.0, 6000),
    "helmholtz100": (Kernel.radial("helmholtz3d", 1 / 100), sphere, 1.0, 6000),
}


def by_lapack(kernel: Kernel, points: Points, shift: float, b: Points) -> Points:
    a = np.asfortranarray(kernel(points, points))
    a[np.diag_indices_from(a)] += shift
    if np.iscomplexobj(a):
        return np.asarray(scipy.linalg.solve(a, b, assume_a="sym", overwrite_a=True, check_finite=False))
    factor = scipy.linalg.cho_factor(a, lower=True, overwrite_a=True, check_finite=False)
    return np.asarray(scipy.linalg.cho_solve(factor, b, check_finite=False))


def race(case: str) -> None:
    name, _, size = case.partition(":")
    kernel, points_of, shift, usual = CASES[name]
    points = points_of(int(size or usual))
    b = np.ones(len(points))
    start = time.process_time()
    a = h2arith.Matrix.from_kernel(kernel, points, shift=shift)
    built = time.process_time()
    x = h2arith.solve(a, b)
    solved = time.process_time()
    rank = a.rank
    del a
    truth = by_lapack(kernel, points, shift, b)
    ours, dense = solved - start, time.process_time() - solved
    difference = np.linalg.norm(x - truth) / np.linalg.norm(truth)
    print(f"| {name} | {len(points):,} | {rank} | {built - start:.2f} | {ours:.2f} | {dense:.2f} "
          f"| {ours / dense:.2f} | {difference:.0e} |", flush=True)


if __name__ == "__main__":
    if "--help" in sys.argv:
        print(__doc__, *CASES)
        sys.exit()
    print("| case | n | rank | build, s | all, s | dense, s | ratio | difference |")
    print("|---" + "|--:" * 7 + "|")
    for argument in sys.argv[1:] or CASES:
        race(argument)
