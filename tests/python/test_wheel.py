"""The wheel builds offline, and works away from the checkout and its build."""
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from header import ROOT

SOURCE = ROOT / "capi/python"
USE = """import h2arith as h2, importlib.metadata
assert importlib.metadata.version("h2arith") == h2.__version__
assert abs(h2.lu(h2.Matrix.from_sparse([[2, 1], [0, 4]]), tolerance=1e-12).solve([3, 4]) - 1).max() < 1e-14
print(h2.library_path)"""


class Wheel(unittest.TestCase):
    def python(self, *arguments, status=0, **variables):
        inherited = {name: value for name, value in os.environ.items()
                     if name not in ("PYTHONPATH", "H2ARITH_LIBRARY", "LD_LIBRARY_PATH")}
        result = subprocess.run([sys.executable, *arguments], env=inherited | variables, cwd=self.folder,
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        self.assertEqual(result.returncode, status, result.stdout)
        return result.stdout

    def test_build_install_and_use(self):
        self.folder = Path(tempfile.mkdtemp()).resolve()
        self.addCleanup(shutil.rmtree, self.folder)
        pip, before = ["-m", "pip", "--isolated", "--no-cache-dir"], set(SOURCE.rglob("*"))
        self.python(*pip, "wheel", "--no-index", "--no-deps", "--no-build-isolation", SOURCE,
                    H2ARITH_LIBRARY=os.environ["H2ARITH_LIBRARY"])
        self.assertEqual(set(SOURCE.rglob("*")), before)
        wheel, = self.folder.glob("h2arith-*-py3-none-linux_*.whl")
        self.python(*pip, "install", "--no-index", "--no-deps", "--no-compile", "--target", "site", wheel)

        library = self.folder / "site/h2arith/libh2arith.so.1"
        self.assertTrue(library.with_name("py.typed").exists())
        self.assertEqual(self.python("-c", USE, PYTHONPATH="site").strip(), str(library))
        self.assertRegex(self.python("-c", USE, status=1, PYTHONPATH="site", H2ARITH_LIBRARY="/absent.so"),
                         "ImportError: .*/absent.so.*H2ARITH_LIBRARY")


unittest.main()
