"""The example, against the textbook's dense formulas."""
import unittest

import numpy as np
from gaussian_process import fit
from problems import Case
from scipy.spatial.distance import cdist

import h2arith as h2


def matern32(x, y, length):
    r = np.sqrt(3) * cdist(x, y) / length
    return (1 + r) * np.exp(-r)


class Example(Case):
    def test_likelihood_and_prediction(self):
        rng, n, noise = np.random.default_rng(1), 600, 0.1
        x, new = rng.random((n, 2)), rng.random((30, 2))

        def covariance(length):
            return matern32(x, x, length) + noise**2 * np.eye(n)

        def log_likelihood(length):
            k = covariance(length)
            return -(y @ np.linalg.solve(k, y) + np.linalg.slogdet(2 * np.pi * k)[1]) / 2

        y = np.linalg.cholesky(covariance(0.15)) @ rng.standard_normal(n)
        process = fit(h2.Tree.from_points(x), y, noise)
        self.assertAlmostEqual(process.log_likelihood(), log_likelihood(process.length), delta=1e-3)
        self.assertAlmostEqual(process.length, 0.15, delta=0.03)
        for factor in 0.95, 1.05:
            self.assertLess(log_likelihood(factor * process.length), process.log_likelihood())

        cross = matern32(x, new, process.length)
        gains = np.linalg.solve(covariance(process.length), cross)
        mean, variance = process.predict(new)
        self.assert_close(mean, gains.T @ y, 1e-5)
        self.assert_close(variance, 1 - np.sum(cross * gains, axis=0), 1e-4)


unittest.main()
