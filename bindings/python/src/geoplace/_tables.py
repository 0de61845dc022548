"""Reads arrays, lists, mappings and frames. pandas is never imported: a frame is known by its type."""

import csv
import math
import os
import sys
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InputError, unknown
from ._units import Array

#: Rows of numbers: an array, lists, a pandas frame, or `{row: {column: number}}`.
Table: TypeAlias = ArrayLike | Mapping[Any, Mapping[Any, float]]
#: A file in any form that the command reads.
Path: TypeAlias = str | os.PathLike[str]


class Source(SimpleNamespace):
    """A table as the extension takes it, with the attributes of one kind of its `Table`."""


class Names:
    """The sites or the files, in the order that a table without labels follows."""

    def __init__(self, kind: str, given: list[str] | None) -> None:
        """None stands for names that only the extension will know, once it has read their table."""
        self.kind, self.given, self.known = kind, given, frozenset(given or ())

    def of(self, place: str, labels: list[str] | None, length: int) -> list[str]:
        """The names of a table's rows or columns."""
        if labels is not None:
            return labels
        if self.given is None:
            raise InputError(
                f"{place}: give names, since the {self.kind}s come from a file or a list"
            )
        if length != len(self.given):
            cause = f"without names there must be {len(self.given)}, one for each {self.kind}"
            raise InputError(f"{place}: {cause}, not {length}")
        return self.given

    def positions(self, place: str, labels: list[str] | None, length: int) -> list[int]:
        """Where a table's rows or columns stand among the names."""
        position = {name: at for at, name in enumerate(self.given or ())}
        try:
            return [position[name] for name in self.of(place, labels, length)]
        except KeyError as error:
            raise unknown(place, self.kind, error.args[0], position) from None


@dataclass
class Grid:
    """A table of numbers, with the names that came with it."""

    place: str
    values: Array
    rows: list[str] | None
    columns: list[str] | None

    def locate(self, row: int, column: int) -> str:
        down = int(row) if self.rows is None else self.rows[row]
        across = int(column) if self.columns is None else self.columns[column]
        return f"{self.place}[{down!r}, {across!r}]"


def is_pandas(value: object, kind: str = "DataFrame") -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), kind, ()))


def is_missing(value: Any) -> bool:
    if value is None or (isinstance(value, float | np.floating) and math.isnan(value)):
        return True
    return value is getattr(sys.modules.get("pandas"), "NA", None)


def items(place: str, value: Any, expected: str) -> list[Any]:
    if not isinstance(value, str | bytes):
        try:
            return list(value)
        except TypeError:
            pass
    raise InputError(f"{place}: expected {expected}, not {value!r:.80}")


def labels(place: str, given: Any) -> list[str]:
    """Names as text, each there once."""
    if isinstance(given, set | frozenset):
        raise InputError(f"{place}: a set has no order; give a list")
    listed = items(place, given, "names")
    names = [str(name) for name in listed]
    for position, name in enumerate(listed):
        if not names[position] or (not isinstance(name, str) and is_missing(name)):
            raise InputError(f"{place}: the name at position {position} is missing")
    refuse_repeats(place, names)
    return names


def refuse_repeats(place: str, names: Sequence[str]) -> None:
    if len(set(names)) < len(names):
        raise InputError(f"{place}: {Counter(names).most_common(1)[0][0]!r} is there twice")


def axis(place: str, index: Any, known: Collection[str] = ()) -> list[str] | None:
    """A frame's labels. pandas' default 0, 1, 2 are none, unless those are the `known` names."""
    if is_pandas(index, "RangeIndex") and (index.start, index.step, index.name) == (0, 1, None):
        are_known = len(known) > 0 and all(str(label) in known for label in index)
        if not are_known:
            return None
    return labels(place, index)


def file(given: object) -> Source | None:
    return Source(path=os.fspath(given)) if isinstance(given, str | os.PathLike) else None


def unread(table: Any) -> Source | None:
    """A file, or a frame with a row for each pair of names: the extension finds their layout."""
    if is_pandas(table, "Series") or is_pandas(table):
        if table.index.nlevels > 1:
            table = table.reset_index()
        if is_pandas(table) and _is_long(table):
            text = table.to_csv(index=table.index.name is not None, quoting=csv.QUOTE_NONNUMERIC)
            return Source(text=text.encode())
    return file(table)


