"""The C reference lists every call with its parameters, and every constant with its value."""
import re
import unittest

from support.header import ROOT, Header

HEADER = Header()
PAGE = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
TWINS = {"z": ["_z"], "i32": ["_i32"], "z, i32": ["_z", "_i32", "_i32_z"], "": []}


class Reference(unittest.TestCase):
    def test_calls_agree(self):
        listed = {name + twin: re.findall(r"\w+", parameters)
                  for name, parameters, twins in re.findall(r"^\| `(h2_\w+)\((.*?)\)` *(.*?) *\|", PAGE, re.M)
                  for twin in ["", *TWINS[twins.strip("*")]]}
        declared = {name: [parameter for _, parameter in parameters]
                    for name, (_, parameters) in (HEADER.calls | HEADER.callbacks).items()}
        self.assertEqual(listed.keys(), declared.keys())
        for name in declared:
            self.assertEqual(listed[name], declared[name], name)

    def test_constants_agree(self):
        listed = {name: int(value) for name, value in re.findall(r"`(H2_\w+)` = (-?\d+)", PAGE)}
        self.assertEqual(listed, HEADER.constants)

    def test_the_guide_has_advice_for_every_error(self):
        guide = (ROOT / "docs/guide.md").read_text(encoding="utf-8")
        self.assertEqual(set(re.findall(r"^\| `(H2_ERR_\w+)`", guide, re.M)),
                         {name for name in HEADER.constants if name.startswith("H2_ERR_")})

    def test_the_guide_and_the_reference_name_only_what_exists(self):
        for page in "guide.md", "reference.md":
            text = (ROOT / "docs" / page).read_text(encoding="utf-8")
            named = {name for name in re.findall(r"\b[hH]2_\w+", text) if not name.endswith("_t")}
            self.assertEqual(named - HEADER.names(), set(), page)
