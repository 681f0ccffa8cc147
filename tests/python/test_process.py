"""Living in one process with NumPy: memory, threads and BLAS."""
import ctypes
import gc
import os
import subprocess
import sys
import unittest
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from problems import Case, Problem

import h2arith as h2


def allocated():
    """The bytes that malloc has handed out."""
    class Statistics(ctypes.Structure):
        _fields_ = [(name, ctypes.c_size_t) for name in
                    "arena ordblks smblks hblks hblkhd usmblks fsmblks uordblks fordblks keepcost".split()]

    mallinfo2 = ctypes.CDLL(None).mallinfo2
    mallinfo2.restype = Statistics
    statistics = mallinfo2()
    return statistics.hblkhd + statistics.uordblks


class Process(Case):
    def test_handles_free_themselves_without_the_collector(self):
        p = Problem(float, n=400)

        def refuse(*_):
            raise LookupError

        def work():
            a = p.matrix.copy()
            for method in h2.cholesky, h2.lu:
                method(a.T).lower.solve(np.ones(p.n))
            for failing in (lambda: h2.lu(a, options=h2.Options(progress=refuse)), lambda: h2.cholesky(-a),
                            lambda: h2.cg(a, np.ones(p.n), max_steps=1)):
                try:
                    failing()
                except (LookupError, h2.Error):
                    continue
                self.fail()

        gc.disable()
        self.addCleanup(gc.enable)
        work()
        before = allocated()
        kept = p.matrix.copy()
        self.assertGreater(allocated() - before, kept.nbytes / 2)
        del kept
        for _ in range(8):
            work()
        self.assertLess(allocated() - before, p.matrix.nbytes)

    def test_parts_outlive_their_owners(self):
        p = Problem(float)
        dense, view, lower = p.dense, p.matrix.T, h2.cholesky(p.matrix).lower
        del p
        gc.collect()
        self.assert_close(lower @ (lower.H @ np.eye(len(dense))), view @ np.eye(len(dense)))

    def test_threads_share_handles(self):
        p = Problem(complex)
        f, b = h2.cholesky(p.matrix), p.random(p.n, 8)
        with ThreadPoolExecutor(4) as pool:
            for x in pool.map(lambda _: h2.lu(p.matrix) @ (p.matrix @ (p.matrix @ (f @ b))), range(8)):
                self.assert_close(x, b)

    def test_numpys_blas_runs_alongside_with_its_own_threads(self):
        script = """if True:
            import ctypes, threading, numpy as np
            x = np.random.default_rng(1).random((300, 300))
            square, blas = x @ x, ctypes.CDLL("libopenblas.so.0")
            threads = blas.openblas_get_num_threads()
            import h2arith as h2
            def kernel(p, q):
                assert blas.openblas_get_num_threads() == threads
                return np.exp(p @ q.T)
            def work():
                a = h2.Matrix.from_kernel(kernel, x[:, :2], shift=1, tolerance=1e-10)
                results.append(h2.lu(a).solve(x))
            results, worker = [], threading.Thread(target=work)
            worker.start()
            for _ in range(10):
                assert (x @ x == square).all()
            worker.join()
            assert np.allclose((kernel(x[:, :2], x[:, :2]) + np.eye(300)) @ results[0], x, atol=1e-6)"""
        result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True,
                                env=os.environ | {"OPENBLAS_NUM_THREADS": "2"})
        self.assertEqual((result.returncode, result.stdout, result.stderr), (0, "", ""))


unittest.main()
