"""ranks.py MPIEXEC PLUGIN POISSON KERNEL: runs the two examples on several ranks."""
import re
import subprocess
import sys
import unittest

MPIEXEC, PLUGIN, POISSON, KERNEL = sys.argv[1:5]
RANKS = 1, 2, 4


def numbers(pattern, text):
    return [float(number) for number in re.findall(pattern, text)]


class Ranks(unittest.TestCase):
    def launch(self, ranks, program, options, succeeds=True):
        result = subprocess.run(["timeout", "300", MPIEXEC, "-n", str(ranks), program, *options.split(),
                                 "-dll_append", PLUGIN],
                                stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                                text=True, errors="replace")
        self.assertEqual(result.returncode == 0, succeeds, result.stdout)
        return result.stdout

    def solve(self, ranks, program, options, most_steps):
        """Checks the steps, the error, and that PETSc finds no leak and no unused option."""
        output = self.launch(ranks, program, options + " -malloc_dump -options_left")
        self.assertLessEqual(numbers(r"steps (\d+), error", output)[0], most_steps, output)
        self.assertLess(numbers(r", error (\S+)", output)[0], 1e-5, output)
        self.assertIn("no unused options", output)
        self.assertNotRegex(output, r"\]\s*\d+ bytes")
        return output

    def test_an_unchanged_program_on_one_rank(self):
        for options, factor in ("-ksp_type cg", "Cholesky"), ("-wind 50", "LU"):
            output = self.solve(1, POISSON, f"-m 64 -pc_type h2arith -ksp_view {options}", 3)
            self.assertIn(f"{factor} factor: 4096 rows", output)

    def test_an_unchanged_program_with_schwarz(self):
        """PETSc's exact LU on the same subdomains tells how many steps are right."""
        largest = []
        for ranks in RANKS:
            schwarz = "-m 64 -pc_type asm -pc_asm_overlap 4 -sub_pc_type"
            exact = numbers(r"steps (\d+)", self.launch(ranks, POISSON, f"{schwarz} lu"))[0]
            output = self.solve(ranks, POISSON, f"{schwarz} h2arith -sub_pc_h2arith_tolerance 1e-7 "
                                "-ksp_view ::ascii_info_detail", exact + 1)
            sizes = numbers(r"Cholesky factor: \d+ rows, (\d+) bytes", output)
            self.assertEqual(len(sizes), ranks, output)
            self.assertIn(f"tolerance 1e-07, factorization auto, threads {int(ranks > 1)}", output)
            largest.append(max(sizes))
            print(f"poisson, {ranks} ranks:", re.search("steps .*", output)[0], "factor bytes", sizes)
        self.assertLess(largest[1], 0.7 * largest[0])
        self.assertLess(largest[2], 0.7 * largest[1])

    def test_the_kernel_system(self):
        largest, steps = {}, {}
        for ranks in 1, 4, 16:
            output = self.solve(ranks, KERNEL, "-m 64 -mat_h2arith_tolerance 1e-9 -mat_view", 15)
            largest[ranks] = numbers(r"bytes held: \d+ to (\d+)", output)[0]
            steps[ranks] = numbers(r"steps (\d+)", output)[0]
        print("kernel: steps", steps, "bytes", largest)
        self.assertLessEqual(steps[16], 2 * steps[4])
        self.assertLess(largest[4], 0.5 * largest[1])
        self.assertLess(largest[16], 0.25 * largest[1])

    def test_failures_reach_the_user(self):
        self.assertIn("use -pc_type asm -sub_pc_type h2arith",
                      self.launch(2, POISSON, "-m 8 -pc_type h2arith", succeeds=False))
        direct = "-m 8 -pc_type lu -pc_factor_mat_solver_type h2arith"
        refusal = self.launch(2, POISSON, direct, succeeds=False)
        advice = re.search("use (.*), or for an exact solve (.*)", refusal)
        for options, most_steps in zip(advice.groups(), (15, 1)):
            self.solve(2, POISSON, f"-m 8 {options}", most_steps)
        self.assertIn("use -ksp_type gmres -pc_type h2arith", self.launch(2, KERNEL, direct, succeeds=False))
        unsymmetric = "-m 8 -wind 9 -pc_type asm -sub_pc_type h2arith -sub_pc_h2arith_factorization cholesky"
        self.assertIn("DIVERGED_PC_FAILED", self.launch(2, POISSON, unsymmetric + " -ksp_converged_reason"))


unittest.main(argv=sys.argv[:1])
