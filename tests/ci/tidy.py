"""Pasting files together for clang-tidy loses no finding, adds none, and keeps their places."""
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from support.header import ROOT

CLEAN = "#include <stdint.h>\nnamespace {\nint32_t twin() { return 1; }\n}\n"
FILES = {
    "a.cpp": CLEAN,
    "b.cpp": CLEAN + "int* b = 0;\n",
    "c.cpp": '#include <stdint.h>\n#include "src/c.hpp"\nnamespace n { int unused; }\nusing n::unused;\n',
    "src/c.hpp": "#pragma once\ninline int* c() { return 0; }\n",
    "d.cpp": CLEAN + "int main() { throw twin(); }\n",
    "e.cpp": CLEAN + "#include <stdint.h>\nint main() { return twin(); }\n",
    "f.cpp": "int f = undeclared;\n",
}
FINDINGS = {
    ("b.cpp", "5", "modernize-use-nullptr"),
    ("c.cpp", "4", "misc-unused-using-decls"),
    ("c.hpp", "2", "modernize-use-nullptr"),
    ("d.cpp", "5", "bugprone-exception-escape"),
    ("e.cpp", "5", "readability-duplicate-include"),
    ("f.cpp", "1", "clang-diagnostic-error"),
}


@unittest.skipUnless(shutil.which("clang-tidy"), "clang-tidy is not installed")
class Tidy(unittest.TestCase):
    def run_tool(self, sources):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "src").mkdir()
            for name, text in (FILES | {"compile_commands.json": "[]"}).items():
                Path(folder, name).write_text(text)
            return subprocess.run([sys.executable, ROOT / ".ci/tidy.py", ".", *sources], cwd=folder,
                                  stdout=subprocess.PIPE, text=True)

    def test_findings_keep_their_places(self):
        result = self.run_tool([name for name in FILES if name.endswith(".cpp")])
        self.assertEqual(result.returncode, 1)
        self.assertEqual(set(re.findall(r"([\w.]+):(\d+):\d+: error: .*\[([\w-]+)", result.stdout)), FINDINGS)
        self.assertIn("6 files in 3 units", result.stdout)

    def test_a_clean_file_passes(self):
        self.assertEqual(self.run_tool(["a.cpp"]).returncode, 0)
