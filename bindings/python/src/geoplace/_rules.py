"""Pins and bans, with regions looked up and patterns expanded."""

from bisect import bisect_left
from collections.abc import Iterable
from itertools import takewhile
from typing import Any, TypeAlias

import numpy as np

from . import _patterns
from ._errors import InputError, unknown
from ._native import lib
from ._network import Network
from ._tables import Names, records
from .results import Line

#: Rows of (rule, site, file), or a pandas frame with those columns.
RuleRows: TypeAlias = Iterable[Any]

KINDS = {
    "pin": lib.GEOPLACE_RULE_KIND_PIN,
    "forbid": lib.GEOPLACE_RULE_KIND_FORBID,
    "only": lib.GEOPLACE_RULE_KIND_ONLY,
}
#: The layout of `geoplace_rule`.
RULE = np.dtype([(field, np.uint32) for field in ("kind", "scope", "place", "file")])


class Rules:
    """The library's rules, one for each file, and the rows that they came from."""

    def __init__(self, given: RuleRows, network: Network, files: Names) -> None:
        self.rows = records("rules", given, ("rule", "site", "file"))
        rules: list[tuple[int, int, int, int]] = []
        row_of: list[int] = []
        by_name = sorted(files.sorted) if self.rows else []
        for row, (kind, where, pattern) in enumerate(self.rows):
            place = f"rules[{row}]"
            if kind not in KINDS:
                raise InputError(f"{place}: the rules are pin, forbid and only, not {kind!r}")
            scope, matched = _scope(place, where, network), _files(place, pattern, files, by_name)
            rules += [(KINDS[kind], *scope, file) for file in matched]
            row_of += [row] * len(matched)
        self.table = np.array(rules, RULE)
        self.row_of = np.array(row_of, np.intp)

    def __len__(self) -> int:
        return len(self.table)

    def kind(self, rule: int) -> str:
        return self.rows[int(self.row_of[rule])][0]

    def file(self, rule: int) -> int:
        return int(self.table["file"][rule])

    def line(self, rule: int) -> Line:
        row = int(self.row_of[rule])
        return Line(path="rules", line=row + 1, text=",".join(self.rows[row]))

    def cite(self, rule: int) -> str:
        return f"rules[{self.row_of[rule]}] ({self.line(rule).text})"

    def dropped_with(self, rule: int) -> list[int]:
        """A file's `only` rules form a union, and so go together."""
        if self.kind(rule) != "only":
            return [rule]
        alike = (self.table["kind"] == KINDS["only"]) & (self.table["file"] == self.file(rule))
        return [int(other) for other in np.flatnonzero(alike)]


def _scope(place: str, name: str, network: Network) -> tuple[int, int]:
    sites, regions = network.sites, network.regions.names
    if name in sites.numbers:
        return lib.GEOPLACE_SCOPE_SITE, sites.numbers[name]
    if name in regions.numbers:
        return lib.GEOPLACE_SCOPE_REGION, regions.numbers[name]
    if name in network.zones.names.numbers:
        raise InputError(f"{place}: {name!r} is a zone, and a rule names a site or a region")
    raise unknown(place, "site or region", name, sites.sorted + regions.sorted)


def _files(place: str, pattern: str, files: Names, by_name: list[str]) -> list[int]:
    """The file of that name, or else those that fit it as a pattern."""
    prefix = _patterns.prefix(pattern)
    if pattern in files.numbers or prefix == pattern:
        return [files.find(place, pattern)]
    fits = _patterns.compiled(pattern).match
    later = (by_name[at] for at in range(bisect_left(by_name, prefix), len(by_name)))
    candidates = takewhile(lambda name: name.startswith(prefix), later)
    if matched := [files.numbers[name] for name in candidates if fits(name)]:
        return matched
    raise InputError(f"{place}: no file fits the pattern {pattern!r}")
