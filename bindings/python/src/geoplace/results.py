"""What the calls return. A `Result` is the JSON plan, field for field, as `plan.schema.json` has it.

A field with a default of None is one that the JSON leaves out where it does not apply. Later
versions may add fields, so a record is built by keyword, and never by position.
"""

import json
from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import Any, ClassVar, Literal, TypeAlias

import msgspec

from . import _copies, _display, _json
from ._copies import Copies
from ._errors import InputError, unknown
from ._text import Sheet

__all__ = [
    "Amount",
    "Assignment",
    "Clause",
    "CodedSlot",
    "Coding",
    "Color",
    "ColoredSlot",
    "Copies",
    "Copy",
    "Delete",
    "Detour",
    "Ended",
    "Exact",
    "Explanation",
    "Failure",
    "Fetch",
    "Figures",
    "Intact",
    "Lead",
    "Line",
    "Migration",
    "Neighbours",
    "Note",
    "Plain",
    "Point",
    "PointSite",
    "Result",
    "Route",
    "Search",
    "Site",
    "Slo",
    "Slots",
    "Spare",
    "Stage",
    "Status",
    "Sweep",
    "Violation",
    "Whole",
    "WhyNot",
    "Writes",
]

Status: TypeAlias = Literal["optimal", "feasible", "impossible", "undecided", "invalid"]
Ended: TypeAlias = Literal["finished", "time_limit", "max_steps", "interrupted", "memory", "gap"]
#: A coded slot: the sum of files times coefficients, in GF(2^8) with the polynomial 0x11D.
CodedSlot: TypeAlias = dict[str, int]
#: For each site, its plain files and then its coded slots.
Slots: TypeAlias = dict[str, list[str | CodedSlot]]


class Whole(int):
    """An int that JSON holds as a string, since it may pass 2^53."""


class Amount(Fraction):
    """A Fraction that JSON holds as a string: "12" if it is whole, and otherwise "25/2"."""


class _Record(msgspec.Struct, omit_defaults=True, repr_omit_defaults=True):
    def to_dict(self) -> dict[str, Any]:
        """As `json.loads` would give it."""
        result: dict[str, Any] = msgspec.to_builtins(self, enc_hook=_json.written)
        return result


class _Shown(_Record):
    _sheet: ClassVar[Callable[[Any], Sheet]]

    def __repr__(self) -> str:
        return self._sheet().text()

    def _repr_html_(self) -> str:
        return self._sheet().html()


class Exact(_Record, kw_only=True):
    """The main figures with no rounding. `cost / weight` is the average in microseconds."""

    cost: Whole | None
    bound: Whole | None
    weight: Whole
    stretch: Fraction | None
    stretch_bound: Fraction | None
    demand_scaled: bool
    write_cost: Whole | None = None
    write_weight: Whole | None = None
    bill: Amount | None = None
    objective: Amount | None = None
    objective_bound: Amount | None = None
    allowed_stretch: Fraction | None = None
    rounded: list[str] | None = None


class Search(_Record, kw_only=True):
    """What was searched for, and why the search ended."""

    stretch: str
    coded: bool
    steps: Whole
    ended: Ended


class Figures(_Record, kw_only=True):
    """Another placement, for comparison. Its lost files count in no other figure."""

    average_ms: float
    worst_ms: float
    stretch: float | None
    lost_files: int
    write_average_ms: float | None = None
    bill: float | None = None
    violations: "list[Violation] | None" = None


class Writes(_Record, kw_only=True):
    """What writes wait. Those to the `unwritable` files, which have no quorum, count in no figure."""

    average_ms: float
    worst_ms: float
    quorum: str
    unwritable: list[str]


class Slo(_Record, kw_only=True):
    """`share` of the reads must be served within `latency_ms`, and `met_share` are."""

    latency_ms: float
    share: float
    met_share: float


class Intact(_Record, kw_only=True):
    """A site's reads before a failure, and the share of them that the failure leaves unserved."""

    average_ms: float
    worst_ms: float
    lost_share: float


class Plain(_Record, kw_only=True):
    """The best plain plan within a coded plan's limits or, failing that, at the least stretch."""

    average_ms: float
    stretch: float
    within_limits: bool
    optimal: bool


class Coding(_Record, kw_only=True):
    """What coded slots ask of readers."""

    coded_slots: int
    decoded_share: float
    extra_fetches: float
    most_fetches: int
    admissible: bool


