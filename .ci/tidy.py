"""Runs clang-tidy on C and C++ files: python3 .ci/tidy.py BUILD FILE...

clang-tidy spends most of its time in the standard headers. So files with equal flags are pasted into one
translation unit, and the findings are traced back to them. Files whose names clash go to another unit.
"""
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
Flags = tuple[str, ...]


def read_flags(build: Path) -> dict[Path, Flags]:
    """The flags that matter to a parser, for each file that the build compiles."""
    def relevant(command: str) -> Flags:
        words = shlex.split(command.replace("-isystem ", "-isystem"))
        return tuple(word for word in words if word.startswith(("-D", "-I", "-isystem", "-std", "-fopenmp")))

    entries = json.loads((build / "compile_commands.json").read_text())
    return {Path(entry["file"]).resolve(): relevant(entry["command"]) for entry in entries}


def paste(files: list[Path]) -> list[tuple[str, Path, int]]:
    """The lines of a unit, each with the file and the line that it stands for."""
    includes, bodies = [], []
    for number, file in enumerate(files):
        lines = [(text, file, line) for line, text in enumerate(file.read_text("utf-8").split("\n"), 1)]
        if any(text.startswith("int main(") for text, _, _ in lines):
            # A program gets a namespace of its own, so its headers must come before that.
            for entry in lines:
                if entry[0].startswith("#include"):
                    includes += [entry, ("#undef H2_NEXT_FILE", file, 1)]
            lines = [(f"namespace program_{number} {{", file, 1), *lines, ("}", file, len(lines))]
        # Any #undef makes readability-duplicate-include forget the includes so far.
        bodies += [*lines, ("#undef H2_NEXT_FILE", file, len(lines))]
    return includes + bodies


def tidy(files: list[Path], flags: Flags, *options: str) -> tuple[bool, str]:
    """Whether the files pass as one unit, and the report."""
    def run(source: Path) -> tuple[bool, str]:
        folders = [f"-iquote{folder}" for folder in sorted({file.parent for file in files})]
        command = ["clang-tidy", "--quiet", f"--config-file={ROOT}/.clang-tidy", *options, str(source), "--",
                   *flags, *folders, "-ferror-limit=0", "-fno-caret-diagnostics"]
        result = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8")
        return result.returncode == 0, result.stdout

    if len(files) == 1:
        return run(files[0])
    lines = paste(files)
    with tempfile.NamedTemporaryFile("w", suffix=".cpp", encoding="utf-8") as unit:
        print(*(text for text, _, _ in lines), sep="\n", file=unit, flush=True)
        passed, report = run(Path(unit.name))
    return passed, re.sub(re.escape(unit.name) + r":(\d+)",
                          lambda place: "%s:%d" % lines[int(place[1]) - 1][1:], report)


def split(files: list[Path], flags: Flags) -> list[list[Path]]:
    """Parts the files into units that compile."""
    if len(files) == 1:
        return [files]
    # clang-tidy insists on one check; this one has nothing to look at.
    compiles, report = tidy(files, flags, "--checks=-*,objc-super-self")
    if compiles:
        return [files]
    clashing = [file for file in files if re.search(rf"^{re.escape(str(file))}:\d+:\d+: error", report, re.M)]
    if len(clashing) in (0, len(files)):
        clashing = files[len(files) // 2:]
    return split([file for file in files if file not in clashing], flags) + split(clashing, flags)


def can_share(file: Path) -> bool:
    """Not for C, which is quick, nor for a file that Highway includes once for each instruction set."""
    return file.suffix == ".cpp" and "foreach_target.h" not in file.read_text("utf-8")


def main(build: Path, files: list[Path]) -> int:
    known = read_flags(build)
    groups: dict[tuple[Flags, Path | None], list[Path]] = {}
    for file in files:
        flags = known.get(file, (f"-I{ROOT}/include",))
        groups.setdefault((flags, None if can_share(file) else file), []).append(file)

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        parted = pool.map(lambda key: [(unit, key[0]) for unit in split(groups[key], key[0])], groups)
        units = sorted((unit for part in parted for unit in part), key=lambda unit: -len(unit[0]))
        print(f"{len(files)} files in {len(units)} units", flush=True)
        status = 0
        for passed, report in pool.map(lambda unit: tidy(*unit), units):
            if not passed:
                print(report, end="", flush=True)
                status = 1
    return status


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sorted(Path(name).resolve() for name in sys.argv[2:])))
