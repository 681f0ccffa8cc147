"""Factorizations and iterations, alone and inside SciPy's solvers."""
import itertools
import tempfile
import unittest
from pathlib import Path

import numpy as np
import scipy.sparse.linalg as sla
from problems import Case, Problem, poisson, random

import h2arith as h2

KINDS = list(itertools.product((float, complex), (h2.cholesky, h2.lu)))
OPS = {"N": lambda a: a, "T": lambda a: a.T, "H": lambda a: a.conj().T}


def factored(**options):
    for dtype, method in KINDS:
        p = Problem(dtype, general=method is h2.lu)
        yield p, method(p.matrix, **options)


class Factors(Case):
    def test_the_layered_schedule(self):
        options = h2.Options(tolerance=1e-12, schedule="layered", threads=2, profiling=True)
        for p, f in factored(options=options):
            self.assertLessEqual(h2.last_profile().critical_path, h2.last_simulated_time())
            self.assert_close(f.lower @ (f.upper @ np.eye(p.n)), p.dense)
            self.assertFalse(f.is_triangular)
            self.assertRaisesRegex(h2.ArgumentError, "H2_LAYERED", f.inverse)

    def test_solves_and_parts(self):
        for (p, f), (_, method) in zip(factored(), KINDS):
            self.assertEqual((f.shape, f.dtype, f.kind), (p.dense.shape, p.dtype, method.__name__))
            self.assertTrue(0 < f.nbytes < 2 * p.dense.nbytes)
            lower, upper = f.lower @ np.eye(p.n), f.upper @ np.eye(p.n)
            self.assert_close(lower @ upper, p.dense)
            for b in p.random(p.n), random(p.rng, complex, p.n, 3):
                kept = b.copy()
                for (solver, dense), trans in itertools.product([(f, p.dense), (f.lower, lower),
                                                                 (f.upper, upper)], OPS):
                    self.assert_close(solver.solve(b, trans), np.linalg.solve(OPS[trans](dense), b))
                self.assert_close(f @ b, np.linalg.solve(p.dense, b))
                self.assert_close(b.T @ f, b.T @ np.linalg.inv(p.dense))
                self.assert_close(f.lower.H @ b, lower.conj().T @ b)
                self.assert_close(b, kept, 0)

    def test_solves_for_a_matrix(self):
        for p, f in factored():
            y = h2.Matrix.from_kernel("gaussian", p.tree, dtype=p.dtype, tolerance=1e-11)
            dense = y.toarray()
            for trans in OPS:
                inverse = np.linalg.inv(OPS[trans](p.dense))
                self.assert_close(f.solve(y, trans), inverse @ dense)
                self.assert_close(f.solve(y, trans, side="right"), dense @ inverse)
            self.assert_close(f.lower.solve(p.matrix), f.upper @ np.eye(p.n))
            self.assert_close(y, dense, 0)

    def test_blocks_cover_the_parts(self):
        for p, f in factored():
            order = p.tree.order
            for part in f.lower, f.upper:
                rest = part @ np.eye(p.n)
                for block in part.blocks():
                    rest[np.ix_(order[block.rows], order[block.columns])] = 0
                self.assertFalse(rest.any())
            self.assertTrue(all(block.rows.start >= block.columns.start for block in f.lower.blocks()))

    def test_determinants(self):
        for p, f in factored():
            sign, log_abs = np.linalg.slogdet(p.dense)
            np.testing.assert_allclose(f.slogdet(), (sign, log_abs), rtol=1e-8)
            self.assertEqual(f.logdet(), f.slogdet()[1])

    def test_samples_have_the_covariance(self):
        for dtype in float, complex:
            p, count = Problem(dtype, n=40), 20000
            f = h2.cholesky(p.matrix)
            x = f.sample(count, rng=1)
            self.assert_close(x @ x.conj().T / count, p.dense, 0.06)  # 1.5 times the expected error
            self.assert_close(f.sample(rng=2), f.sample(rng=np.random.default_rng(2)), 0)
            self.assertEqual(f.sample().shape, (p.n,))
            self.assertRaises(h2.ArgumentError, h2.lu(p.matrix).sample)

    def test_a_loaded_factor_gives_the_same_bits(self):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "factor.h2"
            for p, f in factored():
                f.save(path)
                loaded, b = h2.Factor.load(path), p.random(p.n)
                self.assertEqual((loaded.shape, loaded.dtype, loaded.kind), (f.shape, f.dtype, f.kind))
                self.assertEqual(loaded.slogdet(), f.slogdet())
                self.assertEqual(list(loaded.tree.order), list(p.matrix.trees[0].order))
                self.assert_close(loaded @ b, f @ b, 0)
                self.assert_close(loaded.solve(p.matrix), np.eye(p.n, dtype=p.dtype))
            self.assertRaises(h2.FormatError, h2.Matrix.load, path)
            self.assertRaises(h2.FileError, f.save, Path(folder) / "absent" / "factor.h2")

    def test_failures_are_numpy_errors(self):
        p = Problem(float)
        self.assertRaises(h2.NotPositiveError, h2.cholesky, -p.matrix)
        self.assertRaises(h2.NotSymmetricError, h2.cholesky, Problem(float, general=True).matrix)
        self.assertRaises(h2.SingularError, h2.lu, h2.Matrix.from_sparse(np.ones((2, 2))))
        self.assertRaises(np.linalg.LinAlgError, h2.cholesky, -p.matrix)
        f, b = h2.cholesky(p.matrix), np.ones(p.n)
        self.assert_all_raise(h2.ArgumentError, lambda: f.solve(b[1:]), lambda: f.solve(b, "C"),
                              lambda: f.solve(b, side="right"), lambda: h2.cg(p.matrix, b[1:]),
                              lambda: h2.cg(p.matrix, b, x0=b[1:]), lambda: h2.cg(p.matrix, b, max_steps=-1))
        self.assert_all_raise(TypeError, lambda: h2.lu(p.dense), lambda: h2.cg(p.matrix, b, f.lower),
                              lambda: h2.cg(p.matrix, 1j * b), lambda: f.solve(Problem(complex).matrix))


