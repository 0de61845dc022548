"""What each site holds, read from any of the forms that a user may have it in."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from . import _tables, _units
from ._errors import InputError
from ._native import Array
from ._tables import Names, is_pandas
from .results import Result, placement_in

#: A result, a parsed JSON plan, `{site: files}`, rows of (site, file), or a table of 0 and 1.
PlacementLike: TypeAlias = Result | Iterable[Any]


@dataclass
class Placement:
    #: Sites by files: 1 for a plain copy.
    held: Array
    #: For each site that has any, its coded slots, each a row of coefficients.
    coded: dict[int, list[Array]] = field(default_factory=dict)
    #: The site and file of each copy that is no longer part of the problem.
    removed: list[tuple[str, str]] = field(default_factory=list)

    def coded_slots(self) -> int:
        return sum(map(len, self.coded.values()))

    def generator(self) -> tuple[Array, Array]:
        """The holder and the coefficients of every slot: site by site, and plain before coded."""
        sites, files = np.nonzero(self.held)
        plain = np.zeros((len(files), self.held.shape[1]), np.uint8)
        plain[np.arange(len(files)), files] = 1
        holders = np.array([*sites, *(site for site, rows in self.coded.items() for _ in rows)])
        rows = np.vstack([plain, *(row for rows in self.coded.values() for row in rows)])
        order = np.argsort(holders, kind="stable")
        return holders[order].astype(np.uint16), rows[order]


def of_code(sites: int, holders: Array, generator: Array) -> Placement:
    placement = Placement(np.zeros((sites, generator.shape[1]), np.uint8))
    for site, row in zip(holders.tolist(), generator, strict=True):
        if np.count_nonzero(row) == 1:
            placement.held[site, row.argmax()] = 1
        else:
            placement.coded.setdefault(site, []).append(row)
    return placement


def read(place: str, given: PlacementLike, sites: Names, files: Names) -> Placement:
    """A `current` placement is plain, and may name sites and files that have since gone."""
    placement = Placement(np.zeros((len(sites), len(files)), np.uint8))
    is_current = place == "current"
    for site, slot in _slots(place, given, sites, files):
        if isinstance(slot, Mapping):
            if is_current:
                raise InputError(f"current: {site!r} has a coded slot, and a move is a plain copy")
            row = _coefficients(f"{place}[{site!r}]", slot, files)
            placement.coded.setdefault(sites.find(place, site), []).append(row)
        elif is_current and not (site in sites.numbers and str(slot) in files.numbers):
            placement.removed.append((site, str(slot)))
        else:
            cell = sites.find(place, site), files.find(f"{place}[{site!r}]", slot)
            if placement.held[cell]:
                raise InputError(f"{place}: the copy of {slot!r} at {site!r} is there twice")
            placement.held[cell] = 1
    placement.removed = sorted(set(placement.removed))
    return placement


def _slots(place: str, given: Any, sites: Names, files: Names) -> Iterator[tuple[str, Any]]:
    """Each slot's site, and its file or its coefficients."""
    if isinstance(given, Result):
        given = given.placement
    elif isinstance(given, Mapping) and isinstance(given.get("format"), int):
        given = placement_in(place, given)

    if isinstance(given, Mapping) or is_pandas(given, "Series"):
        for site, slots in given.items():
            listed = [slots] if isinstance(slots, str) else slots
            if isinstance(slots, Mapping):
                raise InputError(f"{place}[{site!r}]: expected a list of files, not a mapping")
            for slot in _tables.items(f"{place}[{site!r}]", listed, "a list of files"):
                yield str(site), slot
        return
    if not (is_pandas(given) or isinstance(given, np.ndarray)):
        given = _tables.items(place, given, "a result, {site: files} or rows of (site, file)")
    if _is_listing(given):
        for site, file in _tables.records(place, given, ("site", "file")):
            yield site, file
        return

    table = _tables.grid(place, given, absent=0, known=sites.numbers)
    _units.refuse((table.values != 0) & (table.values != 1), table.values, table.locate, "0 or 1")
    height, width = table.values.shape
    rows = table.rows or sites.of(sites.match(f"the rows of {place}", None, height))
    columns = table.columns or files.of(files.match(f"the columns of {place}", None, width))
    for row, column in zip(*np.nonzero(table.values), strict=True):
        yield rows[row], columns[column]


def _is_listing(given: Any) -> bool:
    if is_pandas(given):
        return "file" in given.columns
    if len(given) == 0 or not np.iterable(given[0]):
        return True
    return any(isinstance(cell, str) for cell in given[0])


def _coefficients(place: str, slot: Mapping[Any, Any], files: Names) -> Array:
    row = np.zeros(len(files), np.uint8)
    for file, coefficient in slot.items():
        row[files.find(place, file)] = _units.whole(f"{place}[{file!r}]", coefficient, most=255)
    if not row.any():
        raise InputError(f"{place}: a coded slot needs a file whose coefficient is not 0")
    return row
