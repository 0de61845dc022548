"""Reads sparse matrices and long frames by their entries. Neither SciPy nor pandas is imported."""

from typing import Any

import numpy as np

from ._errors import InputError
from ._tables import Names, Source, is_pandas
from ._units import Array

#: The headings that leave no doubt about a frame's numbers.
AMOUNTS = frozenset(
    ["requests", "count", "reads", "writes", "hits", "demand", "weight", "rate", "share", "value"]
)


def is_sparse(table: object) -> bool:
    return hasattr(table, "tocoo")


def width(place: str, matrix: Any) -> int:
    if len(matrix.shape) != 2 or matrix.dtype.kind not in "biuf":
        found = f"shape {matrix.shape} of {matrix.dtype}"
        raise InputError(f"{place}: expected a table of rows and columns of numbers, not {found}")
    return int(matrix.shape[1])


def source(
    names: tuple[list[str], list[str]], row: Array, column: Array, amounts: Array, is_typed: bool
) -> Source:
    return Source(
        rows=names[0],
        columns=names[1],
        row=np.ascontiguousarray(row, np.uint32),
        column=np.ascontiguousarray(column, np.uint32),
        amounts=np.ascontiguousarray(amounts, float),
        is_typed=is_typed,
    )


def of_matrix(place: str, matrix: Any, sites: Names, files: Names, is_held: bool = False) -> Source:
    """A matrix of sites by files: of counts or rates, or else of what `is_held`."""
    columns = files.of(f"the columns of {place}", None, width(place, matrix))
    rows = sites.of(f"the rows of {place}", None, matrix.shape[0])
    entries = matrix.tocoo()
    values = entries.data
    is_sound = (values == 0) | (values == 1) if is_held else (values >= 0) & np.isfinite(values)
    if not is_sound.all():
        at, expected = is_sound.argmin(), "0 or 1" if is_held else "a count or rate of 0 or more"
        cell = f"{place}[{entries.row[at]}, {entries.col[at]}]"
        raise InputError(f"{cell}: expected {expected}, not {values[at]}")
    return source((rows, columns), entries.row, entries.col, values, is_typed=False)


def of_frame(frame: Any) -> Source | None:
    """A frame of just `site`, `file` and an amount. With anything else in it, the extension must
    read it as text, to find its layout or name its faulty line."""
    if (is_pandas(frame) or is_pandas(frame, "Series")) and frame.index.nlevels > 1:
        frame = frame.reset_index()
    if not is_pandas(frame) or frame.shape[1] != 3 or frame.index.name is not None:
        return None
    others = [it for it in frame.columns if it not in ("site", "file")]
    if len(others) != 1 or others[0] not in AMOUNTS or not frame.columns.is_unique or frame.empty:
        return None
    amounts = frame[others[0]].to_numpy()
    is_exact = amounts.dtype.kind in "iu" or amounts.dtype == float
    if not (is_exact and ((amounts >= 0) & (amounts < 2**53)).all()):
        return None
    return _coded(frame, amounts, is_typed=True)


def of_copies(frame: Any) -> Source | None:
    """A frame of `site` and `file` that has no leaders, and no fault."""
    if not is_pandas(frame) or sorted(map(str, frame.columns)) != ["file", "site"] or frame.empty:
        return None
    return None if frame.duplicated().any() else _coded(frame, np.ones(len(frame)), is_typed=False)


def _coded(frame: Any, amounts: Array, is_typed: bool) -> Source | None:
    (row, sites), (column, files) = (frame[it].factorize() for it in ("site", "file"))
    names = [*map(str, sites.tolist())], [*map(str, files.tolist())]
    # Padding, and the apostrophe that guards a name in CSV, are for the reader of text.
    is_bare = all(it[:1] not in ("", "'") and it == it.strip() for side in names for it in side)
    if not is_bare or min(row.min(), column.min()) < 0:
        return None
    return source(names, row, column, amounts, is_typed)


def as_pandas(table: Any) -> Any:
    """A frame of Polars or Arrow as one of pandas, and anything else as it is."""
    return table.to_pandas() if hasattr(table, "to_pandas") and hasattr(table, "schema") else table
