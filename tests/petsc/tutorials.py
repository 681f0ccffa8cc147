"""tutorials.py MPIEXEC MPICC PLUGIN PAGE: runs Debian's copies of PETSc's and SLEPc's tutorials, unchanged.

Their options are those of the manual's page. PETSc's own exact factorization, in place of ours, is the truth.
"""
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

MPIEXEC, MPICC, PLUGIN, PAGE = sys.argv[1:5]
COMMANDS = re.findall(r"^mpiexec -n (\d+) \./(ksp|eps)_(ex\d+) (.*)",
                      Path(PAGE).read_text(encoding="utf-8").replace("\\\n", ""), re.M)
PACKAGES = {"ksp": ("petsc", "ksp/ksp", ["PETSc"]), "eps": ("slepc", "eps", ["SLEPc", "PETSc"])}


def run(folder, *command):
    result = subprocess.run(["timeout", "300", *command], cwd=folder, stdin=subprocess.DEVNULL, text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace")
    assert result.returncode == 0, result.stdout
    return result.stdout


class Tutorials(unittest.TestCase):
    def compare(self, wanted, outcome):
        project, place, modules = PACKAGES[wanted]
        sources = sorted(Path("/usr/share").glob(f"{project}/*/share/*/examples/src/{place}/tutorials"))
        if not sources or subprocess.run(["pkg-config", "--exists", *modules]).returncode != 0:
            self.skipTest(f"Debian's examples of {modules[0]} are not installed")
        folder = self.enterContext(tempfile.TemporaryDirectory())
        flags = run(folder, "pkg-config", "--cflags", "--libs", *modules).split()
        commands = [command for command in COMMANDS if command[1] == wanted]
        self.assertGreaterEqual(len(commands), 2)
        for ranks, _, name, options in commands:
            if not Path(folder, name).exists():
                run(folder, MPICC, "-w", str(sources[-1] / f"{name}.c"), "-o", name, *flags, "-lm")
            outcomes = []
            for solver in "h2arith", "petsc":
                output = run(folder, MPIEXEC, "-n", ranks, f"./{name}", "-dll_append", PLUGIN,
                             "-options_left", *options.replace("h2arith", solver).split())
                self.assertIn("no unused options", output)
                outcomes.append(re.findall(outcome, output))
            print(name, *outcomes[0])
            self.assertTrue(outcomes[0], name)
            self.assertEqual(*outcomes, name)

    def test_linear_systems_take_the_steps_of_an_exact_solver(self):
        self.compare("ksp", r"CONVERGED_RTOL iterations \d+")

    def test_eigenvalues_are_those_of_an_exact_solver(self):
        self.compare("eps", r"computed up to the required tolerance:\s*(.*)")


unittest.main(argv=sys.argv[:1])
