"""The C library, and the passing of memory to and from it. Every call releases the GIL."""

import ctypes
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _header
from ._errors import InputError

Array: TypeAlias = NDArray[Any]
#: A C pointer or struct, whose type cffi checks at each call.
CData: TypeAlias = Any

ffi: Any = _header.ffi
lib: Any = ffi.dlopen(str(Path(__file__).with_name("geoplace.lib")))


def text(pointer: CData) -> str:
    return str(ffi.string(pointer), "utf-8")


def check(error: int) -> None:
    if error != lib.GEOPLACE_OK:
        raise InputError(text(lib.geoplace_error_text(error)))


def word(enum: str, value: int) -> Any:
    """A constant as the JSON plan spells it: `GEOPLACE_STATUS_OPTIMAL` is "optimal"."""
    name = ffi.typeof(f"geoplace_{enum}").elements[value]
    return name.lower().removeprefix(f"geoplace_{enum}_")


def fraction(ratio: CData) -> Fraction | None:
    return Fraction(ratio.numerator, ratio.denominator) if ratio.denominator else None


def output(struct: str) -> CData:
    """A struct for a call to fill in."""
    return ffi.new(f"geoplace_{struct} *", {"struct_size": ffi.sizeof(f"geoplace_{struct}")})


def pointer(array: Array | None) -> CData:
    """A pointer that keeps `array` alive. A struct field that it is stored in does not."""
    return ffi.NULL if array is None else ffi.from_buffer(f"{array.dtype.name}_t[]", array)


def copied(table: CData, *shape: int) -> Array:
    """A table of integers, taken out of the workspace that it lies in."""
    dtype = np.dtype(ffi.typeof(table).item.cname.removesuffix("_t"))
    data = ffi.buffer(table, int(np.prod(shape)) * dtype.itemsize)
    return np.frombuffer(data, dtype).reshape(shape).copy()


def workspace(size: int) -> tuple[CData, int]:
    """A call's two arguments. Keep them for as long as its results are read."""
    return pointer(np.empty(size, np.uint8)), size


def collect(struct: str, call: Callable[[CData], int]) -> CData:
    """All that `call` passes to its callback.

    The callback is from ctypes, since cffi's needs memory that is both writable and executable, which
    a hardened service is denied. No exception can pass through C, so the call runs on a thread of its
    own, where Ctrl-C is never raised.
    """
    found, size = bytearray(), ffi.sizeof(f"geoplace_{struct}")
    errors: list[MemoryError] = []

    def keep(_context: int | None, item: int) -> None:
        try:
            found.extend(ctypes.string_at(item, size))
        except MemoryError as error:
            errors.append(error)

    def work() -> int:
        callback = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)(keep)
        address = ctypes.cast(callback, ctypes.c_void_p).value
        return call(ffi.cast(f"void(*)(void *, geoplace_{struct} *)", address))

    with ThreadPoolExecutor(1) as thread:
        check(thread.submit(work).result())
    if errors:
        raise errors[0]
    return ffi.from_buffer(f"geoplace_{struct}[]", found)
