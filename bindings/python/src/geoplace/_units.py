"""Conversions between a user's numbers and the library's whole ones, as the command makes them."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Literal, TypeAlias

import numpy as np

from ._errors import InputError
from ._native import Array, check, ffi, lib, pointer

Limits: TypeAlias = Fraction | Literal["least", "none"]
#: Names the entry of a table at an index, for an error.
Locate: TypeAlias = Callable[..., str]

UINT32_MAX = 2**32 - 1
#: Powers of ten up to this one are exact as floats.
EXACT_POWER = 22


def whole(place: str, value: Any, least: int = 0, most: int = UINT32_MAX) -> int:
    try:
        if value == int(value) and least <= value <= most:
            return int(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{place}: expected a whole number from {least} to {most:,}, not {value!r}")


def limits(stretch: object) -> Limits:
    """Reads a float as the decimal that it prints as, so that 1.1 is 11/10."""
    written = str(stretch)
    if written == "least":
        return "least"
    if written in ("none", "inf"):
        return "none"
    try:
        ratio = Fraction(written)
    except (ValueError, ZeroDivisionError):
        expected = 'expected "least", "none", or a ratio such as 1.25 or "5/4"'
        raise InputError(f"stretch: {expected}, not {stretch!r}") from None
    if ratio < 1:
        raise InputError(f"stretch: {written} is below 1, and no scheme can beat a site's floor")
    if ratio.numerator > UINT32_MAX:
        hint = 'give at most 9, or a fraction such as "13/12" or a result\'s exact.stretch'
        raise InputError(f"stretch: {written} has too many digits; {hint}")
    return ratio


def refuse(bad: Array, values: Array, locate: Locate, expected: str) -> None:
    """Raises for the first of `values` that is `bad`."""
    if bad.any():
        index = np.unravel_index(bad.argmax(), bad.shape)
        found = "but it is missing" if values[index] != values[index] else f"not {values[index]}"
        raise InputError(f"{locate(*index)}: expected {expected}, {found}")


def micros(milliseconds: Array, locate: Locate) -> Array:
    most = lib.GEOPLACE_MAX_RTT
    fits = (milliseconds >= 0) & (milliseconds < (most + 0.5) / 1000)
    refuse(~fits, milliseconds, locate, f"milliseconds from 0 to {most / 1000}")
    result = np.empty(milliseconds.shape, np.uint32)
    check(lib.geoplace_micros(_doubles(milliseconds), result.size, pointer(result)))
    return result


def weights(rates: Array, locate: Locate) -> tuple[Array, int]:
    """Whole weights, and the power of ten that made them.

    That is the least one that leaves no fraction, or else the greatest that keeps the total in range.
    """
    refuse(~((rates >= 0) & np.isfinite(rates)), rates, locate, "a count or rate of 0 or more")
    result, scale = np.empty(rates.shape, np.uint64), ffi.new("geoplace_scale *")
    check(lib.geoplace_weights(_doubles(rates), result.size, pointer(result), scale))
    power: int = scale.power_of_ten
    if not scale.scaled or abs(power) > EXACT_POWER:
        return result, power

    # A decimal that ends on a half rounds up, even where its float lies just below.
    half_way = (result + 0.5) / 10.0**power if power > 0 else (result + 0.5) * 10.0**-power
    rounded = result + (rates >= half_way)
    if rounded.sum() <= lib.GEOPLACE_MAX_WEIGHT:
        result = rounded
    if power > 0 and np.array_equal(result / 10.0**power, rates):
        common = int(np.gcd.reduce(result, axis=None))
        spare = max(tens for tens in range(power + 1) if common % 10**tens == 0)
        return result // np.uint64(10**spare), power - spare
    return result, power


def _doubles(values: Array) -> Any:
    return ffi.from_buffer("double[]", np.ascontiguousarray(values, np.float64))


def ms(microseconds: Any) -> float:
    return int(microseconds) / 1000


def optional_ms(microseconds: Any) -> float | None:
    return None if microseconds == lib.GEOPLACE_NO_LIMIT else ms(microseconds)


def exact_average_ms(cost: Any, weight: Any) -> float:
    return float(cost) / max(float(weight), 1) / 1000


def average_ms(cost: Any, weight: Any) -> float:
    """Rounded to the nanosecond, and 0 when nothing is asked for."""
    return math.floor(exact_average_ms(cost, weight) * 1e6 + 0.5) / 1e6
