"""The factored covariance matrix K of the observations: as an H²-matrix of checked accuracy, or dense."""

import abc
import math
import warnings
from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
import scipy.linalg  # type: ignore

from ._arrays import Array
from ._errors import NoConvergenceError, NotPositiveError
from ._factor import Factor, cholesky
from ._gp_kernels import DIFFERENCE_NOISE, Term, natural_units, translate
from ._matrix import Matrix
from ._options import Options
from ._tree import Tree

# Up to the first number of points, LAPACK is faster. Up to the second it takes seconds and a few GB at most,
# and serves where compression would not be accurate, or would gain nothing for having too many dimensions.
SMALL, DENSE_LIMIT, MOST_DIMENSIONS = 500, 6000, 5
# Below the first tolerance, rounding is what is left. Above the second, nothing is saved.
TIGHTEST, LOOSEST = 1e-13, 1e-4
# The goal for the defect ‖I − L⁻¹ K L⁻ᵀ‖_F, which is about the error of the log-likelihood. Beyond so many
# points accuracy gets dear, and it grows as n^1.5, up to a bound that keeps L Lᵀ like K in every direction.
DEFECT, DEFECT_POINTS, LARGEST_DEFECT = 0.005, 5000, 0.5
# Matrices are built this much more tightly than they are factored. Neither the defect nor refinement sees
# their errors, and their cost grows slowly.
CONSTRUCTION_MARGIN = 10
# The defect is about this multiple of tolerance · variance · mean(diag K⁻¹) · √n. It is only a first guess.
DEFECT_RATIO = 0.2
# diag K⁻¹ is guessed from so many patches of so many neighbours.
PATCHES, PATCH = 16, 64
# Random vectors that measure the defect, to a few per cent.
DEFECT_PROBES = 4
# The error of a predicted variance, at most, over tolerance · variance; and the part of it that may be wrong.
VARIANCE_ERROR, VARIANCE_SHARE = 2, 0.01
# Up to so many new points, their covariances are cheaper as dense columns.
FEW_POINTS = 64
# More go in groups of neighbours, of this share of the observations, which need about the memory of the fit.
NEW_POINTS_SHARE, SMALLEST_GROUP = 0.25, 20000
# Entries of one dense block of covariances with new points.
BLOCK_ENTRIES = 2**23

# Exact traces and variances at many points need the triangles of "accumulated". All else may be "fastest".
Schedule = Literal["accumulated", "fastest"]


class AccuracyWarning(UserWarning):
    """A result is less accurate than usual, since its matrix is close to singular."""


class Sites:
    """Where the observations are, and `alpha`, their own noise. It keeps a tree for as long as that fits."""

    def __init__(self, x: Array, alpha: Array) -> None:
        self.x, self.alpha = x, alpha
        self._clustered: tuple[Tree, Array] | None = None

    def __len__(self) -> int:
        return len(self.x)

    def clustered(self, kernel: Any) -> tuple[Tree, Array]:
        """A tree of the coordinates over some units, in which the kernel is roughly isotropic."""
        units = natural_units(kernel, self.x.shape[1])
        if self._clustered is None or np.ptp(np.log2(units / self._clustered[1])) > 1.5:
            units = 2**np.round(np.log2(units))
            self._clustered = Tree.from_points(self.x / units), units
        return self._clustered

    def patches(self, kernel: Any, count: int, size: int) -> list[Array]:
        """The indices of groups of neighbours, from all over."""
        order = self.clustered(kernel)[0].order
        return [part[:size] for part in np.array_split(order, min(count, len(order)))]


