"""solve, Solver and ldl, against dense algebra."""
import copy
import dataclasses
import gc
import pickle
import signal
import tempfile
import unittest
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import scipy.sparse as sp
from problems import Case, Problem, poisson, random
from scipy.sparse.linalg import eigsh, spsolve

import h2arith as h2

RNG = np.random.default_rng(1)
LAPLACE, POINTS = poisson(14)
N = LAPLACE.shape[0]
IDENTITY = sp.identity(N, format="csr")
DRIFT = sp.diags([0.3, -0.3], [-1, 1], (N, N))
SADDLE = sp.bmat([[LAPLACE, IDENTITY[::3].T], [IDENTITY[::3], None]], "csr")
NEUMANN = LAPLACE - sp.diags(LAPLACE @ np.ones(N))


def exact(a, b):
    return np.linalg.solve(a.toarray(), b)


class Refusal(Exception):
    pass


class Solve(Case):
    def test_every_format_and_type(self):
        b = random(RNG, float, N)
        x = exact(LAPLACE, b)
        for form in "csr", "csc", "coo", "bsr", "dia", "lil", "dok":
            self.assert_close(h2.solve(LAPLACE.asformat(form), b), x, 1e-13)
            self.assert_close(h2.solve(sp.csr_array(LAPLACE).asformat(form), b), x, 1e-13)
        for dtype in np.int8, np.int64, np.float32, np.longdouble:
            self.assert_close(h2.solve(LAPLACE.astype(dtype), list(b)), x, 1e-13)
        self.assert_close(h2.solve(LAPLACE.astype(np.complex64), b), x + 0j, 1e-13)
        self.assert_close(h2.solve(LAPLACE.toarray(), b), x, 1e-13)
        self.assertEqual(h2.solve(sp.csr_matrix((0, 0)), np.zeros(0)).shape, (0,))

    def test_results_have_the_form_of_spsolves(self):
        b = random(RNG, float, N, 3)
        for given in b, b[:, :1], b[::-1, 1], sp.csc_matrix(b[:, :1]), b + 2j * b[::-1]:
            self.assert_close(h2.solve(LAPLACE, given), spsolve(LAPLACE, given), 1e-13)
        x = h2.solve(LAPLACE, sp.coo_matrix(b))
        self.assertIsInstance(x, sp.csc_matrix)
        self.assert_close(x.toarray(), exact(LAPLACE, b), 1e-13)

    def test_a_matrix_and_its_transpose(self):
        p = Problem(complex, general=True)
        b = p.random(p.n)
        for a in p.matrix, p.matrix.H:
            self.assert_close(h2.solve(a, b, tolerance=1e-3), exact(a, b), 1e-12)

    def test_points_of_unknowns_or_of_nodes(self):
        a = sp.kron(LAPLACE, [[2, 1], [1, 2]])
        b = random(RNG, float, 2 * N)
        x = h2.solve(a, b, POINTS)
        self.assert_close(x, exact(a, b), 1e-13)
        self.assert_close(h2.solve(a, b, np.repeat(POINTS, 2, axis=0)), x, 0)

    def test_singular_systems(self):
        x = random(RNG, float, N)
        s = h2.Solver(NEUMANN)
        y = s.solve(NEUMANN @ x)
        self.assert_close(y - y.mean(), x - x.mean(), 1e-12)
        self.assertLess(abs(y.mean()), 1e-8)  # the least norm
        self.assertEqual(s.report.nullity, 1)
        self.assertRaisesRegex(h2.SingularError, "no solution", s.solve, np.ones(N))

    def test_misuse(self):
        b, s = np.ones(N), h2.Solver(LAPLACE)
        self.assert_all_raise(
            h2.ArgumentError, lambda: h2.solve(LAPLACE[1:], b), lambda: h2.solve(LAPLACE, b[1:]),
            lambda: h2.solve(LAPLACE, 1.0), lambda: h2.solve(LAPLACE, b, POINTS[1:]),
            lambda: h2.solve(LAPLACE, b, POINTS[:0]), lambda: h2.solve(LAPLACE, b, 1e-8),
            lambda: h2.solve(LAPLACE, b, rtol=-1), lambda: h2.solve(LAPLACE, b, rtol=np.nan),
            lambda: h2.Solver(LAPLACE, solves=0), lambda: h2.Solver(h2.Matrix.from_sparse(LAPLACE), POINTS),
            lambda: s.solve(b, "C"), lambda: s.update(SADDLE))
        self.assert_all_raise(
            TypeError, lambda: h2.solve(LAPLACE, ["b"] * N), lambda: h2.solve(LAPLACE, b, rtol=1j),
            lambda: h2.Solver(LAPLACE, solves=1.5), lambda: h2.Solver(LAPLACE, options={}),
            lambda: s.update(1j * LAPLACE), lambda: pickle.dumps(s), lambda: copy.copy(s))
        self.assert_all_raise(h2.NotFiniteError, lambda: s.solve(np.nan * b),
                              lambda: s.update(np.inf * LAPLACE), lambda: h2.Solver(np.nan * LAPLACE))
        self.assert_close(s.solve(b), exact(LAPLACE, b), 1e-13)


