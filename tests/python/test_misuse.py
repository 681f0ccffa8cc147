"""Every call of the header, with each of its arguments wrong in turn."""
import ctypes
import math
import re
import tempfile
import unittest
from ctypes import c_double, c_int32, c_int64, c_void_p

from header import Header

from h2arith._library import EntriesFunction, ExchangeFunction, KernelFunction, library_path

HEADER = Header()
STATUS = HEADER.constants
TYPES = {"int32_t": c_int32, "int64_t": c_int64, "double": c_double}
N = 3
LIBRARY = ctypes.CDLL(library_path)
LIBRARY.h2_last_error.restype = ctypes.c_char_p
# Arguments that may be NULL: anywhere, or in the calls whose names start so.
OPTIONAL = {"": "user network progress steps residual work critical_path log_abs sign",
            "h2_matrix_from_csr": "tree",
            "h2_matrix_size": "rows columns", "h2_matrix_trees": "rows columns", "h2_update": "rows columns",
            "h2_matrix_entries": "rows columns", "h2_matrix_add_diagonal": "d", "h2_cg": "f", "h2_gmres": "f",
            "h2_factor_inertia": "negative zero positive", "h2_factor_inverse_diagonal": "c",
            "h2_matrix_scale_sides": "rows columns", "h2_matrix_construction": "entries error",
            "h2_matrix_add_at": "rows columns", "h2_solver_set_operator": "apply"}
UNBOUNDED = {"allowed", "on", "dim", "axes", "size", "threads", "capacity", "max_steps", "solves",
             "processes"}


def array(kind, *values):
    return (kind * 64)(*values)


def call(name, arguments):
    function = getattr(LIBRARY, name)
    function.argtypes = [TYPES.get(kind, c_void_p) for kind, _ in HEADER.calls[name][1]]
    return function(*arguments)


def make(name, *arguments):
    out = c_void_p()
    assert call(name, [*arguments, ctypes.byref(out)]) == 0, LIBRARY.h2_last_error()
    return out


class Arguments:
    """Sound arguments for one call, on the identity of order N."""

    def __init__(self, name, folder):
        self.name, self.width = name, 2 if name.endswith("_z") else 1
        self.tree = make("h2_tree_from_points", N, 1, array(c_double, *range(N)), None)
        self.kernel = make("h2_kernel_create", 0, 0, 1, 1, array(c_double, 1))
        self.matrix, self.other = self.identity(), self.identity()
        self.factor = make("h2_ldl" if "inertia" in name else "h2_cholesky", self.matrix, None)
        self.solver = make("h2_solver_create", self.matrix, None)
        self.exchange = ExchangeFunction(self.send_to_itself)
        self.share = make("h2_share_create" + "_z" * (self.width - 1), 1, 0, self.exchange, None, N, 1,
                          array(c_double, *range(N)), EntriesFunction(self.zeros), None, 0, None)
        self.path = f"{folder}/file".encode()
        call(*(("h2_factor_save", [self.factor, self.path]) if "factor" in name else
               ("h2_matrix_save", [self.matrix, self.path])))
        self.values = [self.sound(*parameter) for parameter in HEADER.calls[name][1]]

    def ones(self):
        return array(c_double, *[1, 0][:self.width] * 9)

    def identity(self):
        indices = array(c_int64, *range(N + 1))
        constructor = "h2_matrix_from_csr" + "_z" * (self.width - 1)
        return make(constructor, self.tree, N, indices, indices, self.ones(), 0, None)

    def sound(self, kind, name):
        kind = kind.removeprefix("const ")
        if kind in TYPES:
            return N if name in ("m", "n") or name.startswith("ld") else {
                "k": 1, "dim": 1, "size": 1, "capacity": 1, "max_steps": 9, "tolerance": 0.1, "eta": 1,
                "length": 1, "rtol": 1e-8, "alpha": 1, "beta": 1, "solves": 1, "axes": 1,
                "processes": 1}.get(name, 0)
        if kind.endswith("**"):
            return ctypes.pointer(c_void_p(1))
        if kind[:-1] in TYPES:
            return self.ones() if kind == "double*" else array(TYPES[kind[:-1]], *range(N + 1))
        return {"h2_share_t*": self.share, "h2_exchange_fn": self.exchange,
                "h2_options_t*": make("h2_options_create"), "h2_tree_t*": self.tree, "char*": self.path,
                "h2_matrix_t*": self.other if name == "z" else self.matrix, "h2_factor_t*": self.factor,
                "h2_solver_t*": self.solver, "h2_entries_fn": EntriesFunction(self.zeros),
                "h2_kernel_t*": self.kernel, "h2_kernel_fn": KernelFunction(lambda *_: 1)}.get(kind)

    @staticmethod
    def send_to_itself(_network, _route, width, counts, send, _receive_counts, receive):
        ctypes.memmove(receive, send, 8 * width * c_int64.from_address(counts).value)
        return 0

    def zeros(self, _user, m, _rows, n, _columns, block, ld):
        for j in range(n):
            ctypes.memset(block + 8 * self.width * j * ld, 0, 8 * self.width * m)
        return 0


