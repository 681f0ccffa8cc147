"""The ABI check fails on each kind of break, and passes additions."""
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from support.header import ROOT

# A header, the library's source, its version script, and the linker's flag.
RELEASE = [
    (ROOT / "include/h2arith.h").read_text(encoding="utf-8"),
    "void h2_first(void) {} void h2_second(void) {}",
    (ROOT / "capi/exports.map").read_text(),
    "-Wl,-soname,libh2arith.so.1",
]


@unittest.skipUnless(shutil.which("abidiff"), "abidiff is not installed")
class AbiCheck(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.assertEqual(self.run_tool("renew", RELEASE).returncode, 0)

    def run_tool(self, action, release):
        for name, text in zip(["h2arith.h", "library.c", "exports.map"], release):
            (self.folder / name).write_text(text, encoding="utf-8")
        subprocess.run(["cc", "-shared", "library.c", "-Wl,--version-script=exports.map", release[3]],
                       cwd=self.folder, check=True)
        return subprocess.run([sys.executable, ROOT / ".ci/abi.py", action, "a.out", "--header=h2arith.h",
                               "--baseline=."], cwd=self.folder, stdout=subprocess.PIPE, text=True)

    def check(self, old, new):
        changed = [text.replace(old, new) for text in RELEASE]
        self.assertNotEqual(changed, RELEASE)
        return self.run_tool("check", changed)

    def test_additions_pass(self):
        for old, new in [("H2_RIGHT = 1", "H2_RIGHT = 1, H2_BOTH = 2"),
                         ("H2_API void h2_tree_destroy(", "void h2_new(int n); void h2_tree_destroy("),
                         ("void h2_second", "void h2_third(void) {} void h2_second")]:
            with self.subTest(new):
                self.assertEqual(self.check(old, new).returncode, 0)

    def test_breaks_fail_and_are_named(self):
        for old, new, named in [("H2_RIGHT = 1", "H2_RIGHT = 2", "H2_RIGHT"),
                                (", H2_RIGHT = 1", "", "H2_RIGHT"),
                                ("int32_t threads", "int64_t threads", "h2_options_set_threads"),
                                ("double eta", "int64_t eta", "h2_options_set_eta"),
                                ("int64_t* rank", "int32_t* rank", "h2_matrix_rank"),
                                ("double eta", "double eta, int32_t more", "h2_options_set_eta"),
                                ("_size(const h2_tree_t", "_size(const h2_matrix_t", "h2_tree_size"),
                                ("double fraction", "float fraction", "h2_options_set_progress"),
                                ("void h2_second(void) {}", "", "h2_second"),
                                ("H2ARITH_1", "H2ARITH_2", "h2_first"),
                                ("-soname,libh2arith.so.1", "-soname,libh2arith.so.2", "SONAME")]:
            with self.subTest(f"{old} -> {new}"):
                result = self.check(old, new)
                self.assertEqual(result.returncode, 1)
                self.assertIn(named, result.stdout)