class Failure(_Record, kw_only=True):
    """The failure of one site or, where there are zones, of one zone."""

    zone: str | None
    sites: list[str]
    lost_files: int
    average_ms: float
    worst_ms: float


class Line(_Record, kw_only=True):
    """Where a rule was stated. For a table in memory, `line` counts its rows from 1."""

    path: str
    line: int | None
    text: str


class Detour(_Record, kw_only=True):
    """A ban that keeps files from every site within some readers' floors."""

    rule: Line
    readers: list[str]
    files: list[str]
    farthest_ms: float


class Violation(_Record, kw_only=True):
    """One way in which a placement breaks its capacities or rules."""

    kind: str
    site: str | None
    file: str | None
    rule: Line | None
    text: str


class Clause(_Record, kw_only=True):
    """One requirement, or one change."""

    kind: str
    rule: Line | None
    text: str


class WhyNot(_Record, kw_only=True):
    """The proof that there is no plan, the requirements in conflict, and changes that each would do."""

    kind: str
    reason: str
    sites: list[str]
    file: str | None
    weights: list[Whole]
    needed: Whole | None
    available: Whole | None
    causes: list[Clause]
    remedies: list[Clause]


class Fetch(_Record, kw_only=True):
    """One term of a decoded read. `slot` counts through the site's `holds`, and on through `coded`."""

    site: str
    slot: int
    coefficient: int


class Route(_Record, kw_only=True):
    """How one reader gets one file. There is no `holder` if it is lost, or is sooner decoded."""

    holder: str | None
    latency_ms: float | None
    next_holder: str | None
    next_latency_ms: float | None
    recovery: list[Fetch] = []


class Site(_Record, kw_only=True):
    """What a site holds, and what its readers wait."""

    name: str
    capacity: int
    floor_ms: float | None
    max_latency_ms: float | None
    worst_ms: float
    average_ms: float
    slot_price_ms: float | None
    p50_ms: float | None = None
    p95_ms: float | None = None
    p99_ms: float | None = None
    slot_price_bill: float | None = None
    stored: int | None = None
    worst_after_loss_ms: float | None = None
    write_average_ms: float | None = None
    intact: Intact | None = None
    holds: list[str]
    coded: list[CodedSlot]
    leads: list[str] | None = None
    nearest: list[str] | None = None
    routes: dict[str, Route] | None = None


class Copy(_Record, kw_only=True, tag_field="action", tag="copy"):
    """`source` is the nearest holder at the time. A new file has none."""

    action: ClassVar[Literal["copy"]] = "copy"
    site: str
    file: str
    source: str | None


class Delete(_Record, kw_only=True, tag_field="action", tag="delete"):
    """A `retired` file is one that `drop_unlisted` gives up, and loses every copy."""

    action: ClassVar[Literal["delete"]] = "delete"
    site: str
    file: str
    retired: bool


class Lead(_Record, kw_only=True, tag_field="action", tag="lead"):
    """`site` takes over as the file's leader from `source`."""

    action: ClassVar[Literal["lead"]] = "lead"
    site: str
    file: str
    source: str


class Spare(_Record, kw_only=True):
    """The room that a migration uses beyond a site's capacity, in the unit of the sizes."""

    site: str
    slots: int


class Stage(_Record, kw_only=True):
    """The store part of the way through a migration."""

    moves: int
    steps: int
    average_ms: float


class Migration(_Record, kw_only=True):
    """The way from today's placement, with `steps` in the order to take them."""

    moves: int
    deletions: int
    spare: list[Spare]
    quarter: Stage
    half: Stage
    handovers: int | None = None
    spare_proven: bool | None = None
    steps: list[Copy | Delete | Lead]


class Note(_Record, kw_only=True):
    """What reading the input filled in, set aside, scaled or doubts."""

    warning: bool
    text: str


