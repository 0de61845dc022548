"""Checks a user's numbers."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError

Array: TypeAlias = NDArray[Any]
#: Names the entry of a table at an index, for an error.
Locate: TypeAlias = Callable[..., str]

UINT32_MAX = 2**32 - 1
UINT64_MAX = 2**64 - 1


def whole(place: str, value: Any, least: int = 0, most: int = UINT32_MAX) -> int:
    try:
        if value == int(value) and least <= value <= most:
            return int(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{place}: expected a whole number from {least} to {most:,}, not {value!r}")


def size(place: str, value: Any) -> str:
    """A whole number, or text such as "40 TB" for the extension to check."""
    return value if isinstance(value, str) else str(whole(place, value, most=UINT64_MAX))


def limits(stretch: object) -> str:
    """As the extension takes it. A float is the decimal that it prints as, so that 1.1 is 11/10."""
    written = str(stretch)
    if written.startswith("least"):
        return written
    if written in ("none", "inf"):
        return "none"
    try:
        ratio = Fraction(written)
    except (ValueError, ZeroDivisionError):
        expected = 'expected "least", "least+5%", "none", or a ratio such as 1.25 or "5/4"'
        raise InputError(f"stretch: {expected}, not {stretch!r}") from None
    if ratio < 1:
        raise InputError(f"stretch: {written} is below 1, and no scheme can beat a site's floor")
    if ratio.numerator > UINT32_MAX:
        hint = 'give at most 9, or a fraction such as "13/12" or a result\'s exact.stretch'
        raise InputError(f"stretch: {written} has too many digits; {hint}")
    return str(ratio)


def refuse(bad: Array, values: Array, locate: Locate, expected: str) -> None:
    """Raises for the first of `values` that is `bad`."""
    if bad.any():
        index = np.unravel_index(bad.argmax(), bad.shape)
        found = "but it is missing" if values[index] != values[index] else f"not {values[index]}"
        raise InputError(f"{locate(*index)}: expected {expected}, {found}")


def check_times(milliseconds: Array, locate: Locate) -> None:
    fits = (milliseconds >= 0) & (milliseconds < (_native.MAX_RTT + 0.5) / 1000)
    refuse(~fits, milliseconds, locate, f"milliseconds from 0 to {_native.MAX_RTT / 1000}")
