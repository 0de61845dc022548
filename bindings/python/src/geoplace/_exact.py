"""The exact optimum of an assignment whose costs span more than the library's 64 bits.

Each round solves the costs rounded to a unit. Its duals show how far each pair is from optimal: one
that is farther than all the rounding together is out, and its cost is cut down to just past that.
What is left spans few units, so the next round has a far finer one. The last rounds nothing.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from . import _native
from ._units import Array

#: The most bits of a rounded cost. The rest are room for the sum of the parts.
BITS = 58


def solve(parts: list[Array], banned: Array, assign: Callable[[Array], Any]) -> Any:
    """What `assign` would find for the costs that are the sum of `parts`, with fractions as duals."""
    height, width = banned.shape
    # Each part of each pair of an assignment is off by at most half a unit.
    slack = min(height, width) * len(parts)
    whole = np.zeros(banned.shape, np.int64)
    duals = [np.zeros(height, object), np.zeros(width, object)]
    unit = _bits(parts) - BITS + len(parts).bit_length()
    while True:
        for part in parts:
            rounded = np.rint(np.ldexp(part, -unit))
            whole += rounded.astype(np.int64)
            part -= np.ldexp(rounded, unit)
        found = assign(np.where(banned, _native.FORBIDDEN, whole))
        if found["status"] != "optimal":
            return found
        latest = [np.array(found[side], object) for side in ("row_duals", "column_duals")]
        duals = [sum_ + it * Fraction(2) ** unit for sum_, it in zip(duals, latest, strict=True)]
        if not any(part.any() for part in parts):
            return found | {"row_duals": list(duals[0]), "column_duals": list(duals[1])}

        # Past this, a pair's true cost is no less than what it is cut down to.
        far = slack + len(parts) + 1
        whole = _excess(whole, latest[0], latest[1], most=far)
        is_out = whole == far
        whole[is_out] = slack + 1
        parts = [np.where(is_out, 0, part) for part in parts]
        # Where little is left, a smaller unit outweighs it as surely.
        unit = min(unit, _bits(parts) + slack.bit_length() + 1)
        if height != width:
            # On the longer side, a dual is what it costs to leave that row or column out.
            side = int(width > height)
            kept = np.maximum(latest[side], -slack - 1)
            duals[side] -= kept * Fraction(2) ** unit
            whole += np.expand_dims(kept.astype(np.int64), 1 - side)
        finer = BITS - far.bit_length()
        whole, unit = whole << finer, unit - finer


def _bits(parts: list[Array]) -> int:
    """Every number in `parts` is below two to this power."""
    return math.frexp(max(float(np.abs(part).max(initial=math.ulp(0))) for part in parts))[1]


def _excess(costs: Array, rows: Array, columns: Array, most: int) -> Array:
    """What each pair costs beyond its duals, from 0 to `most`."""
    kind = np.int64 if max(map(abs, [*rows, *columns])) < 2**61 else object
    excess = costs - rows.astype(kind)[:, None] - columns.astype(kind)
    return np.asarray(np.clip(excess, 0, most), np.int64)
