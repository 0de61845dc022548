"""The assignment problem."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from . import _native, _tables
from ._budget import Budget
from ._tables import Grid, Table
from ._units import Array, refuse
from .results import Assignment

#: Fractions are scaled until the largest has this many bits, which is all that its float has.
BITS = 53


def assign(
    costs: Table, *, time_limit: float | None = None, max_steps: int | None = None
) -> Assignment:
    """Gives every row a column of its own (or, with more rows, every column a row) at least cost.

    Args:
        costs: A table in which `inf`, or no entry in a mapping, forbids a pair. Whole numbers of 64
            bits are exact. Fractions are rounded to within 2^-53 of the largest cost.
        time_limit: Seconds, after which the status is "undecided". By default there is no limit.
        max_steps: The same as a count of steps.

    Raises:
        InputError: An argument is wrong.
    """
    budget = Budget(math.inf if time_limit is None else time_limit, max_steps)
    table = _tables.grid("costs", costs, absent=math.inf)
    whole, shift = _whole_costs(table)
    found = budget.run(lambda: _native.assign(whole, budget))

    def number(value: int) -> float:
        return value if shift is None else math.ldexp(value, -shift)

    (rows, columns), is_optimal = _labels(costs, table), found["status"] == "optimal"
    return Assignment(
        status=found["status"],
        total=number(found["total"]) if is_optimal else None,
        column_of={rows[row]: columns[it] for row, it in found["pairs"]} if is_optimal else None,
        row_duals=[number(dual) for dual in found["row_duals"]],
        column_duals=[number(dual) for dual in found["column_duals"]],
        witness_rows=[rows[row] for row in found["witness_rows"]],
        witness_columns=[columns[column] for column in found["witness_columns"]],
    )


def _whole_costs(table: Grid) -> tuple[Array, int | None]:
    """The costs as the library takes them, and the power of two that they were scaled by, if any."""
    values, forbidden = table.values, _native.FORBIDDEN
    if values.dtype.kind in "biu":
        if values.dtype.itemsize == 8:
            refuse(values >= values.dtype.type(forbidden), values, table.locate, "under 2^63 - 1")
        return np.ascontiguousarray(values, np.int64), None

    floats = values.astype(float, copy=False)
    refuse(~(floats > -math.inf), values, table.locate, "a cost, or inf to forbid the pair")
    banned = floats == math.inf
    floats = np.where(banned, 0, floats)
    largest, shift = float(np.abs(floats).max(initial=0)), None
    exact = np.where(banned, 0, values) if values.dtype.kind == "O" else floats
    if not (np.array_equal(floats, np.rint(floats)) and _fits(exact)):
        shift = BITS - math.frexp(largest)[1]
        exact = np.rint(np.ldexp(floats, shift))
    whole = exact.astype(np.int64, order="C")
    whole[banned] = forbidden
    return whole, shift


def _fits(values: Array) -> bool:
    return bool(values.min(initial=0) >= -(2**63) and int(values.max(initial=0)) < 2**63 - 1)


def _labels(costs: Any, table: Grid) -> tuple[Sequence[Hashable], Sequence[Hashable]]:
    """The user's own labels, which need not be text."""
    height, width = table.values.shape
    if isinstance(costs, Mapping):
        own = {str(label): label for row in costs.values() for label, _ in row.items()}
        return list(costs), [own[name] for name in table.columns or []]
    if not _tables.is_pandas(costs):
        return range(height), range(width)
    if width < costs.shape[1]:
        return list(costs.iloc[:, 0]), list(costs.columns[1:])
    return list(costs.index), list(costs.columns)
