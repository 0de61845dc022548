"""The package's view of the C interface is the one that a C compiler takes from the header."""

import re
import subprocess
import sys
from importlib.metadata import version

import pytest
from conftest import ROOT

import geoplace
from geoplace._native import ffi, lib
from geoplace._rules import RULE

HEADER = ROOT / "include/geoplace.h"


def test_layouts_and_constants():
    code = re.sub(r"//.*", "", HEADER.read_text())
    structs = re.findall(r"typedef struct \{[^}]*\} (\w+);", code)
    constants = re.findall(r"(GEOPLACE_\w+)(?: = -?| )(?:\d|U?INT)", code)
    assert "geoplace_problem" in structs
    assert {"GEOPLACE_UNLIMITED", "GEOPLACE_ERROR_NULL"} <= set(constants)

    claims = [f"{name} == {getattr(lib, name):#x}" for name in constants]
    for struct in structs:
        claims.append(f"sizeof({struct}) == {ffi.sizeof(struct)}")
        for name, field in ffi.typeof(struct).fields:
            claims.append(f"offsetof({struct}, {name}) == {field.offset}")
            claims.append(f"sizeof((({struct} *)0)->{name}) == {ffi.sizeof(field.type)}")
    claims.append(f"sizeof(geoplace_rule) == {RULE.itemsize}")
    claims += [f"offsetof(geoplace_rule, {name}) == {at}" for name, (_, at) in RULE.fields.items()]

    source = "".join(f'_Static_assert({claim}, "{claim}");\n' for claim in claims)
    compiler = ["cc", "-fsyntax-only", "-include", HEADER, "-xc", "-"]
    subprocess.run(compiler, input=source, text=True, check=True)


def test_the_library_has_every_function():
    functions = re.findall(r"^\w[\w *]*\b(geoplace_\w+)\(", HEADER.read_text(), re.MULTILINE)
    assert "geoplace_plan" in functions
    assert [name for name in functions if not hasattr(lib, name)] == []


def test_the_package_has_the_librarys_version():
    assert version("geoplace") == geoplace.__version__


@pytest.mark.skipif(sys.platform != "linux", reason="the restriction is Linux's")
def test_it_needs_no_memory_that_is_writable_and_executable():
    script = """
import ctypes, geoplace
PR_SET_MDWE, REFUSE_EXEC_GAIN = 65, 1
if ctypes.CDLL(None).prctl(PR_SET_MDWE, *map(ctypes.c_ulong, (REFUSE_EXEC_GAIN, 0, 0, 0))) == 0:
    print(geoplace.evaluate([[0]], files=2, placement={"n0": ["f1", "f2"]}).violations[0].kind)
"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    if not printed:
        pytest.skip("this kernel cannot deny such memory")
    assert printed == "capacity\n"
