"""h2arith.gp against scikit-learn's dense results, and the textbook's formulas."""
import dataclasses
import pickle
import sys
import unittest
import warnings
from unittest import mock

import numpy as np

import h2arith as h2

try:
    from sklearn.base import clone
    from sklearn.exceptions import ConvergenceWarning, NotFittedError
    from sklearn.gaussian_process import GaussianProcessRegressor as Dense
    from sklearn.gaussian_process.kernels import RBF, DotProduct, ExpSineSquared, Matern, RationalQuadratic
    from sklearn.gaussian_process.kernels import WhiteKernel as White
    from sklearn.utils.estimator_checks import check_estimator
except ImportError:
    print("Skipped: the tests of h2arith.gp need scikit-learn.")
    sys.exit(77)

Regressor = h2.gp.GaussianProcessRegressor


def draw(kernel, n, dim=2, targets=(), alpha=1e-10):
    """Points, observations, and new points, of which a few are old."""
    rng = np.random.default_rng(n)
    x = rng.random((n, dim))
    y = np.linalg.cholesky(kernel(x) + alpha * np.eye(n)) @ rng.standard_normal((n, *targets))
    return x, y, np.vstack([rng.random((200, dim)), x[:10]])


class Case(unittest.TestCase):
    def assert_within(self, computed, expected, bound):
        self.assertEqual(np.shape(computed), np.shape(expected))
        self.assertLessEqual(np.max(np.abs(computed - expected) / bound), 1)

    def assert_agree(self, kernel, x, y, new, **arguments):
        ours, dense = (regressor(kernel, optimizer=None, **arguments).fit(x, y)
                       for regressor in (Regressor, Dense))
        self.assertIsInstance(ours._posterior.covariance.factor, h2.Factor)  # LAPACK has not stood in
        value, gradient = dense.log_marginal_likelihood(kernel.theta, eval_gradient=True)
        self.assert_within(ours.log_marginal_likelihood(), value, 0.05)
        self.assert_within(ours.log_marginal_likelihood(kernel.theta, eval_gradient=True)[1], gradient,
                           0.1 + 1e-3 * np.abs(gradient))
        mean, std = dense.predict(new, return_std=True)
        self.assert_within(ours.predict(new[:200]), mean[:200], 0.01 * std[:200])
        for count in len(new), 5:
            for computed, expected in zip(ours.predict(new[:count], return_std=True), (mean, std)):
                self.assert_within(computed, expected[:count], 0.01 * std[:count])
        return ours, dense


