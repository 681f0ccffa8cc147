"""The calls, callback types and constants that include/h2arith.h declares."""
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def parameters(text):
    """The (type, name) pairs of a parameter list."""
    return [tuple(" ".join(part.split()).rsplit(" ", 1)) for part in text.split(",") if part != "void"]


def signatures(pattern, code):
    """Maps each name to its result type and parameters."""
    return {name: (result, parameters(rest)) for result, name, rest in re.findall(pattern, code)}


class Header:
    def __init__(self, path=ROOT / "include/h2arith.h"):
        code = re.sub(r"/\*.*?\*/|^#[^\n]*", "", path.read_text(encoding="utf-8"), flags=re.S | re.M)
        self.calls = signatures(r"H2_API ([\w *]+?)\s+(h2_\w+)\(([^)]*)\);", code)
        self.callbacks = signatures(r"typedef (\w+) \(\*(h2_\w+)\)\(([^)]*)\);", code)
        self.constants = {name: int(value) for name, value in re.findall(r"(H2_\w+) = (-?\d+)\s*[,}]", code)}
        named = re.findall(r"\b[hH]2_\w+", re.sub(r"struct \w+|H2_API|\w+_t\b", "", code))
        unread = set(named) - self.names()
        assert not unread, f"{path} declares {unread} in a form that {__file__} cannot read"

    def names(self):
        return {*self.calls, *self.callbacks, *self.constants}