class Covariance(abc.ABC):
    """K = kernel(x) + diag(alpha) ≈ L Lᵀ."""

    kernel: Any
    sites: Sites
    logdet: float

    @abc.abstractmethod
    def solve(self, b: Array) -> Array:
        """K⁻¹ B."""

    @abc.abstractmethod
    def color(self, z: Array) -> Array:
        """L Z."""

    @abc.abstractmethod
    def derivatives(self, w: Array, probes: int | None) -> Iterator[tuple[Array, float]]:
        """K′ W and tr(K⁻¹ K′), for the derivative K′ in each parameter. With `probes`, it may estimate."""

    @abc.abstractmethod
    def inverse_diagonal(self) -> Array:
        """The diagonal of K⁻¹."""

    @abc.abstractmethod
    def with_new_points(self, x: Array, w: Array, explain: bool) -> tuple[Array, Array]:
        """Cᵀ W for C = kernel(sites, x) and, if it is to `explain`, the diagonal of Cᵀ K⁻¹ C."""

    @abc.abstractmethod
    def explained_covariance(self, x: Array) -> Array:
        """Cᵀ K⁻¹ C."""

    def for_misfit(self, misfit: float) -> "Covariance":
        """One that is accurate enough for data whose yᵀ K⁻¹ y is `misfit` times n. It may be this one."""
        return self

    def for_variance(self, least: float) -> "Covariance":
        """One that resolves a predicted variance as small as this. It may be this one."""
        return self

    def shrink(self) -> None:
        """Frees what predictions do not need."""


def not_positive(kernel: Any, cause: str) -> NotPositiveError:
    return NotPositiveError(f"the covariance matrix of {kernel} {cause}, as happens with repeated points or "
                            "a smooth kernel without noise; raise alpha, or add a WhiteKernel")


