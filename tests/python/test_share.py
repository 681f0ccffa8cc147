"""A matrix on several processes, for which threads stand in."""
import threading
import unittest
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import h2arith

POINTS = np.random.default_rng(1).random((700, 2))
OWNED = np.split(np.arange(len(POINTS)), [300, 300])
GAPS = np.linalg.norm(POINTS[:, None] - POINTS, axis=2)


def on_all(a, work):
    """The results of work(share, owned rows) on each process."""
    barrier, letters = threading.Barrier(len(OWNED), timeout=60), {}

    def process(me):
        def alltoall(outgoing):
            letters[me] = outgoing
            barrier.wait()
            arrived = [letters[q][me] for q in range(len(OWNED))]
            barrier.wait()
            return arrived

        options = h2arith.Options(tolerance=1e-9, leaf_size=16, threads=1)
        return work(h2arith.Share(lambda i, j: a[np.ix_(i, j)], POINTS[OWNED[me]], alltoall, len(OWNED), me,
                                  dtype=a.dtype, options=options), OWNED[me])

    with ThreadPoolExecutor(len(OWNED)) as pool:
        return list(pool.map(process, range(len(OWNED))))


class Shares(unittest.TestCase):
    def test_products_agree_with_the_dense_matrix(self):
        x = np.cos(np.arange(2.0 * len(POINTS))).reshape(-1, 2)
        for a in np.exp(-GAPS) * (1 + POINTS[:, 0]), np.exp((3j - 1) * GAPS) * (1 + POINTS[:, 0]):
            results = on_all(a, lambda s, own: (s.apply(x[own, 0]), s.apply(x[own], "H")))
            plain, adjoint = (np.concatenate(parts) for parts in zip(*results))
            np.testing.assert_allclose(plain, a @ x[:, 0], atol=1e-6)
            np.testing.assert_allclose(adjoint, a.conj().T @ x, atol=1e-6)

    def test_the_subdomains_tile_the_rows(self):
        results = on_all(np.exp(-GAPS), lambda s, _: (s.rows(), s.rows(([0, 0], [0.5, 0.5])), s.report))
        rows, in_box, reports = zip(*results)
        self.assertEqual(sorted(np.concatenate(rows)), list(range(len(POINTS))))
        self.assertEqual(sorted(np.concatenate(in_box)), list(np.flatnonzero((POINTS <= 0.5).all(axis=1))))
        self.assertEqual([report["peers"] for report in reports], [2, 2, 2])

    def test_a_faulty_exchange_raises(self):
        with self.assertRaisesRegex(h2arith.ArgumentError, "alltoall must return"):
            h2arith.Share(lambda i, j: GAPS[np.ix_(i, j)], POINTS, lambda _: [], 1, 0)


unittest.main()
