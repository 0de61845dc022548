"""The user's problem: with its names, and as the library takes it."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np

from . import _placement, _tables, _units
from ._errors import InputError
from ._native import Array, CData, check, ffi, lib, pointer
from ._network import Network
from ._placement import Placement, PlacementLike
from ._rules import RuleRows, Rules
from ._tables import Names, Table
from ._text import listed
from .results import Note

#: How many files there are, or their names.
Files: TypeAlias = int | Iterable[Any]


class Problem:
    """Every table here is in the order of the sites' and the files' names."""

    def __init__(
        self,
        network: Network,
        demand: Table | None,
        files: Files | None,
        copies: int = 1,
        rules: RuleRows = (),
        current: PlacementLike | None = None,
        max_moves: int | None = None,
    ) -> None:
        self.network, self.sites = network, network.sites
        self.notes: list[Note] = []
        self.demand: Array | None = None
        self.demand_scaled = False
        if demand is not None:
            self._read_demand(demand, files)
        elif files is not None:
            self.files = self._name_files(files, by_number=True)
        else:
            raise InputError("give demand, or files for an equal demand")
        self.shape = len(self.sites), len(self.files)
        self.weight = self.shape[0] * self.shape[1] if demand is None else int(self.asked().sum())

        self.copies = _units.whole("copies", copies, least=1)
        self.rules = Rules(rules, network, self.files)
        self.current = None if current is None else self._read_current(current)
        self.max_moves = None
        if max_moves is not None:
            if current is None:
                raise InputError("max_moves: moves are counted from current, which is not given")
            self.max_moves = _units.whole("max_moves", max_moves, most=lib.GEOPLACE_UNLIMITED)
        self.c = self._struct()

    def asked(self) -> Array:
        return np.ones(self.shape, np.uint64) if self.demand is None else self.demand

    def _name_files(self, files: Any, by_number: bool = False) -> Names:
        """The command sorts the files of `--files` by number, f2 before f10, and all others by name."""
        most = min(lib.GEOPLACE_MAX_FILES, lib.GEOPLACE_MAX_CELLS // len(self.sites))
        names = _tables.labels("files", files) if np.iterable(files) else None
        size = _units.whole("files", files) if names is None else len(names)
        if not 1 <= size <= most:
            cause = f"on {len(self.sites):,} sites there may be from 1 to {most:,} files"
            raise InputError(f"{cause}, not {size:,}")
        if names is not None:
            return Names("file", names)
        return Names("file", [f"f{file + 1}" for file in range(size)], keep_order=by_number)

    def _read_demand(self, demand: Table, files: Files | None) -> None:
        table = _tables.grid("demand", demand, absent=0, known=self.sites.numbers)
        height, width = table.values.shape
        self.files = self._name_files((table.columns or width) if files is None else files)
        rows = self.sites.match("the rows of demand", table.rows, height)
        columns = self.files.match("the columns of demand", table.columns, width)
        weights, power = _units.weights(table.values.astype(float, copy=False), table.locate)
        self.demand = np.zeros((len(self.sites), len(self.files)), np.uint64)
        self.demand[np.ix_(rows, columns)] = weights

        self.demand_scaled = power != 0
        if self.demand_scaled:
            self._note(f"demand: scaled by 1e{power} to whole weights")
        if absent := sorted(set(self.sites.order) - set(rows)):
            self._note(f"demand: there is none for {listed(self.sites.of(absent))}")
        if not weights.any():
            self._note("demand: nothing is asked for, so every average is 0", warning=True)

    def _read_current(self, current: PlacementLike) -> Placement:
        placement = _placement.read("current", current, self.sites, self.files)
        gone = {file if site in self.sites.numbers else site for site, file in placement.removed}
        if gone:
            names = listed(sorted(gone))
            self._note(f"current: set aside the copies for what is not in the problem: {names}")
        return placement

    def _note(self, text: str, warning: bool = False) -> None:
        self.notes.append(Note(warning=warning, text=text))

    def _struct(self) -> CData:
        """It points into arrays that `self` keeps alive."""
        network, c = self.network, ffi.new("geoplace_problem *")
        check(lib.geoplace_problem_init(c, ffi.sizeof(c[0])))
        (c.sites, c.files), c.copies = self.shape, self.copies
        c.rtt, c.capacity = pointer(network.rtt), pointer(network.capacity)
        c.demand = pointer(self.demand)
        c.rules = ffi.from_buffer("geoplace_rule[]", self.rules.table)
        c.rule_count = len(self.rules)
        if network.zones.names:
            c.zones = pointer(network.zones.numbers)
        if network.regions.names:
            c.regions = pointer(network.regions.numbers)
        if (network.max_latency != lib.GEOPLACE_NO_LIMIT).any():
            c.max_latency = pointer(network.max_latency)
        if self.current:
            c.current = pointer(self.current.held)
        if self.max_moves is not None:
            c.max_moves = self.max_moves
        return c
