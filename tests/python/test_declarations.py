"""The package declares what h2arith.h does."""
import ctypes
import unittest

from header import Header

from h2arith import (_arrays, _errors, _factor, _kernel, _library, _matrix, _operator, _options, _share,
                     _solver)

HEADER = Header()
NUMBERS = {"int32_t": ctypes.c_int32, "h2_status_t": ctypes.c_int32, "int64_t": ctypes.c_int64,
           "double": ctypes.c_double, "void": None}


def constants(prefix, names):
    return {name: HEADER.constants[prefix + name.upper()] for name in names}


class Declarations(unittest.TestCase):
    def test_every_call_has_its_types(self):
        for name, (result, parameters) in HEADER.calls.items():
            if name == "h2_options_set_index_base":  # Python counts from 0.
                continue
            with self.subTest(name):
                function = getattr(_library.library, name)
                self.assertEqual(function.argtypes, [NUMBERS.get(c, ctypes.c_void_p) for c, _ in parameters],
                                 "declare and wrap it in capi/python/h2arith")
                self.assertIs(function.restype, NUMBERS.get(result, ctypes.c_char_p))

    def test_constants_have_their_values(self):
        for prefix, table in [("H2_", _kernel.SYMMETRIES), ("H2_", _factor.SIDES),
                              ("H2_", _options.SCHEDULES), ("H2_REPORT_", _solver.ITEMS),
                              ("H2_", _options.ERROR_CONTROLS), ("H2_KERNEL_", _kernel.KERNELS),
                              ("H2_SHARE_", _share.ITEMS),
                              ("H2_", {"lower": _factor.LOWER, "upper": _factor.UPPER}),
                              ("H2_", {"block_fields": _matrix.BLOCK_FIELDS}),
                              ("H2_BLOCK_", {kind: i for i, kind in enumerate(_matrix.BLOCK_KINDS)})]:
            self.assertEqual(table, constants(prefix, table))
        self.assertEqual(len(_kernel.KERNELS), sum("_KERNEL_" in name for name in HEADER.constants))
        self.assertEqual([_operator.OPS[op] for op in "NTH"],
                         list(constants("H2_", ["no_transpose", "transpose", "adjoint"]).values()))
        methods = constants("H2_METHOD_", ["cholesky", "lu", "ldlh", "ldlt"])
        self.assertEqual([_solver.METHODS[i] for i in methods.values()], ["cholesky", "lu", "ldl", "ldl"])
        self.assertEqual(_arrays.SCALARS[HEADER.constants["H2_COMPLEX"]], complex)

    def test_every_status_has_its_exception(self):
        renamed = {"Memory": "OutOfMemory", "Io": "File"}
        for name, status in HEADER.constants.items():
            if name.startswith("H2_ERR_") and name not in ("H2_ERR_CALLBACK", "H2_ERR_CANCELLED"):
                cause = name[len("H2_ERR_"):].title().replace("_", "")
                self.assertEqual(_errors.BY_STATUS[status].__name__, renamed.get(cause, cause) + "Error")


unittest.main()
