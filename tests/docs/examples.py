"""Runs the examples of a page of the manual, against an install:

    tests/installed/moved.sh build python3 $PWD/tests/docs/examples.py $PWD/docs/guide.md

The blocks of a page run from top to bottom in one folder, and each must succeed. A block's fence decides:

    ```c, ```cpp, ```fortran  built with pkg-config and run, if it has a main program
    ```python                 run; a block without an import continues the Python block before it
    ```console                each line that starts with "$ " runs in bash, with those it continues by "\\".
                              The lines shown after it must be printed, in that order. Numbers and spacing may
                              differ, and "..." stands for any text.
    ```LANGUAGE NAME.EXT      only saved under that name, for the commands that follow
    ```LANGUAGE fragment      not run; nor is any other language, such as sh for installing and building

Two comments, each on a line of its own, are hidden from readers:

    <!-- setup: COMMAND -->   runs in bash, where $H2_SOURCE_DIR is the checkout
    <!-- needs: COMMAND -->   skips the rest of the page if the command fails
"""
import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

SKIPPED = 77
ITEM = re.compile(r"^ *```(?P<info>[^\n]*)\n(?P<body>.*?)^ *```$"
                  r"|^<!-- (?P<hidden>setup|needs): (?P<command>[^\n]*) -->$", re.M | re.S)
NUMBER = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
WARNINGS = "-Wall -Wextra -pedantic -Werror"
# For each language: what marks a main program, the file, the compiler, and the pkg-config package.
COMPILED = {
    "c": (r"^int main\(", "example.c", "cc -std=c99", "h2arith"),
    "cpp": (r"^int main\(", "example.cpp", "c++ -std=c++17", "h2arith"),
    "fortran": (r"^program ", "example.f90", "gfortran -std=f2008", "h2arith-fortran"),
}


class Failure(Exception):
    pass


def bash(command):
    """What the command prints on both streams."""
    result = subprocess.run(["bash", "-e", "-o", "pipefail", "-c", command], stdin=subprocess.DEVNULL,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace")
    if result.returncode != 0:
        raise Failure(f"exit status {result.returncode} of\n$ {command}\n{result.stdout}")
    return result.stdout


def outline(line):
    """A line without its spacing and the values of its numbers."""
    return "".join(re.sub(NUMBER, "#", line).split())


def run_session(text):
    for entry in re.split(r"^\$ ", text, flags=re.M)[1:]:
        command, *shown = re.split(r"(?<!\\)\n", entry)
        output = bash(command)
        printed = map(outline, output.splitlines())
        for line in shown:
            pattern = ".*".join(map(re.escape, outline(line).split("...")))
            if pattern not in ("", ".*") and not any(re.fullmatch(pattern, other) for other in printed):
                raise Failure(f"the page shows\n{line}\nbut the output is\n$ {command}\n{output}")


class Page:
    def __init__(self):
        self.python = ""

    def run_block(self, language, name, body):
        """Tells whether anything ran."""
        if name:
            if name != "fragment":
                Path(name).write_text(body)
            return False
        if language == "console":
            run_session(body)
        elif language == "python":
            self.python = body if re.search(r"^(from \S+ )?import ", body, re.M) else self.python + body
            Path("example.py").write_text(self.python)
            bash("python3 example.py")
        elif language in COMPILED and re.search(COMPILED[language][0], body, re.M):
            _, file, compiler, package = COMPILED[language]
            Path(file).write_text(body)
            bash(f"{compiler} {WARNINGS} {file} $(pkg-config --cflags --libs {package}) -lm; ./a.out")
        else:
            return False
        return True


def main(path):
    os.environ["H2_SOURCE_DIR"] = str(Path(__file__).resolve().parents[2])
    Path("bin").mkdir()  # "python3" is the interpreter that the build chose
    Path("bin/python3").symlink_to(sys.executable)
    os.environ["PATH"] = f"{Path.cwd()}/bin:{os.environ['PATH']}"
    text = path.read_text(encoding="utf-8")
    page = Page()
    for item in ITEM.finditer(text):
        place = f"{path}:{len(text[:item.start()].splitlines()) + 1}"
        try:
            if item["hidden"]:
                bash(item["command"])
                continue
            language, _, name = item["info"].partition(" ")
            if page.run_block(language, name, textwrap.dedent(item["body"])):
                print(f"{place}: ran the {language} block")
        except Failure as failure:
            print(f"{place}: {failure}")
            return SKIPPED if item["hidden"] == "needs" else 1
    return 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
