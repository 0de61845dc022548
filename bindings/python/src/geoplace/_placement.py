"""What each site holds, read from any of the forms that a user may have it in."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import msgspec
import numpy as np

from . import _json, _tables, _units
from ._errors import InputError
from ._native import Array, CData, copied
from ._tables import Names, is_pandas
from .results import CodedSlot, Result

#: A result, a parsed JSON plan, `{site: files}`, rows of (site, file), or a table of 0 and 1.
PlacementLike: TypeAlias = Result | Iterable[Any]


class Holder(msgspec.Struct):
    name: str
    holds: list[str] = msgspec.field(default_factory=list)
    coded: list[CodedSlot] = msgspec.field(default_factory=list)


class JsonPlan(msgspec.Struct):
    """As much of a JSON plan as a placement takes."""

    sites: list[Holder]
    status: str | None = None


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

    def holds(self, site: int, files: Names) -> list[str]:
        return files.of(np.flatnonzero(self.held[site]).tolist())

    def mixes(self, site: int, files: Names) -> list[CodedSlot]:
        rows = self.coded.get(site, [])
        return [{files[file]: int(row[file]) for file in np.flatnonzero(row)} for row in rows]

    def generator(self) -> tuple[Array, Array]:
        """The holder and the coefficients of every slot: site by site, and plain before coded."""
        sites, files = np.nonzero(self.held)
        plain = np.zeros((len(files), self.held.shape[1]), np.uint8)
        plain[np.arange(len(files)), files] = 1
        holders = np.array([*sites, *(site for site, rows in self.coded.items() for _ in rows)])
        rows = np.vstack([plain, *(row for rows in self.coded.values() for row in rows)])
        order = np.argsort(holders, kind="stable")
        return holders[order].astype(np.uint16), rows[order]


def of_code(sites: int, code: CData) -> Placement:
    """From a `geoplace_code`."""
    holders = copied(code.holders, code.slots)
    generator = copied(code.generator, code.slots, code.files)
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
    for site, slots in _slots(place, given, sites, files):
        here, names = f"{place}[{site!r}]", []
        for slot in slots:
            if isinstance(slot, str) or not isinstance(slot, Mapping):
                names.append(str(slot))
            elif place == "current":
                raise InputError(f"current: {site!r} has a coded slot, and a move is a plain copy")
            else:
                row = _coefficients(here, slot, files)
                placement.coded.setdefault(sites.find(place, site), []).append(row)
        _tables.refuse_repeats(here, names)
        if place == "current":
            known = files.numbers if site in sites.numbers else {}
            placement.removed += [(site, name) for name in names if name not in known]
            names = [name for name in names if name in known]
        if names:
            placement.held[sites.find(place, site), files.match(here, names, len(names))] = 1
    placement.removed.sort()
    return placement


def _slots(place: str, given: Any, sites: Names, files: Names) -> Iterator[tuple[str, list[Any]]]:
    """Each site once, with the file or the coefficients of each of its slots."""
    if isinstance(given, Result):
        yield from given.placement.items()
    elif isinstance(given, Mapping) and isinstance(given.get("format"), int):
        plan = _json.parsed(place, given, JsonPlan)
        if not plan.sites:
            raise InputError(f"{place}: this plan has no placement; its status is {plan.status}")
        _tables.refuse_repeats(place, [site.name for site in plan.sites])
        yield from ((site.name, [*site.holds, *site.coded]) for site in plan.sites)
    elif isinstance(given, Mapping) or is_pandas(given, "Series"):
        for site, (_, slots) in zip(
            _tables.labels(place, given.keys()), given.items(), strict=True
        ):
            if isinstance(slots, Mapping):
                raise InputError(f"{place}[{site!r}]: expected a list of files, not a mapping")
            listed = [slots] if isinstance(slots, str) else slots
            yield site, _tables.items(f"{place}[{site!r}]", listed, "a list of files")
    else:
        yield from _tabled(place, given, sites, files).items()


def _tabled(place: str, given: Any, sites: Names, files: Names) -> dict[str, list[str]]:
    """Reads rows of (site, file), or a table of 0 and 1."""
    if not (is_pandas(given) or isinstance(given, np.ndarray)):
        given = _tables.items(place, given, "a result, {site: files} or rows of (site, file)")
    if _is_listing(given):
        held: dict[str, list[str]] = {}
        for site, file in _tables.records(place, given, ("site", "file")):
            held.setdefault(_unguarded(site, sites), []).append(_unguarded(file, files))
        return held

    table = _tables.grid(place, given, absent=0, known=sites.numbers)
    _units.refuse((table.values != 0) & (table.values != 1), table.values, table.locate, "0 or 1")
    height, width = table.values.shape
    rows = table.rows or sites.of(sites.match(f"the rows of {place}", None, height))
    columns = table.columns or files.of(files.match(f"the columns of {place}", None, width))
    lines = zip(rows, table.values, strict=True)
    return {site: [columns[file] for file in np.flatnonzero(line).tolist()] for site, line in lines}


def _unguarded(name: str, known: Names) -> str:
    """The command's CSV has a ' before each name that a spreadsheet would run or alter."""
    bare = name.removeprefix("'")
    return bare if name not in known.numbers and bare in known.numbers else name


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
