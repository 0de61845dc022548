"""A placement problem, and its definitions written out apart from the crate's."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

Array = Any
Table = list[list[int]]
# The sites that hold each file.
Placement = list[set[int]]


class Rule(NamedTuple):
    kind: str
    in_region: bool
    place: int
    file: int


@dataclass
class Problem:
    name: str
    # Microseconds, with one row a reader.
    rtt: Table
    capacity: list[int]
    # Sites by files.
    demand: Array
    # "least", "none" or a decimal.
    stretch: str = "least"
    copies: int = 1
    zones: list[int] | None = None
    regions: list[int] | None = None
    rules: list[Rule] = field(default_factory=list)
    max_latency: dict[int, int] = field(default_factory=dict)
    current: Placement | None = None
    max_moves: int | None = None

    @property
    def sites(self) -> range:
        return range(len(self.capacity))

    @property
    def files(self) -> range:
        return range(self.demand.shape[1])

    def zone(self, site: int) -> int:
        return self.zones[site] if self.zones else site

    def places(self, kind: str, file: int) -> list[set[int]]:
        """The sites that each rule of this kind names for `file`."""
        regions = list(enumerate(self.regions or []))
        return [
            {site for site, region in regions if region == rule.place}
            if rule.in_region
            else {rule.place}
            for rule in self.rules
            if (rule.kind, rule.file) == (kind, file)
        ]

    def allowed(self, file: int) -> set[int]:
        sites = {site for site in self.sites if self.capacity[site]}
        if only := self.places("only", file):
            sites &= set().union(*only)
        return sites.difference(*self.places("forbid", file))

    def floor(self, reader: int) -> int:
        slots = 0
        for rtt, capacity in sorted(zip(self.rtt[reader], self.capacity)):
            slots += capacity
            if slots >= len(self.files):
                return rtt
        raise ValueError(f"{self.name} has fewer slots than files")

    def read_stretches(self, reader: int, file: int) -> dict[int, Fraction]:
        """The stretch of this read from each site that may serve it at some stretch."""
        row, allowed = self.rtt[reader], self.allowed(file)
        if (level := self.max_latency.get(reader)) is not None:
            return {site: Fraction(1) for site in allowed if row[site] <= level}
        nearest = min((row[site] for site in allowed), default=0)
        halves = 2 * max(self.floor(reader), nearest) or min(filter(None, row))
        return {site: Fraction(max(2 * row[site], halves), halves) for site in allowed}

    def stretch_of(self, placement: Placement) -> Fraction | float:
        """Infinite where a service level is not met."""
        worst: Fraction | float = Fraction(1)
        for file, holders in enumerate(placement):
            for reader in self.sites:
                stretches = self.read_stretches(reader, file)
                worst = max(worst, min(stretches.get(it, math.inf) for it in holders))
        return worst

    def cost(self, placement: Placement) -> int:
        return sum(
            int(self.demand[reader, file]) * min(row[site] for site in holders)
            for file, holders in enumerate(placement)
            for reader, row in enumerate(self.rtt)
        )

    def moves(self, placement: Placement) -> int:
        return sum(len(new - old) for new, old in zip(placement, self.current or []))

    def keeps_rules(self, placement: Placement) -> bool:
        return (
            all(
                sum(site in holders for holders in placement) <= slots
                for site, slots in enumerate(self.capacity)
            )
            and all(
                holders <= self.allowed(file)
                and len({self.zone(site) for site in holders}) >= self.copies
                and all(holders & place for place in self.places("pin", file))
                for file, holders in enumerate(placement)
            )
            and (self.max_moves is None or self.moves(placement) <= self.max_moves)
        )