class AgainstDense(Case):
    def test_a_search_with_the_layers_of_many_threads(self):
        asked = []

        def on_many_threads(a, *, tolerance=None, options=h2.Options()):
            asked.append(options.schedule)
            if options.schedule == "fastest":
                options = dataclasses.replace(options, schedule="layered")
            return h2.cholesky(a, tolerance=tolerance, options=options)

        kernel = Matern(0.2, nu=1.5) + White(0.01)
        x, y, new = draw(kernel, 1200)
        with mock.patch("h2arith._gp_covariance.cholesky", on_many_threads):
            ours = Regressor(Matern(0.5, nu=1.5) + White(0.1)).fit(x, y)
            self.assertEqual(set(asked), {"fastest"})
            dense = Dense(ours.kernel_, optimizer=None).fit(x, y)
            self.assert_within(ours.log_marginal_likelihood(), dense.log_marginal_likelihood(), 0.05)
            at_the_truth = dense.log_marginal_likelihood(kernel.theta)
            self.assertGreater(ours.log_marginal_likelihood(), at_the_truth - 0.1)
            mean, std = dense.predict(new, return_std=True)
            for computed, expected in zip(ours.predict(new, return_std=True), (mean, std)):
                self.assert_within(computed, expected, 0.01 * std)

    def test_nuggets(self):
        for smooth, dim in (Matern(0.2, nu=0.5), 2), (Matern(0.3, nu=2.5), 3), (RBF([0.1, 0.4]), 2):
            for nugget in 1e-1, 1e-3, 1e-6:
                with self.subTest(kernel=smooth, nugget=nugget):
                    kernel = 2 * smooth + White(nugget)
                    self.assert_agree(kernel, *draw(kernel, 1500, dim))

    def test_kernels(self):
        for kernel, dim in [(RationalQuadratic(0.1, 0.7) * RBF([1, 9], "fixed") + 3 + White(0.01), 2),
                            ((Matern(0.3, nu=1.5) + White(0.01)) * (2 + White(0.1)), 2),
                            (DotProduct() * Matern([0.1, 0.9], nu=0.5) + (RBF(0.3) + White(0.1))**2, 2),
                            (ExpSineSquared(1, 0.3) * RBF(0.5) + White(0.01), 1),
                            (White(2), 2)]:
            with self.subTest(kernel=kernel):
                self.assert_agree(kernel, *draw(kernel, 700, dim))

    def test_any_smoothness(self):
        """scikit-learn's own gradient is a rough difference here."""
        kernel = Matern(0.2, nu=0.9)
        x, y, _ = draw(kernel, 600, alpha=0.01)
        ours, dense = (make(kernel, alpha=0.01, optimizer=None).fit(x, y) for make in (Regressor, Dense))
        above, below = (dense.log_marginal_likelihood(kernel.theta + step) for step in (1e-4, -1e-4))
        value, gradient = ours.log_marginal_likelihood(kernel.theta, eval_gradient=True)
        self.assert_within(value, dense.log_marginal_likelihood(), 0.05)
        self.assert_within(gradient[0], (above - below) / 2e-4, 0.1)

    def test_targets_normalization_and_noise_for_each_point(self):
        kernel, alpha = 1.0 * Matern(0.2, nu=1.5), np.geomspace(1e-6, 1e-1, 1000)
        x, y, new = draw(kernel, 1000, targets=(2,), alpha=alpha)
        ours, dense = self.assert_agree(kernel, x, 100 + y * [1, 50], new, alpha=alpha, normalize_y=True)
        (_, expected), (_, std) = dense.predict(new, return_cov=True), dense.predict(new, return_std=True)
        self.assert_within(ours.predict(new, return_cov=True)[1], expected, 0.02 * std * std[:, None])
        self.assertEqual(ours.sample_y(new, 3).shape, dense.sample_y(new, 3).shape)

    def test_data_that_the_model_does_not_expect(self):
        x, y, new = draw(Matern(0.2, nu=0.5), 1000)
        self.assert_agree(Matern(0.2, nu=1.5) + White(1e-4), x, 10 * y, new)

    def test_a_matrix_that_is_nearly_singular(self):
        x, y, new = draw(RBF(0.2), 700)
        self.assert_within(Regressor(RBF(0.2), optimizer=None).fit(x, y).predict(new),
                           Dense(RBF(0.2), optimizer=None).fit(x, y).predict(new), 1e-6)
        for limit in 0, 1000:
            with mock.patch("h2arith._gp_covariance.DENSE_LIMIT", limit):
                self.assertRaisesRegex(np.linalg.LinAlgError, "raise alpha",
                                       Regressor(RBF(0.2), alpha=0, optimizer=None).fit, x, y)
        with mock.patch("h2arith._gp_covariance.DENSE_LIMIT", 0), self.assertWarns(h2.gp.AccuracyWarning):
            Regressor(RBF(0.2), optimizer=None).fit(x, y + 1e-3 * np.sin(1e3 * x[:, 0]))

    def test_fits_reach_the_maximum(self):
        for truth, start, n in [
                (2 * Matern(0.1, nu=1.5) + White(0.01), 1.0 * Matern(nu=1.5) + White(), 900),
                (RBF([0.1, 0.5]) + White(0.1), 1.0 * RBF([1, 1]) + White(1e-3), 800),
                (Matern(0.3, nu=0.5), 1.0 * Matern(nu=0.5) + White(), 800),
                (RBF(0.3) + White(0.1), 1.0 * RBF() + White(), 100)]:
            with self.subTest(kernel=truth), warnings.catch_warnings():
                warnings.simplefilter("ignore", ConvergenceWarning)  # of a parameter at its bound
                x, y, _ = draw(truth, n)
                ours, dense = Regressor(start).fit(x, y), Dense(start).fit(x, y)
                reached = dense.log_marginal_likelihood(ours.kernel_.theta)
                self.assertGreater(reached, dense.log_marginal_likelihood() - 0.05)
                self.assert_within(ours.log_marginal_likelihood(), reached, 0.05)


