"""Maximizes a likelihood in few evaluations: by scoring with the average information, from small to large."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.optimize  # type: ignore
from sklearn.exceptions import ConvergenceWarning  # type: ignore

from ._arrays import Array
from ._errors import NotPositiveError
from ._gp_covariance import SMALL, AccuracyWarning, Sites, factored
from ._gp_kernels import noise_parameters
from ._gp_posterior import Posterior, Trend

# The start comes from a fit to this share of the points, in patches of neighbours. Those show the short
# range, which dominates the likelihood, and their spread shows the long one.
SUBSET_SHARE, FEWEST_PATCHES, LARGEST_PATCH = 1 / 6, 32, 64
# Traces come from k random vectors, which add 1 / k to the variance of each fitted parameter, and so cost it
# 1 / (2 k) of log-likelihood. A search ends when a step promises less than a few times that.
ROUGH_PROBES, ROUGH_GAIN = 32, 0.2
# Up to so many points, more vectors cost little, and finish the search.
FINE_PROBES, FINE_GAIN, FINE_POINTS = 256, 0.01, 20000
# The longest step in a logarithmic parameter. A noise level, in which K is linear, goes so many times as far.
LONGEST_STEP, NOISE_REACH = 1.5, 6
MOST_STEPS = 100

Observer = Callable[[Posterior], None]


def best_step(gradient: Array, information: Array, low: Array, high: Array) -> tuple[Array, float]:
    """Maximizes the quadratic model within the bounds, and tells what it promises."""
    scales = np.sqrt(np.diag(information).clip(0) + np.abs(gradient) / (high - low) * 1e-3 + 1e-100)
    values, vectors = np.linalg.eigh(information / np.outer(scales, scales))
    roots = np.sqrt(values.clip(1e-10))
    scaled = scipy.optimize.lsq_linear(roots[:, None] * vectors.T, vectors.T @ (gradient / scales) / roots,
                                       (low * scales, high * scales), method="bvls").x
    step = np.clip(scaled / scales, low, high)
    return step, float(gradient @ step - step @ information @ step / 2)


class Search:
    """On one set of observations. `best` is the posterior at the best parameters so far."""

    def __init__(self, kernel: Any, sites: Sites, y: Array, degree: int, observe: Observer) -> None:
        self._sites, self._y, self._trend, self._observe = sites, y, Trend(degree, sites.x), observe
        self.best = self._evaluate(kernel)

    def _evaluate(self, kernel: Any) -> Posterior:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", AccuracyWarning)
            posterior = Posterior(factored(kernel, self._sites, "fastest"), self._y, self._trend)
        self._observe(posterior)
        return posterior

    def _improves(self, theta: Array) -> bool:
        try:
            trial = self._evaluate(self.best.covariance.kernel.clone_with_theta(theta))
        except NotPositiveError:
            return False
        if trial.log_likelihood > self.best.log_likelihood:
            self.best = trial
        return self.best is trial

    def climb(self, probes: int, least_gain: float) -> bool:
        """Tells whether it has converged.

        A noise level steps by its relative change. In its logarithm, the model would promise too much near 0.
        """
        kernel = self.best.covariance.kernel
        bounds, is_noise = kernel.bounds, noise_parameters(kernel)
        reach, radius = np.where(is_noise, NOISE_REACH, 1), LONGEST_STEP
        for _ in range(MOST_STEPS):
            theta = self.best.covariance.kernel.theta
            gradient, information = self.best.score(probes)
            self.best.covariance.shrink()
            while True:
                low = np.clip(bounds[:, 0] - theta, -radius * reach, -1e-12)
                high = np.clip(bounds[:, 1] - theta, 1e-12, radius * reach)
                step, gain = best_step(gradient, information, np.where(is_noise, np.expm1(low), low),
                                       np.where(is_noise, np.expm1(high), high))
                if not gain > least_gain:
                    return True
                step[is_noise] = np.log1p(step[is_noise])
                before, size = self.best.log_likelihood, np.max(np.abs(step) / reach)
                if self._improves(np.clip(theta + step, *bounds.T)):
                    break
                radius = size / 3
            is_trusted = self.best.log_likelihood - before > gain / 4
            radius = min(2 * radius, LONGEST_STEP) if is_trusted else size / 2
        return False


def rough_search(kernel: Any, sites: Sites, y: Array, degree: int, observe: Observer) -> tuple[Search, bool]:
    """With few probes, from a fit to a subset. It also tells whether it has converged."""
    start = kernel
    if len(sites) > SMALL:
        count = max(round(SUBSET_SHARE * len(sites)), SMALL // 2)
        size = min(count // FEWEST_PATCHES, LARGEST_PATCH)
        i = np.concatenate(sites.patches(kernel, count // size, size))
        subset = Sites(sites.x[i], sites.alpha[i])
        start = rough_search(kernel, subset, y[i], degree, observe)[0].best.covariance.kernel
    try:
        search = Search(start, sites, y, degree, observe)
    except NotPositiveError:
        if start is kernel:
            raise
        search = Search(kernel, sites, y, degree, observe)
    return search, search.climb(ROUGH_PROBES, ROUGH_GAIN)


def maximize(kernel: Any, sites: Sites, y: Array, degree: int, observe: Observer) -> Posterior:
    """The posterior at a local maximum of the likelihood."""
    search, has_converged = rough_search(kernel, sites, y, degree, observe)
    if len(sites) <= FINE_POINTS:
        has_converged = search.climb(FINE_PROBES, FINE_GAIN)
    if not has_converged:
        warnings.warn(f"the likelihood still rises after {MOST_STEPS} steps", ConvergenceWarning,
                      stacklevel=2)
    return search.best
