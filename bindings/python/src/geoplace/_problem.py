"""The arguments that state a problem, as the extension takes them."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from types import SimpleNamespace
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict

import numpy as np

from . import _native, _pairs, _placement, _tables
from ._catalog import Catalog, CatalogLike
from ._errors import InputError
from ._network import Capacity, Network, Sites
from ._placement import PlacementLike
from ._tables import Grid, Names, Path, Source, Table
from ._units import UINT64_MAX, refuse, size, whole

#: How many files there are, or their names.
Files: TypeAlias = int | Iterable[Any]
#: Rows of (rule, site, file), or a pandas frame with those columns.
RuleRows: TypeAlias = Iterable[Any]
#: One word or name, or several.
Words: TypeAlias = str | Iterable[str]


class Rules(NamedTuple):
    copies: int = 1
    rules: RuleRows | Path = ()
    current: PlacementLike | Path | None = None
    max_moves: int | None = None
    drop_unlisted: bool = False


class Reading(TypedDict, total=False):
    """The keywords that say how to read the tables. `help(geoplace.plan)` describes them."""

    rtt_unit: Literal["s", "ms", "us", "ns"] | None
    samples: str | None
    symmetric: Literal["mean", "min", "max"] | bool | None
    multi_hop: bool
    gaps: Words
    only: Words
    encoding: str | None
    decimal: Literal["point", "comma"] | None
    group_depth: int | None
    group_pattern: str | None
    since: str | date | None
    until: str | date | None
    forwarders: Words
    max_unreadable: float | str | None


class Terms(Reading, total=False):
    """Those, and the keywords for sizes, writes, failure and budgets."""

    catalog: CatalogLike | Path | None
    max_copies: int | None
    max_per_zone: int | None
    writes: Table | Path | None
    quorum: Literal["majority", "all"] | int | None
    survive: bool
    max_latency: float | str | None
    slo: str | tuple[float, float] | None
    max_bill: float | Decimal | str | None
    max_moved: int | str | None
    min_gain: float | str | None
    minimise: Literal["latency", "bill"] | None


Reading.__module__ = Terms.__module__ = "geoplace"


class Problem:
    """It has the attributes of the extension's `Problem`."""

    def __init__(
        self,
        rtt: Table | Path,
        demand: Table | Path | None,
        files: Files | None,
        capacity: Capacity,
        sites: Sites | Path | None,
        rules: Rules,
        reading: Reading,
    ) -> None:
        for keyword in reading.keys() - Terms.__annotations__:
            raise TypeError(f"got an unexpected keyword argument {keyword!r}")
        self.rtt_unit, self.multi_hop = reading.get("rtt_unit"), bool(reading.get("multi_hop"))
        self.samples = reading.get("samples")
        symmetric = reading.get("symmetric") or None
        self.symmetric = "mean" if symmetric is True else symmetric
        self.gaps = words("gaps", reading.get("gaps", ()))
        self.only = words("only", reading.get("only", ()))
        self.encoding, self.decimal = reading.get("encoding"), reading.get("decimal")

        is_raw = any([self.rtt_unit, self.symmetric, self.multi_hop, self.gaps, self.only])
        network = Network(rtt, sites, capacity, is_raw)
        self.rtt, self.sites, self.capacity = network.rtt, network.sites, network.capacity
        self._sites, self._files = network.names, Names("file", None)
        terms: dict[str, Any] = dict(reading)
        listed = terms.get("catalog")
        catalog = None if listed is None or _tables.file(listed) else Catalog(listed)
        self._listed = catalog.files() if catalog else []
        if demand is None and files is None and listed is not None:
            self.files: Source | int | list[str] | None = None
            self._files = Names("file", self._listed or None)
        else:
            self.files = self._asked(demand, files)
        self.store, self.logs = _store(terms), _logs(terms)
        self.store.catalog = catalog.source(self._files) if catalog else _tables.file(listed)
        self.store.writes = self._writes(terms.get("writes"))

        copies, rows, current, moves, drop_unlisted = rules
        self.copies, self.drop_unlisted = whole("copies", copies, least=1), bool(drop_unlisted)
        columns = "rule", "site", "file"
        self.rules = _tables.file(rows) or Source(records=_tables.records("rules", rows, columns))
        self.current = None if current is None else self.placement("current", current)
        self.max_moves = None if moves is None else whole("max_moves", moves, 0, UINT64_MAX)

    @property
    def file_names(self) -> list[str]:
        """In the order in which they were given, unless they are in a file or a long frame."""
        return self._files.given or []

    def placement(self, place: str, given: PlacementLike | Path) -> Source:
        return _placement.read(place, given, self._sites, self._files)

    def _asked(self, demand: Table | Path | None, files: Files | None) -> Source | int | list[str]:
        if demand is None:
            if files is None:
                raise InputError("give demand, or files or catalog for an equal demand")
            names = self._name_files(files)
            return names if np.iterable(files) else len(names)
        demand = _pairs.as_pandas(demand)
        if unread := _pairs.of_frame(demand) or _tables.unread(demand):
            if files is not None:
                raise InputError("files: leave it out, since demand names the files")
            return unread
        if _pairs.is_sparse(demand):
            width = _pairs.width("demand", demand)
            self._name_files(self._unnamed_columns(width) if files is None else files)
            return _pairs.of_matrix("demand", demand, self._sites, self._files)

        table = _tables.grid("demand", demand, absent=0, known=self._sites.known)
        width = table.values.shape[1]
        if files is None:
            files = table.columns or self._unnamed_columns(width)
        return self._rates(table, self._name_files(files))

    def _unnamed_columns(self, width: int) -> list[str] | int:
        """The names that the catalogue gives a demand's columns, or else their number."""
        if not self._listed or set(self._listed) <= {f"f{file + 1}" for file in range(width)}:
            return width
        if len(self._listed) != width:
            cause = f"demand has no names, so all {width} files must be named here in order"
            raise InputError(f"catalog: {cause}, not {len(self._listed)}")
        return self._listed

    def _writes(self, writes: Table | Path | None) -> Source | None:
        if writes is None:
            return None
        writes = _pairs.as_pandas(writes)
        if unread := _pairs.of_frame(writes) or _tables.unread(writes):
            return unread
        if _pairs.is_sparse(writes):
            return _pairs.of_matrix("writes", writes, self._sites, self._files)
        table = _tables.grid("writes", writes, absent=0, known=self._sites.known)
        names = self._files.of("the columns of writes", table.columns, table.values.shape[1])
        return self._rates(table, names)

    def _rates(self, table: Grid, files: list[str]) -> Source:
        """`table` with a column for each of `files`."""
        height, width = table.values.shape
        rows = self._sites.of(f"the rows of {table.place}", table.rows, height)
        across = f"the columns of {table.place}"
        columns = Names("file", files).positions(across, table.columns, width)
        rates = table.values.astype(float, copy=False)
        is_rate = (rates >= 0) & np.isfinite(rates)
        refuse(~is_rate, rates, table.locate, "a count or rate of 0 or more")
        values = np.zeros((height, len(files)))
        values[:, columns] = rates
        return Source(rows=rows, columns=files, values=values)

    def _name_files(self, files: Any) -> list[str]:
        sites = max(len(self._sites.known), 1)
        most = min(_native.MAX_FILES, _native.MAX_CELLS // sites)
        names = _tables.labels("files", files) if np.iterable(files) else None
        count = whole("files", files) if names is None else len(names)
        if not 1 <= count <= most:
            raise InputError(
                f"files: on these sites there may be from 1 to {most:,} files, not {count:,}"
            )
        names = names or [f"f{file + 1}" for file in range(count)]
        self._files = Names("file", names)
        return names


def _store(terms: dict[str, Any]) -> SimpleNamespace:
    """The terms that are no tables. The extension reads each text as the command does."""
    given = {keyword: value for keyword, value in terms.items() if value is not None}
    if isinstance(given.get("slo"), tuple | list):
        given["slo"] = ":".join(map(str, given["slo"]))
    store = SimpleNamespace(survive=bool(given.get("survive")))
    for keyword in ("max_copies", "max_per_zone"):
        setattr(store, keyword, whole(keyword, given[keyword], 1) if keyword in given else None)
    for keyword in ("quorum", "max_latency", "slo", "max_bill", "min_gain", "minimise"):
        setattr(store, keyword, str(given[keyword]) if keyword in given else None)
    store.max_moved = size("max_moved", given["max_moved"]) if "max_moved" in given else None
    return store


def _logs(terms: dict[str, Any]) -> SimpleNamespace:
    """How to read access logs. The extension reads each text as the command does."""
    given = {keyword: value for keyword, value in terms.items() if value is not None}
    if {"group_depth", "group_pattern"} <= given.keys():
        raise InputError("give group_depth or group_pattern, not both")
    logs = SimpleNamespace(forwarders=words("forwarders", given.get("forwarders", ())))
    depth = given.get("group_depth")
    logs.group_depth = None if depth is None else whole("group_depth", depth, 1)
    for keyword in ("group_pattern", "since", "until", "max_unreadable"):
        setattr(logs, keyword, str(given[keyword]) if keyword in given else None)
    return logs


def words(place: str, given: Words) -> list[str]:
    return [given] if isinstance(given, str) else [*map(str, _tables.items(place, given, "names"))]