class Additions(Case):
    kernel = 1.0 * Matern(0.1, nu=1.5) + White(0.01)

    def kriged(self, x, y, new):
        """With a linear trend, by the bordered system."""
        h = np.column_stack([np.ones(len(x)), x])
        border = np.vstack([self.kernel(x, new), np.ones(len(new)), new.T])
        gains = np.linalg.solve(np.block([[self.kernel(x), h], [h.T, np.zeros((3, 3))]]), border)
        return y @ gains[:-3], np.sqrt(self.kernel.diag(new) - np.sum(gains * border, axis=0))

    def test_trends_and_leaving_out(self):
        for n in 100, 800:
            x, y, new = draw(self.kernel, n)
            y, new = y + 1e4 + x @ [30, -5], 1.5 * new
            model = Regressor(self.kernel, optimizer=None, trend="linear").fit(x, y)
            mean, std = self.kriged(x, y, new)
            with mock.patch.multiple("h2arith._gp_covariance", SMALLEST_GROUP=80, NEW_POINTS_SHARE=0):
                for computed, expected in zip(model.predict(new, return_std=True), (mean, std)):
                    self.assert_within(computed, expected, 0.01 * std)
            residuals, deviations = model.loo_residuals(return_std=True)
            for i in 0, 50, 99:
                mean, std = self.kriged(np.delete(x, i, 0), np.delete(y, i), x[i:i + 1])
                self.assert_within(residuals[i], y[i] - mean[0], 0.01 * std)
                self.assert_within(deviations[i], std[0], 0.01 * std)

            model = Regressor(self.kernel, optimizer=None, trend="constant").fit(x, y / 10)
            solved = np.linalg.solve(self.kernel(x), np.ones(n))
            dense = Dense(self.kernel, optimizer=None).fit(x, (y - solved @ y / solved.sum()) / 10)
            for computed, expected in zip(*(m.log_marginal_likelihood(self.kernel.theta, True)
                                            for m in (model, dense))):
                self.assert_within(computed, expected, 0.05)

    def test_many_samples_have_the_posterior_covariance(self):
        x, y, new = draw(self.kernel, 600)
        model = Regressor(self.kernel, optimizer=None, trend="linear", normalize_y=True).fit(x, 7 * y)
        with mock.patch("h2arith.gp.DENSE_SAMPLES", 0):
            samples = model.sample_y(1.2 * new, 4000)
        mean, covariance = model.predict(1.2 * new, return_cov=True)
        std = np.sqrt(np.diag(covariance))
        self.assert_within(samples.mean(axis=1), mean, 5 * std / np.sqrt(4000))
        self.assert_within(np.cov(samples), covariance, 7 * np.outer(std, std) / np.sqrt(4000))

    def test_pickles_clones_and_cancellation(self):
        x, y, new = draw(self.kernel, 700)
        for kernel in self.kernel, self.kernel + DotProduct():
            model = Regressor(kernel, optimizer=None, trend="constant").fit(x, y)
            expected = model.predict(new, return_std=True)
            for twin in pickle.loads(pickle.dumps(model)), clone(model).fit(x, y):
                np.testing.assert_array_equal(twin.predict(new, return_std=True), expected)

        def cancel(step):
            if step.points == 600:
                raise KeyboardInterrupt

        model.set_params(kernel=self.kernel, optimizer="fmin_l_bfgs_b", progress=cancel)
        self.assertRaises(KeyboardInterrupt, model.fit, x[:600], y[:600])
        np.testing.assert_array_equal(model.predict(new, return_std=True), expected)

    def test_misuse(self):
        x, y, _ = draw(self.kernel, 600)
        for arguments in [{"trend": "cubic"}, {"alpha": np.ones(3)}, {"n_targets": 2},
                          {"kernel": RBF([1, 2, 3])}]:
            self.assertRaises(ValueError, Regressor(**arguments).fit, x, y)
        self.assertRaises(NotFittedError, Regressor().loo_residuals)

    def test_the_checks_of_scikit_learn(self):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            check_estimator(Regressor())


unittest.main()
