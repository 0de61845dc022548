"""Builds the C library with cargo, and its declarations from the header with cffi."""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

import cffi
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

LIBRARY = "src/geoplace/geoplace.lib"
DECLARATIONS = "src/geoplace/_header.py"
# What cargo needs in order to read the manifest and build the library.
CRATE = ["Cargo.toml", "Cargo.lock", "build.rs", "benches", "include", "src"]
LIMITS = {
    "UINT16_MAX": 2**16 - 1,
    "UINT32_MAX": 2**32 - 1,
    "UINT64_MAX": 2**64 - 1,
    "INT64_MAX": 2**63 - 1,
}


class Hook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        here = Path(self.root)
        # An sdist carries the crate inside it, and a checkout round it.
        crate = here / "crate" if (here / "crate").is_dir() else here.parent.parent
        if self.target_name == "sdist":
            build_data["force_include"] |= {str(crate / name): f"crate/{name}" for name in CRATE}
            return

        # A process may have the old library mapped, so it is replaced and not overwritten.
        (here / LIBRARY).unlink(missing_ok=True)
        shutil.copy(build_library(crate), here / LIBRARY)
        ffi = cffi.FFI()
        ffi.cdef(declarations((crate / "include/geoplace.h").read_text(encoding="utf-8")))
        ffi.set_source("geoplace._header", None)
        ffi.emit_python_code(str(here / DECLARATIONS))

        # Nothing is compiled against Python, so one wheel serves every version.
        platform = re.sub(r"[-.]", "_", sysconfig.get_platform())
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
        build_data["artifacts"] += [LIBRARY, DECLARATIONS]


def build_library(crate: Path) -> str:
    cargo = shutil.which("cargo")
    if cargo is None:
        sys.exit("geoplace is built with Rust's cargo, which is not on PATH")
    command = [cargo, "rustc", "--locked", "--lib", "--profile=c", "--crate-type=cdylib"]
    command += ["--no-default-features", "--features=c-runtime"]
    # Without std, nothing else asks for the libc that has memcpy and abort.
    command += ["--message-format=json-render-diagnostics", "--", "-lc", "-Cstrip=symbols"]
    output = subprocess.run(command, cwd=crate, check=True, stdout=subprocess.PIPE).stdout
    built = [it["filenames"] for it in map(json.loads, output.splitlines()) if "filenames" in it]
    return str(built[-1][0])


def declarations(header: str) -> str:
    """The header as cffi reads it: with no directive but the constants that are whole numbers."""
    header = re.sub(r"#ifdef __cplusplus.*?#endif|\\\n", "", header, flags=re.DOTALL)
    for name, value in LIMITS.items():
        header = re.sub(rf"\b{name}\b", str(value), header)
    return re.sub(r"^#(?!define \w+ \d+$).*", "", header, flags=re.MULTILINE)
