"""Python code inside the library's calls: exceptions, progress and signals."""
import dataclasses
import itertools
import os
import signal
import subprocess
import sys
import threading
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from problems import OPTIONS, Case, Problem

import h2arith as h2


class Refusal(Exception):
    pass


def failing_at(count, function, exception):
    calls = itertools.count()

    def failing(*arguments):
        if next(calls) >= count:
            failing.failures += 1
            raise exception
        return function(*arguments)

    failing.failures = 0
    return failing


class Exceptions(Case):
    def test_the_functions_own_exception_arrives(self):
        p = Problem(float)
        for count, exception in (0, Refusal()), (20, Refusal()), (5, SystemExit(3)), (5, StopIteration()):
            entries = failing_at(count, p.entries, exception)
            with self.assertRaises(type(exception)) as caught:
                h2.Matrix.from_entries(entries, p.tree, dtype=float)
            self.assertIs(caught.exception, exception)
            self.assertEqual(entries.failures, 1)

    def test_it_arrives_from_and_on_other_threads(self):
        p = Problem(complex, n=600)
        options = dataclasses.replace(OPTIONS, threads=2, concurrent_callbacks=True)
        self.assert_close(h2.Matrix.from_entries(p.entries, p.tree, options=options), p.dense)

        def build():
            h2.Matrix.from_entries(failing_at(200, p.entries, Refusal()), p.tree, options=options)
        self.assertRaises(Refusal, build)
        with ThreadPoolExecutor() as pool:
            self.assertRaises(Refusal, pool.submit(build).result)

    def test_wrong_blocks_are_refused(self):
        p = Problem(float)
        for exception, entries in [(h2.ArgumentError, lambda i, j: None),
                                   (h2.ArgumentError, lambda i, j: p.entries(j, i)),
                                   (h2.ArgumentError, lambda i, j: p.entries(i[:1], j)),
                                   (TypeError, lambda i, j: 1j * p.entries(i, j)),
                                   (h2.NotFiniteError, lambda i, j: np.nan * p.entries(i, j))]:
            self.assertRaises(exception, h2.Matrix.from_entries, entries, p.tree, dtype=float)

    def test_a_function_may_keep_its_lists_and_call_the_library(self):
        p, kept = Problem(float), []

        def entries(i, j):
            kept.append((i, list(i), threading.get_ident()))
            return p.matrix.entries(i, j)
        self.assert_close(h2.Matrix.from_entries(entries, p.tree, tolerance=1e-9), p.dense)
        self.assertTrue(all(list(i) == copy and thread == threading.get_ident() for i, copy, thread in kept))

    def test_progress_reports_and_cancels(self):
        p, reports = Problem(float), []
        h2.cholesky(p.matrix, options=h2.Options(progress=lambda *report: reports.append(report) or True))
        self.assertEqual((reports[0], reports[-1]), (("factor", 0), ("factor", 1)))
        before = p.matrix.toarray()
        cancelling = h2.Options(progress=failing_at(1, lambda *_: None, Refusal()))
        self.assertRaises(Refusal, p.matrix.add_product, p.matrix, p.matrix, options=cancelling)
        self.assert_close(p.matrix, before, 0)

    def test_a_matrix_in_use_cannot_change(self):
        a = Problem(float).matrix
        self.assertRaises(RuntimeError, h2.lu, a, options=h2.Options(progress=lambda *_: a.scale(2)))
        self.assertRaises(RuntimeError, a.recompress, options=h2.Options(progress=lambda *_: a.norm()))
        a.recompress()


def processor_seconds(process):
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


class Signals(Case):
    """Signals are timed by the processor's clock, so that they come during the call on a busy machine too."""

    def test_a_handlers_exception_cancels_and_changes_nothing(self):
        def refuse(*_):
            raise Refusal

        def progress(_, fraction):
            if not fractions:
                signal.setitimer(signal.ITIMER_PROF, 0.005)
            fractions.append(fraction)

        signal.signal(signal.SIGPROF, refuse)
        a = h2.Matrix.from_kernel("exponential", np.random.default_rng(1).random((4000, 2)), shift=1)
        x, hook, options = np.ones(4000), sys.unraisablehook, h2.Options(progress=progress, threads=1)
        before = a @ x
        for work in lambda: h2.lu(a, options=options), lambda: a.add_product(a, a, options=options):
            fractions = []
            self.assertRaises(Refusal, work)
            self.assertLess(max(fractions), 1)
            self.assertIs(sys.unraisablehook, hook)
        self.assert_close(a @ x, before, 0)

    def test_ctrl_c_ends_a_script_that_has_no_callback(self):
        script = """if True:
            import signal, numpy, h2arith as h2
            signal.signal(signal.SIGINT, signal.default_int_handler)  # A test runner may ignore it.
            tree = h2.Tree.from_points(numpy.random.default_rng(1).random((10000, 3)))
            print(flush=True)
            h2.Matrix.from_kernel("exponential", tree, tolerance=1e-8)"""
        with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                              text=True) as child:
            child.stdout.readline()
            start = processor_seconds(child)
            while child.poll() is None and processor_seconds(child) < start + 0.05:
                time.sleep(0.01)
            child.send_signal(signal.SIGINT)
            errors = child.stderr.read()
        self.assertEqual(child.returncode, -signal.SIGINT)
        self.assertIn("in guarded", errors)  # It was raised inside the call, not after it.
        self.assertNotIn("Exception ignored", errors)
        self.assertEqual(errors.splitlines()[-1].strip(": "), "KeyboardInterrupt")


unittest.main()
