"""The package as it is installed."""

import subprocess
import sys
from importlib.metadata import distribution, version

import pytest

import geoplace


def test_one_wheel_serves_every_python():
    assert "Tag: cp310-abi3-" in distribution("geoplace").read_text("WHEEL")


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
