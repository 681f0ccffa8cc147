"""Gaussian-process regression with scikit-learn's interface, for many points in few dimensions."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

try:
    import sklearn.gaussian_process  # type: ignore
    import sklearn.utils.validation  # type: ignore
    from sklearn.base import clone  # type: ignore
    from sklearn.exceptions import NotFittedError  # type: ignore
    from sklearn.utils import check_random_state  # type: ignore
except ImportError as error:
    raise ImportError(f"h2arith.gp needs scikit-learn, unlike the rest of h2arith: {error}") from error

from ._arrays import Array
from ._errors import ArgumentError, NotPositiveError
from ._gp_covariance import SMALL, AccuracyWarning, Schedule, Sites, factored, mean_precision
from ._gp_posterior import Posterior, Trend
from ._gp_scoring import maximize

__all__ = ["AccuracyWarning", "GaussianProcessRegressor", "Step"]

DenseRegressor = sklearn.gaussian_process.GaussianProcessRegressor
DEGREES = {None: -1, "constant": 0, "linear": 1}
# Up to so many points, samples come from their dense covariance, as scikit-learn's do.
DENSE_SAMPLES = 2000
# Beyond, they carry white noise of this share of an observation's variance given all others.
SAMPLE_NOISE = 1e-4


class Step(NamedTuple):
    """One evaluation of the likelihood during a fit. The first ones are on subsets of the points."""

    points: int
    log_likelihood: float
    kernel: Any


def default_kernel() -> Any:
    """That of scikit-learn, which depends on its version."""
    return DenseRegressor(optimizer=None).fit([[0]], [0]).kernel_


class GaussianProcessRegressor(DenseRegressor):  # type: ignore
    """As sklearn.gaussian_process.GaussianProcessRegressor. It chooses and checks its own tolerances.

    `trend` adds an unknown "constant" or "linear" mean. The likelihood is that at the best such mean, and the
    standard deviations include its uncertainty. `progress` is called with a Step, and cancels by raising.
    """

    _parameter_constraints: dict[str, Any] = {
        **getattr(DenseRegressor, "_parameter_constraints", {}),
        "n_targets": "no_validation", "trend": "no_validation", "progress": [callable, None]}

    def __init__(self, kernel: Any = None, *, alpha: Any = 1e-10, optimizer: Any = "fmin_l_bfgs_b",
                 n_restarts_optimizer: int = 0, normalize_y: bool = False, copy_X_train: bool = True,
                 n_targets: int | None = None, random_state: Any = None,
                 trend: Literal["constant", "linear"] | None = None,
                 progress: Callable[[Step], object] | None = None) -> None:
        super().__init__(kernel, alpha=alpha, optimizer=optimizer, n_restarts_optimizer=n_restarts_optimizer,
                         normalize_y=normalize_y, copy_X_train=copy_X_train, random_state=random_state)
        self.n_targets, self.trend, self.progress = n_targets, trend, progress

    def _validated(self, *arrays: ArrayLike, **checks: Any) -> Any:
        validate = getattr(sklearn.utils.validation, "validate_data", None) or DenseRegressor._validate_data
        return validate(self, *arrays, dtype="numeric", **checks)

    def _new_points(self, X: ArrayLike) -> Array:
        return np.asarray(self._validated(X, reset=False), float)

    def _observe(self, posterior: Posterior) -> None:
        if self.progress is not None:
            self.progress(Step(len(posterior.y), posterior.log_likelihood, posterior.covariance.kernel))

    # Fitting

    def fit(self, X: ArrayLike, y: ArrayLike) -> "GaussianProcessRegressor":
        """After a failure or a cancellation, an earlier fit is intact."""
        earlier = dict(vars(self))
        try:
            self._fit(X, y)
        except BaseException:
            self.__dict__ = earlier
            raise
        return self

    def _fit(self, X: ArrayLike, y: ArrayLike) -> None:
        if hasattr(self, "_validate_params"):
            self._validate_params()
        if self.trend not in list(DEGREES):
            raise ArgumentError(f"trend is {self.trend!r}; use None, 'constant' or 'linear'")
        self.kernel_ = default_kernel() if self.kernel is None else clone(self.kernel)
        self._rng = check_random_state(self.random_state)
        self._take_data(*self._validated(X, y, multi_output=True, y_numeric=True))

        if self.optimizer is None or self.kernel_.n_dims == 0:
            posterior = self._posterior_at(self.kernel_)
        else:
            posterior = max(map(self._optimized, self._starts()), key=lambda found: found.log_likelihood)
            self.kernel_ = clone(posterior.covariance.kernel)
            self.kernel_._check_bounds_params()
        posterior.covariance.shrink()
        self._posterior = posterior
        self.log_marginal_likelihood_value_ = posterior.log_likelihood
        self.alpha_ = posterior.weights.reshape(self.y_train_.shape)

    def _take_data(self, x: Array, y: Array) -> None:
        targets = y.shape[1] if y.ndim == 2 else 1
        if self.n_targets not in (None, targets):
            raise ArgumentError("The number of targets seen in `y` is different from the parameter "
                                f"`n_targets`. Got {targets} != {self.n_targets}.")
        alpha = np.ravel(self.alpha).astype(float)
        if len(alpha) not in (1, len(y)):
            raise ArgumentError("alpha must be a scalar or an array with same number of entries as y. "
                                f"({len(alpha)} != {len(y)})")
        self._y_train_mean, self._y_train_std = np.zeros(targets), np.ones(targets)
        if self.normalize_y:
            spread = np.std(y, axis=0, dtype=float)
            self._y_train_mean = np.mean(y, axis=0, dtype=float)
            self._y_train_std = np.where(spread < 10 * np.finfo(float).eps, 1.0, spread)
            y = (y - self._y_train_mean) / self._y_train_std
        self.X_train_, self.y_train_ = (np.copy(x), np.copy(y)) if self.copy_X_train else (x, y)
        self._sites = Sites(np.asarray(self.X_train_, float), np.broadcast_to(alpha, len(y)))
        self._y = np.asarray(self.y_train_, float).reshape(len(y), targets)
        self._degree = DEGREES[self.trend]

    def _starts(self) -> list[Array]:
        bounds = self.kernel_.bounds
        if self.n_restarts_optimizer > 0 and not np.isfinite(bounds).all():
            raise ArgumentError("Multiple optimizer restarts (n_restarts_optimizer>0) requires that all "
                                "bounds are finite.")
        return [self.kernel_.theta, *(self._rng.uniform(*bounds.T) for _ in range(self.n_restarts_optimizer))]

    def _posterior_at(self, kernel: Any, schedule: Schedule = "accumulated") -> Posterior:
        covariance = factored(clone(kernel), self._sites, schedule)
        return Posterior(covariance, self._y, Trend(self._degree, self._sites.x)).checked()

    def _optimized(self, start: Array) -> Posterior:
        """Small problems, and optimizers of the user's, take the very steps of scikit-learn."""
        def objective(theta: Array, eval_gradient: bool = True) -> Any:
            kernel = self.kernel_.clone_with_theta(theta)
            value, gradient = self._likelihood(kernel, eval_gradient, self._observe)
            return (-value, -gradient) if eval_gradient else -value

        bounds = self.kernel_.bounds
        if self.optimizer == "fmin_l_bfgs_b" and len(self._sites) > SMALL:
            kernel = self.kernel_.clone_with_theta(np.clip(start, *bounds.T))
            return maximize(kernel, self._sites, self._y, self._degree, self._observe).checked()
        theta, _ = self._constrained_optimization(objective, start, bounds)
        return self._posterior_at(self.kernel_.clone_with_theta(theta))

    def _likelihood(self, kernel: Any, with_gradient: bool,
                    observe: Callable[[Posterior], None] | None = None) -> tuple[float, Array]:
        try:
            posterior = self._posterior_at(kernel, "accumulated" if with_gradient else "fastest")
        except NotPositiveError:
            return -np.inf, np.zeros(kernel.n_dims)
        if observe is not None:
            observe(posterior)
        return posterior.log_likelihood, posterior.score()[0] if with_gradient else np.empty(0)

    def log_marginal_likelihood(self, theta: ArrayLike | None = None, eval_gradient: bool = False,
                                clone_kernel: bool = True) -> Any:
        """At `theta`, or of the fit. The gradient has exact traces, and costs a few likelihoods."""
        if theta is None:
            return super().log_marginal_likelihood(None, eval_gradient)
        kernel = clone(self.kernel_) if clone_kernel else self.kernel_
        kernel.theta = np.asarray(theta, float)
        value, gradient = self._likelihood(kernel, eval_gradient)
        return (value, gradient) if eval_gradient else value

    # Predicting

    def _by_target(self, values: Array) -> Array:
        """The last axis, which runs over the targets, is dropped if there is only one."""
        return values[..., 0] if values.shape[-1] == 1 else values

    def predict(self, X: ArrayLike, return_std: bool = False, return_cov: bool = False) -> Any:
        """The posterior mean, and perhaps its standard deviation or dense covariance."""
        if not hasattr(self, "_posterior") or (return_std and return_cov):
            return super().predict(X, return_std, return_cov)  # the prior, or the refusal
        x, scale = self._new_points(X), self._y_train_std
        if return_cov:
            mean, covariance = self._posterior.mean_and_covariance(x)
            spread = covariance[..., None] * scale**2
        elif return_std:
            mean, variance = self._posterior.mean_and_variance(x)
            spread = np.sqrt(variance)[:, None] * scale
        else:
            mean = self._posterior.mean(x)
        mean = self._by_target(mean * scale + self._y_train_mean)
        return (mean, self._by_target(spread)) if return_std or return_cov else mean

    def sample_y(self, X: ArrayLike, n_samples: int = 1, random_state: Any = 0) -> Array:
        """Draws from the posterior. At many points it corrects joint draws from the prior by kriging."""
        if not hasattr(self, "_posterior") or len(self._new_points(X)) <= DENSE_SAMPLES:
            return np.asarray(super().sample_y(X, n_samples, random_state))
        x, fitted, (n, targets) = self._new_points(X), self._posterior, self._y.shape
        kernel, sites = fitted.covariance.kernel, self._sites
        noise = np.full(len(x), SAMPLE_NOISE / mean_precision(kernel, sites))
        both = Sites(np.vstack([sites.x, x]), np.concatenate([sites.alpha, noise]))
        joint = factored(kernel, both, "fastest")
        white = check_random_state(random_state).standard_normal((n + len(x), targets * n_samples))
        draws = joint.color(white)
        differences = np.repeat(self._y, n_samples, axis=1) - draws[:n]
        samples = draws[n:] + Posterior(fitted.covariance, differences, fitted.trend).mean(x)
        scale, level = np.reshape(self._y_train_std, (-1, 1)), np.reshape(self._y_train_mean, (-1, 1))
        by_target = samples.reshape(len(x), targets, n_samples) * scale + level
        return np.asarray(by_target[:, 0] if targets == 1 else by_target)

    def loo_residuals(self, return_std: bool = False) -> Any:
        """Each observation less its prediction from all others, and perhaps that difference's deviation."""
        if not hasattr(self, "_posterior"):
            raise NotFittedError("leave-one-out residuals need data; call fit first")
        residuals, variances = self._posterior.left_out()
        residuals = self._by_target(residuals * self._y_train_std)
        deviations = self._by_target(np.sqrt(variances)[:, None] * self._y_train_std)
        return (residuals, deviations) if return_std else residuals