def _is_long(frame: Any) -> bool:
    """Whether it has two columns of names. A table of numbers has at most one."""
    if len(frame) == 0:
        return False
    first = [frame.index[0]] * (frame.index.name is not None) + list(frame.iloc[0])
    names = sum(isinstance(cell, str) and not _is_number(cell) for cell in first)
    headings = {frame.index.name, *frame.columns}
    is_headed = {"from", "to"} <= headings or {"site", "file"} <= headings
    return is_headed or names > 1


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def grid(place: str, table: Any, absent: float, known: Collection[str] = ()) -> Grid:
    """`absent` stands where a mapping has no entry, and NaN where any table has a missing one."""
    rows = columns = None
    if is_pandas(table):
        # As read_csv leaves it, a table has its names in the first column.
        if table.size > 0 and (table.columns[0] == "site" or _starts_with_names(place, table)):
            table = table.iloc[:, 1:].set_axis(list(table.iloc[:, 0]))
        rows, columns = axis(place, table.index, known), axis(place, table.columns)
        table = table.to_numpy()
    elif isinstance(table, Mapping):
        lines = [_row(f"{place}[{name!r}]", row) for name, row in table.items()]
        rows = labels(place, table)
        columns = list(dict.fromkeys(name for line in lines for name in line))
        table = [[line.get(name, absent) for name in columns] for line in lines]
    elif isinstance(table, np.ma.MaskedArray):
        table = np.where(np.ma.getmaskarray(table), np.array(None), table.data)

    result = Grid(place, _array(place, table), rows, columns)
    if result.values.dtype.kind not in "biuf":
        result.values = _numbers(result)
    return result


def _starts_with_names(place: str, frame: Any) -> bool:
    return isinstance(frame.iat[0, 0], str) and axis(place, frame.index) is None


def _row(place: str, row: Any) -> dict[str, Any]:
    if not (isinstance(row, Mapping) or is_pandas(row, "Series")):
        raise InputError(f"{place}: expected a mapping of names to numbers, not {row!r:.80}")
    return dict(zip(labels(place, row.keys()), (value for _, value in row.items()), strict=True))


def _array(place: str, table: Any) -> Array:
    try:
        values = np.asarray(table)
    except ValueError:
        raise InputError(f"{place}: its rows differ in length") from None
    if values.ndim != 2:
        found = f"shape {values.shape}" if values.ndim else f"{table!r:.80}"
        raise InputError(f"{place}: expected a table of rows and columns, not {found}")
    # NumPy makes floats of a list's whole numbers, however long, if one of them is infinite.
    is_rounded = not isinstance(table, np.ndarray) and values.dtype.kind == "f"
    if is_rounded and (np.isfinite(values) & (abs(values) >= 2**53)).any():
        return np.array(table, object)
    return values


def _numbers(table: Grid) -> Array:
    """Each cell as a Python number, so that whole ones stay exact."""
    result = np.empty(table.values.shape, object)
    for (row, column), value in np.ndenumerate(table.values):
        try:
            if is_missing(value):
                result[row, column] = math.nan
            elif isinstance(value, complex | np.timedelta64):
                raise TypeError
            else:
                nearest = float(value)
                result[row, column] = int(value) if isinstance(value, int | np.integer) else nearest
        except (TypeError, ValueError, OverflowError):
            cause = f"expected a number, not {str(value)!r:.80}"
            raise InputError(f"{table.locate(row, column)}: {cause}") from None
    return result


def records(place: str, table: Any, columns: Sequence[str]) -> list[tuple[str, ...]]:
    """Rows of names: tuples, or those columns of a frame."""
    expected = f"({', '.join(columns)})"
    if is_pandas(table):
        for column in columns:
            if column not in table.columns:
                raise unknown(place, "column", column, map(str, table.columns))
        table = table[list(columns)].itertuples(index=False, name=None)
    result = []
    for position, row in enumerate(items(place, table, f"rows of {expected}")):
        if isinstance(row, Mapping):
            cells = [row.get(column) for column in columns]
        else:
            cells = items(f"{place}[{position}]", row, expected)
        if len(cells) != len(columns) or any(map(is_missing, cells)):
            raise InputError(f"{place}[{position}]: expected {expected}, not {row!r:.80}")
        result.append(tuple(map(str, cells)))
    return result
