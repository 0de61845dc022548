"""The arguments that state a problem, as the extension takes them."""

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict

import numpy as np

from . import _native, _placement, _tables
from ._errors import InputError
from ._network import Capacity, Network, Sites
from ._placement import PlacementLike
from ._tables import Names, Path, Source, Table
from ._units import UINT64_MAX, refuse, whole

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

    rtt_unit: Literal["s", "ms", "us"] | None
    symmetric: Literal["mean", "min", "max"] | bool | None
    multi_hop: bool
    gaps: Words
    only: Words
    encoding: str | None
    decimal: Literal["point", "comma"] | None


Reading.__module__ = "geoplace"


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
        for keyword in reading.keys() - Reading.__annotations__:
            raise TypeError(f"got an unexpected keyword argument {keyword!r}")
        self.rtt_unit, self.multi_hop = reading.get("rtt_unit"), bool(reading.get("multi_hop"))
        symmetric = reading.get("symmetric") or None
        self.symmetric = "mean" if symmetric is True else symmetric
        self.gaps = words("gaps", reading.get("gaps", ()))
        self.only = words("only", reading.get("only", ()))
        self.encoding, self.decimal = reading.get("encoding"), reading.get("decimal")

        is_raw = any([self.rtt_unit, self.symmetric, self.multi_hop, self.gaps, self.only])
        network = Network(rtt, sites, capacity, is_raw)
        self.rtt, self.sites, self.capacity = network.rtt, network.sites, network.capacity
        self._sites, self._files = network.names, Names("file", None)
        self.files = self._asked(demand, files)

        copies, rows, current, moves, drop_unlisted = rules
        self.copies, self.drop_unlisted = whole("copies", copies, least=1), bool(drop_unlisted)
        columns = "rule", "site", "file"
        self.rules = _tables.file(rows) or Source(records=_tables.records("rules", rows, columns))
        self.current = None if current is None else self.placement("current", current)
        self.max_moves = None if moves is None else whole("max_moves", moves, 0, UINT64_MAX)

    def placement(self, place: str, given: PlacementLike | Path) -> Source:
        return _placement.read(place, given, self._sites, self._files)

    def _asked(self, demand: Table | Path | None, files: Files | None) -> Source | int | list[str]:
        if demand is None:
            if files is None:
                raise InputError("give demand, or files for an equal demand")
            names = self._name_files(files)
            return names if np.iterable(files) else len(names)
        if unread := _tables.unread(demand):
            if files is not None:
                raise InputError("files: leave it out, since demand names the files")
            return unread

        table = _tables.grid("demand", demand, absent=0, known=self._sites.known)
        height, width = table.values.shape
        names = self._name_files((table.columns or width) if files is None else files)
        rows = self._sites.of("the rows of demand", table.rows, height)
        columns = self._files.positions("the columns of demand", table.columns, width)
        rates = table.values.astype(float, copy=False)
        is_rate = (rates >= 0) & np.isfinite(rates)
        refuse(~is_rate, rates, table.locate, "a count or rate of 0 or more")
        values = np.zeros((height, len(names)))
        values[:, columns] = rates
        return Source(rows=rows, columns=names, values=values)

    def _name_files(self, files: Any) -> list[str]:
        sites = max(len(self._sites.known), 1)
        most = min(_native.MAX_FILES, _native.MAX_CELLS // sites)
        names = _tables.labels("files", files) if np.iterable(files) else None
        size = whole("files", files) if names is None else len(names)
        if not 1 <= size <= most:
            raise InputError(
                f"files: on these sites there may be from 1 to {most:,} files, not {size:,}"
            )
        names = names or [f"f{file + 1}" for file in range(size)]
        self._files = Names("file", names)
        return names


def words(place: str, given: Words) -> list[str]:
    return [given] if isinstance(given, str) else [*map(str, _tables.items(place, given, "names"))]