class DenseCovariance(Covariance):
    def __init__(self, kernel: Any, sites: Sites) -> None:
        self.kernel, self.sites = kernel, sites
        k = kernel(sites.x)
        k[np.diag_indices_from(k)] += sites.alpha
        try:
            self.lower = scipy.linalg.cholesky(k.T, lower=True, overwrite_a=True, check_finite=False)
        except np.linalg.LinAlgError:
            raise not_positive(kernel, "is not positive definite") from None
        self.logdet = 2 * float(np.log(np.diag(self.lower)).sum())

    def solve(self, b: Array) -> Array:
        return np.asarray(scipy.linalg.cho_solve((self.lower, True), b, check_finite=False))

    def color(self, z: Array) -> Array:
        return np.asarray(self.lower @ z)

    def _whitened(self, c: Array) -> Array:
        return np.asarray(scipy.linalg.solve_triangular(self.lower, c, lower=True, check_finite=False))

    def derivatives(self, w: Array, probes: int | None) -> Iterator[tuple[Array, float]]:
        inverse = self.solve(np.eye(len(self.sites)))
        for derivative in np.moveaxis(self.kernel(self.sites.x, eval_gradient=True)[1], 2, 0):
            yield derivative @ w, float(np.einsum("ij,ji", inverse, derivative))

    def inverse_diagonal(self) -> Array:
        return np.asarray(np.sum(self._whitened(np.eye(len(self.sites)))**2, axis=0))

    def with_new_points(self, x: Array, w: Array, explain: bool) -> tuple[Array, Array]:
        products, explained = [], []
        for block in np.array_split(x, -(-len(x) * len(self.sites) // BLOCK_ENTRIES)):
            c = self.kernel(block, self.sites.x).T
            products.append(c.T @ w)
            explained.append(np.sum(self._whitened(c)**2, axis=0) if explain else np.zeros(len(block)))
        return np.vstack(products), np.concatenate(explained)

    def explained_covariance(self, x: Array) -> Array:
        whitened = self._whitened(self.kernel(x, self.sites.x).T)
        return np.asarray(whitened.T @ whitened)


def allowed_defect(n: int) -> float:
    return min(DEFECT * max(1, n / DEFECT_POINTS)**1.5, LARGEST_DEFECT)


class CompressedCovariance(Covariance):
    """At a given tolerance. `defect` tells how good that was."""

    def __init__(self, kernel: Any, sites: Sites, tolerance: float, schedule: Schedule) -> None:
        self.kernel, self.sites, self.tolerance = kernel, sites, tolerance
        self._schedule = schedule
        self._tree, self._units = sites.clustered(kernel)
        self._term = translate(kernel, sites.x, self._units)[0]
        self._matrix: Matrix | None = None
        matrix = self._whole()
        self.factor = cholesky(matrix, options=Options(tolerance=tolerance, schedule=schedule))
        self.logdet = self.factor.logdet()
        z = self._probes(DEFECT_PROBES)
        missed = z - self.factor.lower.solve(matrix @ self.factor.upper.solve(z))
        self.defect = float(np.linalg.norm(missed) / np.sqrt(DEFECT_PROBES))

    def _probes(self, count: int) -> Array:
        """Random signs. They are always the same, so that an estimate can be repeated."""
        return np.asarray(np.random.default_rng(count).choice([-1.0, 1.0], (count, len(self.sites))).T)

    def _assembled(self, term: Term, columns: Tree) -> Matrix:
        """Its smooth part."""
        tolerance = max(self.tolerance / CONSTRUCTION_MARGIN, DIFFERENCE_NOISE if term.is_differenced else 0)
        if term.smooth is None:
            return Matrix.zeros(self._tree, columns, tolerance=tolerance)
        return Matrix.from_kernel(term.smooth, self._tree, columns, tolerance=tolerance)

    def _whole(self) -> Matrix:
        """K, which is built again if it was freed."""
        if self._matrix is None:
            matrix = self._assembled(self._term, self._tree)
            matrix.add_diagonal(self._term.noise + self.sites.alpha)
            self._matrix = matrix
        return self._matrix

    def _triangles(self) -> Factor:
        """The search for the parameters may have ended with a factor that has none."""
        if not self.factor.is_triangular:
            kept = self._matrix
            self.factor = cholesky(self._whole(), tolerance=self.tolerance)
            self._matrix = kept
        return self.factor

    def solve(self, b: Array) -> Array:
        """While K is at hand, one step of refinement squares the error of the factor."""
        x = self.factor.solve(b)
        return x if self._matrix is None else x + self.factor.solve(b - self._matrix @ x)

    def color(self, z: Array) -> Array:
        return np.asarray(self.factor.lower @ z)

    def _checked_inverse(self) -> Matrix:
        """Tightens until tr(K⁻¹ K) comes out as n, since the traces that are wanted err in the same way."""
        tolerance = self.tolerance
        while True:
            inverse = self._triangles().inverse(tolerance=tolerance)
            missed = abs(inverse.inner(self._whole()) - len(self.sites))
            if missed <= allowed_defect(len(self.sites)) + self.defect or tolerance <= TIGHTEST:
                return inverse
            tolerance = max(tolerance / 30, TIGHTEST)

    def derivatives(self, w: Array, probes: int | None) -> Iterator[tuple[Array, float]]:
        """An estimate is the mean of vᵀ K′ v over v = L⁻ᵀ z. Whitened like this, it varies little."""
        if probes is None:
            inverse = self._checked_inverse()
            precisions = inverse.diagonal()
        else:
            v = self.factor.upper.solve(self._probes(probes)) / np.sqrt(probes)
            precisions = np.einsum("ij,ij->i", v, v)

        for term in translate(self.kernel, self.sites.x, self._units)[1]:
            diagonal = np.broadcast_to(term.noise, len(self.sites))
            if term.smooth is None:
                yield diagonal[:, None] * w, float(diagonal @ precisions)
                continue
            if term.smooth == self._term.smooth:  # The parameter scales all of K but its noise.
                matrix, diagonal = self._whole(), diagonal - self._term.noise - self.sites.alpha
                trace = float(len(self.sites))
            else:
                matrix = self._assembled(term, self._tree)
                trace = inverse.inner(matrix) if probes is None else np.einsum("ij,ij", v, matrix @ v)
            yield matrix @ w + diagonal[:, None] * w, float(trace + diagonal @ precisions)
            del matrix

    def inverse_diagonal(self) -> Array:
        return self._triangles().inverse_diagonal(tolerance=self.tolerance)

    def _cross(self, x: Array) -> Any:
        """C, as an array or a Matrix."""
        if len(x) > FEW_POINTS or self._term.smooth is None:
            return self._assembled(self._term, Tree.from_points(x / self._units))
        return self._term.smooth(self.sites.x / self._units, x / self._units)

    def with_new_points(self, x: Array, w: Array, explain: bool) -> tuple[Array, Array]:
        group = max(NEW_POINTS_SHARE * len(self.sites), SMALLEST_GROUP)
        if len(x) <= group:
            return self._with_group(x, w, explain)
        order = Tree.from_points(x / self._units).order
        products, explained = np.empty((len(x), w.shape[1])), np.empty(len(x))
        for i in np.array_split(order, math.ceil(len(x) / group)):
            products[i], explained[i] = self._with_group(x[i], w, explain)
        return products, explained

    def _with_group(self, x: Array, w: Array, explain: bool) -> tuple[Array, Array]:
        c = self._cross(x)
        if not explain:
            return c.T @ w, np.zeros(len(x))
        if isinstance(c, Matrix):
            return c.T @ w, self._triangles().inverse_diagonal(c, tolerance=self.tolerance)
        return c.T @ w, np.sum(self.factor.lower.solve(c)**2, axis=0)

    def explained_covariance(self, x: Array) -> Array:
        c = self._cross(x)
        blocks = np.array_split(np.arange(len(x)), -(-len(x) * len(self.sites) // BLOCK_ENTRIES))
        columns = (c.entries(None, block) if isinstance(c, Matrix) else c[:, block] for block in blocks)
        product = np.hstack([c.T @ self.factor.solve(block) for block in columns])
        return np.asarray((product + product.T) / 2)

    def for_misfit(self, misfit: float) -> Covariance:
        goal = allowed_defect(len(self.sites))
        if self.defect * misfit <= 2 * goal:
            return self
        return within_defect(self.kernel, self.sites, goal / misfit,
                             self.tolerance * goal / (2 * misfit * self.defect), self._schedule)

    def for_variance(self, least: float) -> Covariance:
        needed = VARIANCE_SHARE * least / (VARIANCE_ERROR * max(np.max(self._term.diagonal), 1e-300))
        if self.tolerance <= max(needed, TIGHTEST):
            return self
        tolerance = needed / 2 if least > 0 else self.tolerance / 1000
        goal = allowed_defect(len(self.sites))
        return within_defect(self.kernel, self.sites, goal, tolerance, "accumulated")

    def shrink(self) -> None:
        self._matrix = None


def within_defect(kernel: Any, sites: Sites, goal: float, tolerance: float, schedule: Schedule) -> Covariance:
    """Tightens the tolerance until the defect is at most the goal."""
    while tolerance >= TIGHTEST or len(sites) > DENSE_LIMIT:
        tolerance = min(max(tolerance, TIGHTEST), LOOSEST)
        is_last = tolerance == TIGHTEST and len(sites) > DENSE_LIMIT
        try:
            covariance = CompressedCovariance(kernel, sites, tolerance, schedule)
        except (NotPositiveError, NoConvergenceError) as error:
            if is_last:
                raise not_positive(kernel, f"cannot be factored at a tolerance of {TIGHTEST}") from error
            tolerance /= 100
            continue
        if covariance.defect <= goal:
            return covariance
        if is_last:
            if not covariance.defect < 1:
                raise not_positive(kernel, "is singular to working precision")
            warnings.warn(f"the covariance matrix of {kernel} is so close to singular that its errors are "
                          f"{covariance.defect / goal:.2g} times the usual; raise alpha, or add a "
                          "WhiteKernel", AccuracyWarning, stacklevel=2)
            return covariance
        tolerance *= min(goal / covariance.defect / 2, 0.3)
        del covariance
    return DenseCovariance(kernel, sites)


def mean_precision(kernel: Any, sites: Sites) -> float:
    """Guesses the mean of diag K⁻¹, from below."""
    try:
        patches = [DenseCovariance(kernel, Sites(sites.x[i], sites.alpha[i]))
                   for i in sites.patches(kernel, PATCHES, PATCH)]
    except NotPositiveError:
        return np.inf
    return float(np.mean([patch.inverse_diagonal().mean() for patch in patches]))


def factored(kernel: Any, sites: Sites, schedule: Schedule = "accumulated") -> Covariance:
    """Chooses the form and the tolerance. Raises NotPositiveError if none will do."""
    n, dim = sites.x.shape
    if n <= SMALL or (n <= DENSE_LIMIT and dim > MOST_DIMENSIONS):
        return DenseCovariance(kernel, sites)
    goal, variance = allowed_defect(n), np.max(kernel.diag(sites.x))
    sensitivity = DEFECT_RATIO * max(variance * mean_precision(kernel, sites), 1) * np.sqrt(n)
    return within_defect(kernel, sites, goal, goal / sensitivity, schedule)
