"""What each site holds, read from any of the forms that a user may have it in."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import msgspec
import numpy as np

from . import _json, _pairs, _tables, _units
from ._errors import InputError
from ._packed import Packed
from ._tables import Names, Path, Source, is_pandas
from .results import CodedSlot, Copies, Result

#: A result or its copies, a packed or JSON plan, `{site: files}`, rows of (site, file), or a table
#: of 0 and 1, which may be sparse.
PlacementLike: TypeAlias = Result | Copies | Packed | Iterable[Any]


class Holder(msgspec.Struct):
    name: str
    holds: list[str] = msgspec.field(default_factory=list)
    coded: list[CodedSlot] = msgspec.field(default_factory=list)
    leads: list[str] | None = None


class JsonPlan(msgspec.Struct):
    """As much of a JSON plan as a placement takes."""

    sites: list[Holder]
    status: str | None = None


def read(place: str, given: PlacementLike | Path, sites: Names, files: Names) -> Source:
    if isinstance(given, Packed | bytes):
        return Source(text=bytes(given))
    if file := _tables.file(given):
        return file
    if isinstance(given, Copies):
        names, ones = (given.sites, given.files), np.ones(len(given))
        return _pairs.source(names, given.site, given.file, ones, is_typed=False)
    if _pairs.is_sparse(given):
        return _pairs.of_matrix(place, given, sites, files, is_held=True)
    given = _pairs.as_pandas(given)
    if pairs := _pairs.of_copies(given):
        return pairs
    if not (isinstance(given, Result | Mapping) or is_pandas(given, "Series")):
        return _tabled(place, given, sites, files)
    return Source(holders=[_holder(place, *entry) for entry in _slots(place, given) if entry[1]])


def _holder(
    place: str, site: str, slots: list[Any], leads: list[str]
) -> tuple[str, list[str], list[CodedSlot], list[str]]:
    here = f"{place}[{site!r}]"
    holds = [str(it) for it in slots if isinstance(it, str) or not isinstance(it, Mapping)]
    _tables.refuse_repeats(here, holds)
    mixes = [it for it in slots if not isinstance(it, str) and isinstance(it, Mapping)]
    return site, holds, [_mix(here, it) for it in mixes], leads


def _slots(place: str, given: Any) -> Iterator[tuple[str, list[Any], list[str]]]:
    """Each site once, with the file or the coefficients of each of its slots, and what it leads."""
    if isinstance(given, Result):
        leads = {site.name: site.leads for site in given.sites}
        yield from ((site, it, leads[site] or []) for site, it in given.placement.items())
    elif isinstance(given, Mapping) and isinstance(given.get("format"), int):
        plan = _json.parsed(place, given, JsonPlan)
        if not plan.sites:
            raise InputError(f"{place}: this plan has no placement; its status is {plan.status}")
        _tables.refuse_repeats(place, [site.name for site in plan.sites])
        yield from ((it.name, [*it.holds, *it.coded], it.leads or []) for it in plan.sites)
    else:
        for site, (_, slots) in zip(
            _tables.labels(place, given.keys()), given.items(), strict=True
        ):
            if isinstance(slots, Mapping):
                raise InputError(f"{place}[{site!r}]: expected a list of files, not a mapping")
            listed = [slots] if isinstance(slots, str) else slots
            yield site, _tables.items(f"{place}[{site!r}]", listed, "a list of files"), []


def _tabled(place: str, given: Any, sites: Names, files: Names) -> Source:
    """Reads rows of (site, file), or a table of 0 and 1."""
    if not (is_pandas(given) or isinstance(given, np.ndarray)):
        given = _tables.items(place, given, "a result, {site: files} or rows of (site, file)")
    if _is_listing(given):
        rows = _tables.records(place, given, ("site", "file"))
        if len(set(rows)) < len(rows):
            site, file = Counter(rows).most_common(1)[0][0]
            raise InputError(f"{place}[{site!r}]: {file!r} is there twice")
        if is_pandas(given) and "leader" in given.columns:
            marks = ("" if _tables.is_missing(it) else str(it) for it in given["leader"])
            rows = [(*row, it.removesuffix(".0")) for row, it in zip(rows, marks, strict=True)]
        return Source(records=rows)

    table = _tables.grid(place, given, absent=0, known=sites.known)
    _units.refuse((table.values != 0) & (table.values != 1), table.values, table.locate, "0 or 1")
    height, width = table.values.shape
    holders = sites.of(f"the rows of {place}", table.rows, height)
    columns = files.of(f"the columns of {place}", table.columns, width)
    held = ([columns[file] for file in np.flatnonzero(line).tolist()] for line in table.values)
    return Source(
        holders=[(site, it, [], []) for site, it in zip(holders, held, strict=True) if it]
    )


def _is_listing(given: Any) -> bool:
    if is_pandas(given):
        return "file" in given.columns
    if len(given) == 0 or not np.iterable(given[0]):
        return True
    return any(isinstance(cell, str) for cell in given[0])


def _mix(place: str, slot: Mapping[Any, Any]) -> CodedSlot:
    mix = {str(file): _units.whole(f"{place}[{file!r}]", by, most=255) for file, by in slot.items()}
    if not any(mix.values()):
        raise InputError(f"{place}: a coded slot needs a file whose coefficient is not 0")
    return mix
