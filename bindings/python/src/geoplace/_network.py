"""The sites: their names, RTTs, slots, zones, regions and service levels."""

import math
import re
from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _patterns, _tables, _units
from ._errors import InputError, unknown
from ._native import Array, lib
from ._tables import Grid, Names, Table, is_missing, is_pandas

#: Names, `{site: {column: value}}`, or a pandas frame.
Sites: TypeAlias = Iterable[Any]
#: One number for all, a number for each site in order, or `{site: number}`.
Capacity: TypeAlias = ArrayLike | Mapping[Any, int]

COLUMNS = ("capacity", "zone", "region", "max_latency_ms", "latitude", "longitude")


class Groups:
    """Zones or regions. A site in none is a group of its own, numbered after those with names."""

    def __init__(self, kind: str, of_site: list[Any]) -> None:
        self.of_site = [None if name is None else str(name) for name in of_site]
        self.names = Names(kind, list({name for name in self.of_site if name is not None}))
        # Were "EU" and "eu" two, a rule or a count of copies would quietly mean less than it says.
        spellings: dict[str, str] = {}
        for name in self.names.sorted:
            if (other := spellings.setdefault(name.strip().casefold(), name)) != name:
                raise InputError(
                    f"sites: the {kind}s {other!r} and {name!r} differ only in spelling"
                )
        unnamed = count(len(self.names))
        numbers = [next(unnamed) if it is None else self.names.numbers[it] for it in self.of_site]
        self.numbers = np.array(numbers, np.uint32)

    def members(self, number: int) -> list[int]:
        return [int(site) for site in np.flatnonzero(self.numbers == number)]


class Network:
    """Every table here is in the order of the sites' names."""

    def __init__(self, rtt: Table, sites: Sites | None, capacity: Capacity) -> None:
        table = _tables.grid("rtt", rtt, absent=math.nan)
        described, details = details_of(sites)
        self.sites = Names("site", _site_names(table, described))
        self.rtt = _units.micros(
            square(table, self.sites), lambda *pair: f"rtt{self.sites.of(pair)}"
        )

        rows = self.sites.match("sites", described, len(details)) if details else []
        by_site = dict(zip(rows, details, strict=True))

        def column(name: str) -> list[Any]:
            return [by_site.get(site, {}).get(name) for site in range(len(self.sites))]

        self.capacity = self._capacity(capacity, column("capacity"))
        self.zones = Groups("zone", column("zone"))
        self.regions = Groups("region", column("region"))
        self.max_latency = self._levels(column("max_latency_ms"))

    def _capacity(self, given: Any, stated: list[Any]) -> Array:
        """`given` serves the sites for which none is `stated` in their table."""
        if is_pandas(given, "Series"):
            names = _tables.axis("capacity", given.index, self.sites.numbers)
        elif isinstance(given, Mapping):
            names, given = _tables.labels("capacity", given), given.values()
        elif np.iterable(given) and not isinstance(given, str):
            names = None
        else:
            names, given = None, [_units.whole("capacity", given)] * len(self.sites)
        values = list(given)
        by_site = dict(zip(self.sites.match("capacity", names, len(values)), values, strict=True))
        slots = [
            _units.whole(f"the capacity of {name!r}", by_site.get(site) if own is None else own)
            for site, (name, own) in enumerate(zip(self.sites.sorted, stated, strict=True))
        ]
        return np.array(slots, np.uint32)

    def _levels(self, stated: list[Any]) -> Array:
        levels = np.full(len(stated), lib.GEOPLACE_NO_LIMIT, np.uint32)
        for site, level in enumerate(stated):
            if level is not None and level != math.inf:
                levels[site] = _level(f"the max_latency_ms of {self.sites[site]!r}", level)
        return levels

    def sites_named(self, place: str, name: str) -> list[int]:
        """The site of that name, or else the sites of that zone, region or pattern."""
        if name in self.sites.numbers:
            return [self.sites.numbers[name]]
        for groups in (self.zones, self.regions):
            if name in groups.names.numbers:
                return groups.members(groups.names.numbers[name])
        if _patterns.prefix(name) != name:
            fits = _patterns.compiled(name, re.IGNORECASE).match
            if found := [number for site, number in self.sites.numbers.items() if fits(site)]:
                return found
        known = self.sites.sorted + self.zones.names.sorted + self.regions.names.sorted
        raise unknown(place, "site, zone or region", name, known)


def check_count(place: str, sites: int) -> None:
    if not 1 <= sites <= lib.GEOPLACE_MAX_SITES:
        cause = f"expected from 1 to {lib.GEOPLACE_MAX_SITES:,} sites, not {sites:,}"
        raise InputError(f"{place}: {cause}")


def square(rtt: Grid, sites: Names) -> Array:
    """Milliseconds in the order of `sites`, with 0 on the diagonal and NaN where there are none."""
    check_count("rtt", len(sites))
    rows = sites.match("the rows of rtt", rtt.rows or rtt.columns, len(rtt.values))
    if len(rows) != len(rtt.values):
        raise InputError(f"rtt: expected a square table, not shape {rtt.values.shape}")
    columns = sites.match("the columns of rtt", rtt.columns, rtt.values.shape[1])
    values = np.full((len(sites), len(sites)), math.nan)
    values[np.ix_(rows, columns)] = rtt.values
    np.fill_diagonal(values, 0)
    return values


def _level(place: str, level: Any) -> int:
    try:
        milliseconds = np.array([float(level)])
    except (TypeError, ValueError):
        raise InputError(f"{place}: expected milliseconds, not {level!r}") from None
    return int(_units.micros(milliseconds, lambda _: place)[0])


def _site_names(rtt: Grid, described: list[str] | None) -> list[str]:
    if named := rtt.rows or rtt.columns:
        return named
    numbered = [f"n{site}" for site in range(len(rtt.values))]
    if described is None or set(described) <= set(numbered):
        return numbered
    if len(described) != len(numbered):
        cause = f"rtt has no names, so all {len(numbered)} sites must be named here in order"
        raise InputError(f"sites: {cause}, not {len(described)}")
    return described


def details_of(sites: Any) -> tuple[list[str] | None, list[dict[str, Any]]]:
    """The names in `sites`, and the columns that each has a value in."""
    if sites is None:
        return None, []
    names: list[str] | None
    if is_pandas(sites):
        if "site" in sites.columns:
            names, sites = _tables.labels("sites", sites["site"]), sites.drop(columns="site")
        else:
            names = _tables.axis("sites", sites.index)
        rows = [dict(zip(sites.columns, row[1:], strict=True)) for row in sites.itertuples()]
    else:
        names = _tables.labels("sites", sites)
        rows = list(sites.values()) if isinstance(sites, Mapping) else [{}] * len(names)
    for row in rows:
        if not isinstance(row, Mapping):
            raise InputError(f"sites: expected a mapping such as {{'zone': 'a'}}, not {row!r:.80}")
        # A misspelt column would silently drop a rule.
        for column in row.keys() - COLUMNS:
            raise InputError(f"sites: the columns are {', '.join(COLUMNS)}; not {column!r}")
    return names, [{key: it for key, it in row.items() if not _is_blank(it)} for row in rows]


def _is_blank(value: Any) -> bool:
    return is_missing(value) or (isinstance(value, str) and not value)