class Result(_Shown, kw_only=True, dict=True):
    """All that `plan` or `evaluate` has to say. Without a placement, its figures are None."""

    format: int
    status: Status
    average_ms: float | None
    average_bound_ms: float | None
    worst_ms: float | None
    stretch: float | None
    stretch_bound: float | None
    stretch_proven: bool
    exact: Exact
    search: Search | None = None
    p50_ms: float | None = None
    p95_ms: float | None = None
    p99_ms: float | None = None
    writes: Writes | None = None
    slo: Slo | None = None
    in_bytes: bool | None = None
    stored: Whole | None = None
    moved: Whole | None = None
    bill: float | None = None
    failed: list[str] | None = None
    lost: list[str] | None = None
    intact: Figures | None = None
    current: Figures | None = None
    favourites: Figures | None = None
    looser: Figures | None = None
    blind: Figures | None = None
    plain: Plain | None = None
    coding: Coding | None = None
    worst_failure: Failure | None = None
    detours: list[Detour] | None = None
    violations: list[Violation] | None = None
    why_not: WhyNot | None = None
    sites: list[Site]
    migration: Migration | None = None
    notes: list[Note]

    @property
    def placement(self) -> Slots:
        """What each site holds. Having none raises, so that it cannot pass for an empty store."""
        if not self.sites:
            raise InputError(f"this result has no placement; {self!r}")
        return {site.name: [*site.holds, *site.coded] for site in self.sites}

    @property
    def copies(self) -> Copies:
        """The plain copies as arrays. Where the call had the files in an order, they keep it."""
        kept = vars(self)
        if "_list_copies" in kept:
            kept["_copies"] = kept.pop("_list_copies")()
        elif "_copies" not in kept:
            kept["_copies"] = _copies.named({it: self.site(it).holds for it in self.placement})
        copies: Copies = kept["_copies"]
        return copies

    def site(self, name: str) -> Site:
        """The entry of `sites` with that name."""
        for site in self.sites:
            if site.name == name:
                return site
        raise unknown("this result", "site", str(name), self.placement)

    def to_json(self) -> str:
        """The JSON plan, which the command reads as `--placement` or `--current`."""
        return json.dumps(self.to_dict(), indent=2) + "\n"

    @classmethod
    def from_json(cls, text: str | bytes) -> "Result":
        """Reads what `to_json` or the command's `--format json` wrote."""
        return _json.parsed("the plan", _json.loaded("the plan", text), cls)

    _sheet = _display.of_result


class PointSite(_Record, kw_only=True):
    """A site at one point of a sweep."""

    name: str
    floor_ms: float | None
    worst_ms: float


class Point(_Record, kw_only=True):
    """One setting of a sweep. Without a plan, its figures are None."""

    search: Search
    added_slots: int
    slots: int
    status: Status
    average_ms: float | None
    average_bound_ms: float | None
    worst_ms: float | None
    stretch: float | None
    sites: list[PointSite]
    reason: str | None = None
    max_bill: float | None = None
    bill: float | None = None
    p99_ms: float | None = None
    write_average_ms: float | None = None


class Sweep(_Shown, kw_only=True):
    """Plans under ever looser limits, more room or a higher bill. A series not asked for is empty."""

    format: int
    by_stretch: list[Point]
    by_slots: list[Point]
    notes: list[Note]
    by_bill: list[Point] = []

    _sheet = _display.of_sweep


class Neighbours(_Record, kw_only=True):
    """A site's place in the paper's nearest-neighbour graph and in its extended graph."""

    name: str
    floor_ms: float
    reads_from: list[str]
    differs_from: list[str]


class ColoredSlot(_Record, kw_only=True):
    """A slot's color, and what it would add to the average if it held each file."""

    site: str
    color: int
    transmit_costs_ms: list[float]


class Color(_Record, kw_only=True):
    """A color's sites, what each file would add to the average there, and the file that it gets."""

    sites: list[str]
    costs_ms: list[float]
    file: str


class Explanation(_Shown, kw_only=True):
    """The steps of the paper's method. Lists of costs are in the order of `files`."""

    format: int
    status: Status
    average_ms: float | None
    colorings: int
    files: list[str]
    sites: list[Neighbours]
    slots: list[ColoredSlot]
    colors: list[Color]
    notes: list[Note]

    _sheet = _display.of_explanation


class Assignment(_Shown, kw_only=True):
    """Rows and columns go by their labels, or else by position. Unless optimal, it has no pairs.

    The duals are the proof: no allowed pair costs less than its two, and they add up to `total`.
    Where it is impossible, the longer witness list is allowed only the shorter.
    """

    status: Literal["optimal", "impossible", "undecided"]
    total: float | None
    column_of: dict[Hashable, Hashable] | None
    row_duals: list[float]
    column_duals: list[float]
    witness_rows: list[Hashable]
    witness_columns: list[Hashable]

    _sheet = _display.of_assignment
