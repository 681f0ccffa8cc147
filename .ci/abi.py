"""Compares the ABI with the baseline in .ci/baseline/. Additions pass, and any other change fails.

    python3 .ci/abi.py check [LIBRARY]
    python3 .ci/abi.py renew [LIBRARY]    makes the present ABI the baseline

LIBRARY is by default the one that tests/run builds. It gives the SONAME and the versioned symbols. Types and
constants come from the header, through a small library that has a variable for each call and each constant.
"""
import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def build_witness(header: Path, library: Path) -> None:
    text = header.read_text(encoding="utf-8")
    code = re.sub(r"/\*.*?\*/", "", text, flags=re.S)
    lines = [f"__typeof__({call})* type_of_{call};" for call in re.findall(r"\b(h2_\w+)\(", code)]
    lines += [f"enum constant_{name} {{ value_of_{name} = {name} }} type_of_{name};"
              for name in re.findall(r"\b(H2_\w+) =", code)]
    subprocess.run(["cc", "-x", "c", "-", "-g", "-shared", "-fPIC", "-o", library],
                   input="\n".join([text, *lines]), encoding="utf-8", check=True)


def record(binary: Path, baseline: Path) -> bool:
    return subprocess.call(["abidw", "--no-architecture", "--no-corpus-path", "--no-comp-dir-path",
                            "--no-elf-needed", "--no-show-locs", "--type-id-style", "hash",
                            "--out-file", baseline, binary]) == 0


def compare(binary: Path, baseline: Path) -> bool:
    return subprocess.call(["abidiff", "--no-architecture", "--no-added-syms", "--no-default-suppression",
                            baseline, binary]) == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("action", choices=["check", "renew"])
    parser.add_argument("library", nargs="?", type=Path, default=ROOT / "build-tests/libh2arith.so")
    parser.add_argument("--header", type=Path, default=ROOT / "include/h2arith.h")
    parser.add_argument("--baseline", type=Path, default=ROOT / ".ci/baseline")
    arguments = parser.parse_args()
    act = compare if arguments.action == "check" else record
    with tempfile.TemporaryDirectory() as folder:
        symbols, types = Path(folder, "symbols.so"), Path(folder, "types.so")
        # Stripped, so that the build type does not matter.
        subprocess.run(["strip", "-o", symbols, arguments.library], check=True)
        build_witness(arguments.header, types)
        passed = [act(binary, arguments.baseline / f"{binary.stem}.abi") for binary in (symbols, types)]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
