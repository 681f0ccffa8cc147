"""Small problems with their dense matrices, and the comparison with those."""
import unittest

import numpy as np
import scipy.sparse
from scipy.spatial.distance import cdist

import h2arith as h2

OPTIONS = h2.Options(tolerance=1e-10, leaf_size=12)


def random(rng, dtype, *shape):
    x = rng.standard_normal(shape)
    return x + 1j * rng.standard_normal(shape) if dtype is complex else x


class Problem:
    """A matrix with low-rank blocks: positive definite, or with `general` neither that nor symmetric."""

    def __init__(self, dtype, general=False, n=150):
        self.rng = np.random.default_rng(n)
        self.dtype, self.n = dtype, n
        self.points = self.rng.random((n, 2)) * [8, 1]
        self.tree = h2.Tree.from_points(self.points, options=OPTIONS)
        phase = np.exp(1j * self.points[:, 0]) if dtype is complex else np.ones(n)
        self.dense = np.exp(-cdist(self.points, self.points)) * np.outer(phase, phase.conj()) + np.eye(n)
        if general:
            self.dense *= (1 + self.points[:, :1]) * phase[:, None]
            self.dense[0, 0] -= 50
        self.matrix = h2.Matrix.from_entries(self.entries, self.tree, options=OPTIONS,
                                             symmetry="general" if general else "hermitian")

    def entries(self, i, j):
        return self.dense[np.ix_(i, j)]

    def random(self, *shape):
        return random(self.rng, self.dtype, *shape)


def poisson(m):
    """The five-point matrix of an m × m grid, and its points."""
    line = scipy.sparse.diags([-1., 2., -1.], [-1, 0, 1], (m, m))
    return scipy.sparse.kronsum(line, line, "csr"), np.indices((m, m)).reshape(2, -1).T


class Case(unittest.TestCase):
    def assert_close(self, computed, expected, tolerance=1e-8):
        computed = computed.toarray() if isinstance(computed, h2.Matrix) else computed
        self.assertIs(type(computed), np.ndarray)
        self.assertEqual(computed.shape, expected.shape)
        self.assertEqual(np.iscomplexobj(computed), np.iscomplexobj(expected))
        self.assertLessEqual(np.linalg.norm(computed - expected), tolerance * np.linalg.norm(expected))

    def assert_all_raise(self, exception, *calls):
        for number, call in enumerate(calls):
            with self.subTest(number), self.assertRaises(exception):
                call()