def faults(function, kind, name, sound):
    """Wrong values for an argument, each with its status and the words that name its place."""
    if kind == "double":
        is_setting = name in ("tolerance", "eta", "rtol")
        for value in math.nan, math.inf, -math.inf:
            yield value, "H2_ERR_ARGUMENT" if is_setting else "H2_ERR_NOT_FINITE", f"{name} is"
    elif kind in TYPES:
        bits = 8 * ctypes.sizeof(TYPES[kind])
        low = [] if name in ("allowed", "on") else [-1, -2 ** (bits - 1)]
        high = [] if name in UNBOUNDED else [99] if bits == 32 else [2 ** 31, 2 ** 32 + sound, 2 ** 63 - 1]
        for value in low + ([N - 1] if name.startswith("ld") else high):
            yield value, "H2_ERR_ARGUMENT", f"{name} is {value}"
    else:
        optional = " ".join(names for start, names in OPTIONAL.items() if function.startswith(start)).split()
        if name not in optional and kind != "const h2_options_t*":
            yield None, "H2_ERR_ARGUMENT", f"{name} is NULL"
        is_read = name in ("b", "x", "y") and not function.startswith(("h2_solver_solve", "h2_share_"))
        if kind == "const double*" or (kind == "double*" and is_read):
            is_scalar = name in ("alpha", "beta", "shift")
            for value in [math.nan] if name == "lengths" else [math.nan, math.inf]:
                yield array(c_double, value), "H2_ERR_NOT_FINITE", f"{name} is" if is_scalar else f"{name}[0]"
        if re.fullmatch(r"const int\d+_t\*", kind):
            for value in [-1] if name == "row_start" else [-1, N, 2 ** 31 - 1]:
                yield array(sound._type_, 0, value, 2, 3), "H2_ERR_ARGUMENT", f"{name}[1] is {value}"


class Misuse(unittest.TestCase):
    def test_each_argument_is_checked_and_named(self):
        folder = self.enterContext(tempfile.TemporaryDirectory())
        refusals = 0
        for function, (result, parameters) in HEADER.calls.items():
            if result == "void":
                call(function, [None])
            if result != "h2_status_t":
                continue
            sound = Arguments(function, folder)
            for place, (kind, name) in enumerate(parameters):
                for value, status, words in faults(function, kind, name, sound.values[place]):
                    with self.subTest(function=function, argument=name, value=value):
                        values = [*sound.values[:place], value, *sound.values[place + 1:]]
                        makes = parameters[-1][1] == "out" and values[-1]
                        if makes:
                            values[-1][0] = 1
                        self.assertEqual(call(function, values), STATUS[status])
                        message = LIBRARY.h2_last_error().decode()
                        self.assertRegex(message, f"^{function}: .*{re.escape(words)}")
                        self.assertFalse(makes and values[-1][0])
                        refusals += 1
            self.assertEqual(call(function, sound.values), 0, LIBRARY.h2_last_error())
        self.assertGreater(refusals, 600)


unittest.main()