class Solver(Case):
    def test_methods_transposes_and_columns(self):
        for method, a in [("cholesky", LAPLACE), ("cholesky", LAPLACE + IDENTITY + 1j * DRIFT),
                          ("ldl", SADDLE), ("ldl", LAPLACE - (1 + 0.1j) * IDENTITY), ("lu", LAPLACE + DRIFT),
                          ("lu", (1j * LAPLACE + DRIFT).tocsr()[RNG.permutation(N)])]:
            with self.subTest(method=method, dtype=a.dtype):
                s, b = h2.Solver(a, solves=5), random(RNG, complex, a.shape[0], 5)
                for trans, op in ("N", a), ("T", a.T), ("H", a.conj().T):
                    self.assert_close(s.solve(b, trans), exact(op, b), 1e-12)
                self.assert_close(s @ b[:, 0], exact(a, b[:, 0]), 1e-12)
                self.assert_close(s.T @ b, exact(a.T, b), 1e-12)
                self.assert_close(b.T @ s, exact(a.T, b).T, 1e-12)
                self.assertEqual((s.report.method, s.factor.kind), (method, method))

    def test_the_report_is_true(self):
        a, points = poisson(60)
        b = random(RNG, float, a.shape[0])
        s = h2.Solver(a, points, rtol=1e-5, tolerance=1e-2)
        self.assertEqual((s.report.steps, s.report.residual), (0, 0))
        x, report = s.solve(b), s.report
        r = b - a @ x
        self.assertAlmostEqual(report.residual / (np.linalg.norm(r) / np.linalg.norm(b)), 1, 3)
        self.assertAlmostEqual(report.backward_error / max(abs(r) / (abs(a) @ abs(x) + abs(b))), 1, 3)
        self.assertLessEqual(max(report.residual, report.backward_error), 1e-5)
        error = max(abs(x - spsolve(a, b))) / max(abs(x))
        self.assertLess(abs(np.log10(report.forward_error / error)), 2)
        self.assertEqual((report.attempts, report.replaced_pivots, report.nullity), (1, 0, 0))
        self.assertAlmostEqual(report.tolerance, 1e-2)
        self.assertGreater(report.steps, 1)
        self.assertGreater(report.memory, s.factor.nbytes)
        self.assertRaises(dataclasses.FrozenInstanceError, setattr, report, "steps", 0)

    def test_a_missed_goal_keeps_the_best(self):
        b = random(RNG, complex, N)
        with self.assertRaises(h2.NoConvergenceError) as caught:
            h2.solve(LAPLACE, b, rtol=1e-20)
        self.assert_close(caught.exception.best.x, exact(LAPLACE, b), 1e-13)

    def test_update_keeps_the_tree_of_the_same_pattern(self):
        a, b = LAPLACE.astype(complex), random(RNG, complex, N)
        s = h2.Solver(a, POINTS)
        a.data *= 1 + RNG.random(a.nnz) / 10
        for new, is_kept in (a, True), (LAPLACE.tocoo(), True), (LAPLACE @ LAPLACE, False):
            tree, dtype = s._tree, new.dtype
            s.update(new)
            self.assertEqual((s._tree is tree, new.dtype), (is_kept, dtype))
            self.assert_close(s.solve(b), exact(new, b), 1e-11)
        s.update(h2.Matrix.from_sparse(a).T)
        self.assert_close(s.solve(b), exact(a.T, b), 1e-12)

    def test_it_serves_arpack(self):
        a, points = poisson(40)
        for sigma in 0, 1.2345:
            s = h2.Solver(a - sigma * sp.identity(a.shape[0]), points, solves=100)
            values, modes = eigsh(a, 6, sigma=sigma, OPinv=s, v0=random(RNG, float, a.shape[0]))
            self.assertLess(max(np.linalg.norm(a @ modes - modes * values, axis=0) / values), 1e-9)

    def test_threads_take_turns(self):
        s, b = h2.Solver(LAPLACE), random(RNG, float, 40, N)
        with ThreadPoolExecutor(4) as pool:
            self.assert_close(np.array(list(pool.map(s.solve, b))), exact(LAPLACE, b.T).T, 1e-13)

    def test_its_last_reference_frees_it(self):
        gc.disable()
        self.addCleanup(gc.enable)
        s = h2.Solver(LAPLACE)
        s.solve(np.ones(N))
        handle = weakref.ref(s._handle)
        del s
        self.assertIsNone(handle())

    def test_progress_cancels_any_call_and_the_solver_lives_on(self):
        def progress(phase, _):
            if phase in refused:
                raise Refusal

        refused, b = [], np.ones(N)
        s = h2.Solver(LAPLACE, options=h2.Options(progress=progress))
        gc.collect()
        refused = ["factor", "iteration"]
        self.assert_all_raise(Refusal, lambda: s.solve(b), lambda: s.update(2 * LAPLACE),
                              lambda: h2.Solver(LAPLACE, options=h2.Options(progress=progress)))
        refused = []
        self.assert_close(s.solve(b), exact(LAPLACE, b), 1e-13)

    def test_a_signal_cancels_the_iteration_of_a_solver_from_another_thread(self):
        def refuse(*_):
            raise Refusal

        a, points = poisson(100)
        with ThreadPoolExecutor() as pool:
            s = pool.submit(h2.Solver, a, points, tolerance=1e-2).result()
        b = np.asfortranarray(random(RNG, float, a.shape[0], 400))
        signal.signal(signal.SIGPROF, refuse)
        signal.setitimer(signal.ITIMER_PROF, 0.1)
        self.assertRaises(Refusal, s.solve, b)
        self.assertEqual(s.report.steps, 0)  # That solve never ended.


