"""The sites: their names, RTTs, slots, zones, regions and service levels."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _tables, _units
from ._errors import InputError
from ._tables import Grid, Names, Path, Source, Table, is_missing, is_pandas
from ._units import Array

#: Names, `{site: {column: value}}`, or a pandas frame.
Sites: TypeAlias = Iterable[Any]
#: One size for all, a size for each site in order, or `{site: size}`. A size may be "40 TB".
Capacity: TypeAlias = ArrayLike | Mapping[Any, int | str]

COLUMNS = ("capacity", "zone", "region", "max_latency_ms", "latitude", "longitude", "price")


class _Unstated(int):
    """A default that can be told from the same number given."""


ONE_SLOT: int = _Unstated(1)


class Network:
    def __init__(
        self, rtt: Table | Path, sites: Sites | Path | None, capacity: Capacity, is_raw: bool
    ) -> None:
        """RTTs that are `is_raw` may have gaps or another unit, and the extension checks them."""
        self.sites: Source | None = _tables.file(sites)
        described, details = details_of(None if self.sites else sites)
        if unread := _graph(rtt) or _tables.unread(rtt):
            self.names, self.rtt = Names("site", None), unread
        else:
            table = _tables.grid("rtt", rtt, absent=math.nan)
            names = _site_names(table, described, is_raw)
            self.names, times = Names("site", names), square(table, names)
            self.rtt = Source(rows=names, columns=names, values=times)
            if not is_raw:
                linked = np.where(times == math.inf, 0, times)
                _units.check_times(linked, lambda a, b: f"rtt{[names[a], names[b]]}")

        named = self.names.of("sites", described, len(details)) if details else []
        rows = dict(zip(named, details, strict=True))
        self.capacity: str | None = None
        if isinstance(capacity, str) or not np.iterable(capacity):
            self.capacity = None if capacity is ONE_SLOT else _units.size("capacity", capacity)
        elif self.sites:
            raise InputError("capacity: give one number, since the sites come from a file")
        else:
            rows = self._with_slots(rows, capacity)
        if any(rows.values()) or not rows.keys() <= self.names.known:
            _refuse_lookalikes(rows.values())
            self.sites = Source(records=[_record(name, row) for name, row in rows.items()])

    def _with_slots(self, rows: dict[str, Any], given: Any) -> dict[str, Any]:
        """`given` serves the sites whose row states no capacity."""
        labels = None
        if is_pandas(given, "Series"):
            labels = _tables.axis("capacity", given.index, self.names.known)
        elif isinstance(given, Mapping):
            labels, given = _tables.labels("capacity", given), given.values()
        values = list(given)
        slots = dict(zip(self.names.of("capacity", labels, len(values)), values, strict=True))
        sites = [*rows, *slots, *(self.names.given or ())]
        return {site: {"capacity": slots.get(site)} | rows.get(site, {}) for site in sites}


def _graph(rtt: Any) -> Source | None:
    """A NetworkX graph, which is known by its methods, or its node-link data."""
    if hasattr(rtt, "is_directed") and hasattr(rtt, "edges"):
        rtt = {
            "directed": rtt.is_directed(),
            "nodes": [{**data, "id": str(node)} for node, data in rtt.nodes(data=True)],
            "links": [
                {**data, "source": str(source), "target": str(target)}
                for source, target, data in rtt.edges(data=True)
            ],
        }
    if isinstance(rtt, Mapping) and isinstance(rtt.get("nodes"), list):
        return Source(text=json.dumps(dict(rtt), default=str).encode())
    return None


def _record(site: str, given: Mapping[str, Any]) -> tuple[str, ...]:
    row = dict(given)
    if "capacity" in row:
        row["capacity"] = _units.size(f"the capacity of {site!r}", row["capacity"])
    if (level := row.pop("max_latency_ms", math.inf)) != math.inf:
        row["max_latency_ms"] = _level(f"the max_latency_ms of {site!r}", level)
    # Half a place is none.
    if not {"latitude", "longitude"} <= row.keys():
        row |= {"latitude": "", "longitude": ""}
    return site, *(str(row.get(column, "")) for column in COLUMNS)


def _level(place: str, level: Any) -> float:
    try:
        milliseconds = float(level)
    except (TypeError, ValueError):
        raise InputError(f"{place}: expected milliseconds, not {level!r}") from None
    _units.check_times(np.array([milliseconds]), lambda _: place)
    return milliseconds


def _refuse_lookalikes(rows: Iterable[Mapping[str, Any]]) -> None:
    """Were "EU" and "eu" two, a rule or a count of copies would quietly mean less than it says."""
    groups = {(kind, str(row[kind])) for row in rows for kind in ("zone", "region") if kind in row}
    spellings: dict[tuple[str, str], str] = {}
    for kind, name in sorted(groups):
        if (other := spellings.setdefault((kind, name.strip().casefold()), name)) != name:
            raise InputError(f"sites: the {kind}s {other!r} and {name!r} differ only in spelling")


def check_count(place: str, sites: int) -> None:
    if not 1 <= sites <= _native.MAX_SITES:
        raise InputError(f"{place}: expected from 1 to {_native.MAX_SITES:,} sites, not {sites:,}")


def square(rtt: Grid, names: list[str]) -> Array:
    """The times in the order of `names`, with 0 on the diagonal and NaN where there are none."""
    check_count("rtt", len(names))
    sites = Names("site", names)
    rows = sites.positions("the rows of rtt", rtt.rows or rtt.columns, len(rtt.values))
    if len(rows) != len(rtt.values):
        raise InputError(f"rtt: expected a square table, not shape {rtt.values.shape}")
    columns = sites.positions("the columns of rtt", rtt.columns, rtt.values.shape[1])
    values = np.full((len(names), len(names)), math.nan)
    values[np.ix_(rows, columns)] = rtt.values
    np.fill_diagonal(values, 0)
    return values


def _site_names(rtt: Grid, described: list[str] | None, is_raw: bool) -> list[str]:
    if named := rtt.rows or rtt.columns:
        # A name that heads only a column is a slip, unless there may be gaps.
        return list(dict.fromkeys([*named, *(rtt.columns or ())])) if is_raw else named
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
