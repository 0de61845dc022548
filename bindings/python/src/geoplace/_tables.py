"""Reads arrays, lists, mappings and frames. pandas is never imported: a frame is known by its type."""

import math
import sys
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InputError, unknown
from ._native import Array

#: Rows of numbers: an array, lists, a pandas frame, or `{row: {column: number}}`.
Table: TypeAlias = ArrayLike | Mapping[Any, Mapping[Any, float]]


class Names:
    """Sites or files, numbered in the order of their names so that no other order changes a plan."""

    def __init__(self, kind: str, given: Sequence[str], keep_order: bool = False) -> None:
        self.kind = kind
        self.sorted = list(given) if keep_order else sorted(given)
        self.numbers = {name: number for number, name in enumerate(self.sorted)}
        #: The numbers, in the order that the names were given.
        self.order = [self.numbers[name] for name in given]

    def __len__(self) -> int:
        return len(self.sorted)

    def __getitem__(self, number: Any) -> str:
        return self.sorted[int(number)]

    def of(self, numbers: Iterable[Any]) -> list[str]:
        return [self.sorted[number] for number in numbers]

    def find(self, place: str, name: object) -> int:
        number = self.numbers.get(str(name))
        if number is None:
            raise unknown(place, self.kind, str(name), self.sorted)
        return number

    def match(self, place: str, labels: Sequence[str] | None, length: int) -> list[int]:
        """The numbers of a table's rows or columns. Without labels, they are in the order given."""
        if labels is not None:
            try:
                return [self.numbers[label] for label in labels]
            except KeyError as error:
                raise unknown(place, self.kind, error.args[0], self.sorted) from None
        if length != len(self):
            cause = f"without names there must be {len(self)}, one for each {self.kind}"
            raise InputError(f"{place}: {cause}, not {length}")
        return self.order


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
                exact = isinstance(value, int | np.integer) and abs(int(value)) < 2**64
                result[row, column] = int(value) if exact else float(value)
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