class Iterations(Case):
    def test_the_librarys_own(self):
        for p, f in factored(tolerance=1e-2):
            exact = np.linalg.norm(np.eye(p.n) - f @ p.dense, 2)
            self.assertTrue(exact / 2 <= f.error(p.matrix) <= 1.001 * exact)
            solve, b = h2.cg if f.kind == "cholesky" else h2.gmres, p.random(p.n)
            x, steps, residual = solve(p.matrix, b, f, rtol=1e-10)
            self.assert_close(p.dense @ x, b)
            self.assertTrue(residual <= 1e-10 and 1 < steps < 30)
            self.assertEqual(solve(p.matrix, b, x0=x).steps, 0)
            with self.assertRaises(h2.NoConvergenceError) as caught:
                solve(p.matrix, b, f, max_steps=1)
            best = caught.exception.best
            self.assertEqual(best.steps, 1)
            self.assertAlmostEqual(best.residual, np.linalg.norm(b - p.dense @ best.x) / np.linalg.norm(b))

    def test_scipys_solvers_take_a_and_m(self):
        for p, f in factored(tolerance=1e-4):
            b = p.random(p.n)
            solvers = [sla.gmres, sla.lgmres, sla.bicg, sla.bicgstab, sla.cgs, sla.gcrotmk]
            for solve in solvers + [sla.cg] * (f.kind == "cholesky"):
                with self.subTest(solver=solve.__name__, dtype=p.dtype, kind=f.kind):
                    x, info = solve(p.matrix, b, M=f, atol=0, maxiter=4)
                    self.assertEqual(info, 0)
                    self.assert_close(p.dense @ x, b, 1e-4)
            self.assert_close(p.dense @ sla.lsqr(f @ p.matrix, f @ b, atol=1e-12, btol=1e-12)[0], b)

    def test_a_factor_serves_a_scipy_matrix(self):
        a, points = poisson(30)
        f = h2.cholesky(h2.Matrix.from_sparse(a, points), tolerance=1e-12)
        x, info = sla.cg(a, a @ np.ones(900), M=f, atol=0, maxiter=2)
        self.assertEqual(info, 0)
        self.assert_close(x, np.ones(900))
        smallest = sla.eigsh(a, 1, sigma=0, OPinv=f, v0=x, return_eigenvectors=False)
        self.assert_close(smallest, np.array([8 * np.sin(np.pi / 62)**2]))


unittest.main()
