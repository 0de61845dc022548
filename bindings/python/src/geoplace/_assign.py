"""The assignment problem."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from . import _tables
from ._budget import Budget
from ._native import Array, CData, copied, lib, output, pointer, word, workspace
from ._tables import Grid, Table
from ._units import refuse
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
    budget = Budget(time_limit, max_steps, default=math.inf)
    table = _tables.grid("costs", costs, absent=math.inf)
    (whole, shift), (height, width) = _whole_costs(table), table.values.shape
    memory = workspace(lib.geoplace_assign_workspace_size(height, width))
    matrix, found = pointer(whole), output("assignment")
    budget.run(lambda options: lib.geoplace_assign(matrix, height, width, options, *memory, found))
    budget.raise_interrupt()

    def number(wide: CData) -> float:
        value: int = (wide.high << 64) + wide.low
        return value if shift is None else math.ldexp(value, -shift)

    rows, columns = _labels(costs, table)
    result = Assignment(
        status=word("status", found.status),
        total=None,
        column_of=None,
        row_duals=[],
        column_duals=[],
        witness_rows=[],
        witness_columns=[],
    )
    if result.status == "optimal":
        pairs = zip(rows, copied(found.column_of, height).tolist(), strict=True)
        result.column_of = {row: columns[it] for row, it in pairs if it != lib.GEOPLACE_UNASSIGNED}
        result.total = number(found.total)
        result.row_duals = [number(found.row_duals[row]) for row in range(height)]
        result.column_duals = [number(found.column_duals[column]) for column in range(width)]
    elif result.status == "impossible":
        result.witness_rows = [
            rows[it] for it in copied(found.witness_rows, found.witness_row_count)
        ]
        allowed = copied(found.witness_columns, found.witness_column_count)
        result.witness_columns = [columns[it] for it in allowed]
    return result


def _whole_costs(table: Grid) -> tuple[Array, int | None]:
    """The costs as the library takes them, and the power of two that they were scaled by, if any."""
    values, forbidden = table.values, lib.GEOPLACE_FORBIDDEN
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