class Coupled(Case):
    def test_an_exact_operator(self):
        a = LAPLACE + 0.05 * DRIFT
        s, b = h2.Solver(LAPLACE), random(RNG, float, N, 3)
        s.set_operator(a)
        self.assert_close(s.solve(b), exact(a, b))
        self.assert_close(s.solve(b, "T"), exact(a.T, b))
        s.set_operator(1j * a)
        self.assertRaisesRegex(TypeError, "complex", s.solve, b)
        self.assertRaises(h2.ArgumentError, s.set_operator, np.eye(3))
        s.set_operator(None)
        self.assert_close(s.solve(b), exact(LAPLACE, b))

    def test_a_sum_at_some_indices(self):
        rows, columns = RNG.permutation(N)[:30], RNG.permutation(N)[:20]
        b = h2.Matrix.from_kernel("gaussian", RNG.random((20, 2)), RNG.random((30, 2)), tolerance=1e-13)
        a, truth = h2.Matrix.from_sparse(LAPLACE), LAPLACE.toarray()
        a.add_at(rows, columns, b.T, 2, tolerance=1e-13)
        truth[np.ix_(rows, columns)] += 2 * (b @ np.eye(30)).T
        self.assert_close(a @ np.eye(N), truth)
        self.assertRaisesRegex(h2.ArgumentError, "shape", a.add_at, rows, columns, b)


class Ldl(Case):
    def test_inertia(self):
        for a in SADDLE, LAPLACE, LAPLACE - 1.3 * IDENTITY + 1j * DRIFT:
            values = np.linalg.eigvalsh(a.toarray())
            self.assertEqual(h2.ldl(a).inertia(), (sum(values < 0), 0, sum(values > 0)))

    def test_a_loaded_factor_is_not_taken_for_choleskys(self):
        path = self.enterContext(tempfile.TemporaryDirectory()) + "/factor"
        h2.ldl(h2.Matrix.from_sparse(SADDLE), tolerance=1e-12).save(path)
        f, b = h2.Factor.load(path), np.ones(SADDLE.shape[0])
        self.assertEqual((f.kind, f.inertia().negative), ("ldl", SADDLE.shape[0] - N))
        self.assert_close(f.solve(b), exact(SADDLE, b))
        self.assertRaisesRegex(h2.ArgumentError, "LDL", f.sample)

    def test_refusals(self):
        self.assertRaises(h2.NotSymmetricError, h2.ldl, LAPLACE + DRIFT)
        for f in h2.cholesky(LAPLACE), h2.lu(LAPLACE), h2.ldl(LAPLACE + 1j * IDENTITY):
            self.assertRaises(h2.ArgumentError, f.inertia)


unittest.main()
