"""The assignment problem."""

import math
from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from . import _exact, _native, _tables
from ._budget import Budget
from ._tables import Grid, Table
from ._units import Array, refuse
from .results import Assignment


def assign(
    costs: Table, *, time_limit: float | None = None, max_steps: int | None = None
) -> Assignment:
    """Gives every row a column of its own (or, with more rows, every column a row) at least cost.

    Args:
        costs: A table in which `inf`, or no entry in a mapping, forbids a pair. The optimum is exact
            for any finite numbers, however far apart they are in size.
        time_limit: Seconds, after which the status is "undecided". By default there is no limit.
        max_steps: The same as a count of steps.

    Raises:
        InputError: An argument is wrong.
    """
    budget = Budget(math.inf if time_limit is None else time_limit, max_steps)
    table = _tables.grid("costs", costs, absent=math.inf)
    banned = _banned(table)
    values = np.where(banned, 0, table.values) if banned.any() else table.values

    def solve(whole: Array) -> dict[str, Any]:
        found = _native.assign(np.ascontiguousarray(whole), budget)
        if budget.max_steps is not None:
            budget.max_steps = max(budget.max_steps - found["steps"], 0)
        return found

    if _are_whole(values):
        whole = np.where(banned, _native.FORBIDDEN, values.astype(np.int64))
        found = budget.run(lambda: solve(whole))
    else:
        found = budget.run(lambda: _exact.solve(_parts(values), banned, solve))
        found["total"] = _sum([values[pair] for pair in found["pairs"]])

    (rows, columns), is_optimal = _labels(costs, table), found["status"] == "optimal"
    return Assignment(
        status=found["status"],
        total=_number(found["total"]) if is_optimal else None,
        column_of={rows[row]: columns[it] for row, it in found["pairs"]} if is_optimal else None,
        row_duals=[_number(dual) for dual in found["row_duals"]],
        column_duals=[_number(dual) for dual in found["column_duals"]],
        witness_rows=[rows[row] for row in found["witness_rows"]],
        witness_columns=[columns[column] for column in found["witness_columns"]],
    )


def _banned(table: Grid) -> Array:
    if table.values.dtype.kind in "biu":
        return np.zeros(table.values.shape, bool)
    floats = table.values.astype(float, copy=False)
    refuse(~(floats > -math.inf), table.values, table.locate, "a cost, or inf to forbid the pair")
    return np.asarray(floats == math.inf)


def _are_whole(values: Array) -> bool:
    """Whether the library takes them as they are."""
    if values.dtype.kind not in "biu":
        floats = values.astype(float, copy=False)
        if not np.array_equal(floats, np.rint(floats)):
            return False
    least, most = int(values.min(initial=0)), int(values.max(initial=0))
    return least >= -(2**63) and most < _native.FORBIDDEN


def _parts(values: Array) -> list[Array]:
    """Tables of floats that add up to `values` exactly. A long whole number takes several."""
    parts = [values.astype(float)]
    if values.dtype.kind != "f":
        long = np.abs(parts[0]) >= 2**53
        rest = [int(it) - int(float(it)) for it in values[long].tolist()]
        while any(rest):
            parts.append(np.zeros(values.shape))
            parts[-1][long] = [float(it) for it in rest]
            rest = [it - int(float(it)) for it in rest]
    return parts


def _sum(costs: list[Any]) -> int | Fraction:
    if all(isinstance(cost, int | np.integer) for cost in costs):
        return sum(map(int, costs))
    exact = (int(it) if isinstance(it, int | np.integer) else Fraction(float(it)) for it in costs)
    return sum(exact, Fraction())


def _number(exact: int | Fraction) -> float:
    """A whole number as it is, and a fraction as the nearest float."""
    try:
        return exact if isinstance(exact, int) else float(exact)
    except OverflowError:
        return math.inf if exact > 0 else -math.inf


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
