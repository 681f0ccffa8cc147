"""The Fortran module has every call, callback and constant of the header, and binds each as C declares it."""
import re
import unittest

from support.header import ROOT, Header

HEADER = Header()
SOURCE = re.sub(r"!.*|&\n *", "", (ROOT / "capi/fortran/h2arith.f90").read_text())
PROCEDURE = re.compile(r"^ *(?:(\S+) )?(?:function|subroutine) (\w+)\((.*?)\)([^\n]*)$(?=(.*?)^ *end )",
                       re.M | re.S)
RESULTS = {"void": "", "h2_status_t": "integer(c_int32_t)", "int32_t": "integer(c_int32_t)",
           "const char*": "type(c_ptr)"}
TYPES = {"int32_t": "integer(c_int32_t)", "int64_t": "integer(c_int64_t)", "double": "real(c_double)",
         "char": "character(kind=c_char)"}
REAL_IN_COMPLEX_CALLS = {"log_abs", "residual", "points"}


def bindings():
    """For each bind(c) interface: its C name, result type, argument names, and their declarations."""
    for result, name, arguments, suffix, body in PROCEDURE.findall(SOURCE):
        if "bind(c" in suffix:
            declared = {argument: kind for kind, names in re.findall(r"(\S.*) :: (.*)", body)
                        for argument in re.findall(r"(\w+)(?:\(.*?\))?", names)}
            label = re.search(r'name="(\w+)"', suffix)
            yield label[1] if label else name, result, re.findall(r"\w+", arguments), declared


def declarations(c_type, is_complex):
    """The ways to declare a parameter of this type."""
    base = c_type.removeprefix("const ").rstrip("*")
    if base.endswith("_fn"):
        twinned = is_complex and base != "h2_exchange_fn"
        return ["type(c_funptr), value", f"procedure({base.replace('_fn', '_z_fn') if twinned else base})"]
    if base not in TYPES:
        return ["type(c_ptr), intent(out)" if c_type.endswith("**") else "type(c_ptr), value"]
    if not c_type.endswith("*"):
        return [f"{TYPES[base]}, value"]
    element = "complex(c_double_complex)" if is_complex and base == "double" else TYPES[base]
    if c_type.startswith("const "):
        return [f"{element}, intent(in)", "type(c_ptr), value"]
    return [f"{element}, intent(inout)", f"{element}, intent(out)"]


class FortranModule(unittest.TestCase):
    def test_every_call_and_callback_is_public(self):
        names = {name for _, name, *_ in PROCEDURE.findall(SOURCE)}
        private = set(re.findall(r"\w+", " ".join(re.findall(r"private :: (.*)", SOURCE))))
        self.assertEqual({*HEADER.calls, *HEADER.callbacks} - (names - private), set(), "are missing")

    def test_constants_agree(self):
        constants = {name: int(value) for name, value in re.findall(r"(H2_\w+) = (-?\d+)", SOURCE)}
        self.assertEqual(constants, HEADER.constants)

    def test_bindings_agree(self):
        twins = {f"h2_{name}_z_fn": HEADER.callbacks[f"h2_{name}_fn"]
                 for name in ("entries", "kernel", "operator")}
        signatures = HEADER.calls | HEADER.callbacks | twins
        bound = {name: rest for name, *rest in bindings() if name.startswith("h2_")}
        self.assertEqual(bound.keys(), signatures.keys())
        for name, (result, arguments, declared) in bound.items():
            c_result, parameters = signatures[name]
            self.assertEqual(result, RESULTS[c_result], name)
            self.assertEqual(arguments, [parameter for _, parameter in parameters], name)
            for c_type, parameter in parameters:
                real = {"x", "y"} if name.startswith("h2_kernel_") else REAL_IN_COMPLEX_CALLS
                is_complex = name.endswith(("_z", "_z_fn")) and parameter not in real
                self.assertIn(declared[parameter], declarations(c_type, is_complex), f"{parameter} of {name}")
