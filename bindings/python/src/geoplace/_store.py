"""A placement, plain or coded, measured by the library's evaluators."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ._errors import InputError
from ._native import Array, CData, check, copied, ffi, fraction, lib, output, pointer, workspace
from ._placement import Placement
from ._problem import Problem
from ._text import count
from ._units import average_ms, ms, optional_ms
from .results import Failure, Fetch, Figures, Route

#: A code is evaluated anew for each failure, which is left out where it would take longer.
CODED_FAILURE_SECONDS = 1.0


@dataclass
class Reads:
    """What a placement gives its readers. The files in `lost` count in no other figure."""

    worst: Array
    costs: Array
    weights: Array
    stretch: Fraction | None
    lost: list[int]
    #: For a code: its `geoplace_code_evaluation`, whose tables are gone.
    coded: CData = None

    @property
    def cost(self) -> int:
        return int(self.costs.sum())

    @property
    def weight(self) -> int:
        return int(self.weights.sum())

    def figures(self) -> Figures:
        return Figures(
            average_ms=average_ms(self.cost, self.weight),
            worst_ms=ms(self.worst.max()),
            stretch=None if self.stretch is None else float(self.stretch),
            lost_files=len(self.lost),
        )


class Store:
    """Plain copies only."""

    def __init__(self, problem: Problem, placement: Placement) -> None:
        self.problem, self.placement = problem, placement
        self.held = pointer(placement.held)
        size = lib.geoplace_evaluate_workspace_size(*problem.shape, len(problem.rules))
        self.memory = workspace(size)

    def reads(self, failed: Sequence[int] = ()) -> Reads:
        c, found = self.problem.c, output("evaluation")
        check(lib.geoplace_evaluate(c, self.held, list(failed), len(failed), *self.memory, found))
        return Reads(
            worst=copied(found.worst, c.sites),
            costs=copied(found.site_costs, c.sites),
            weights=copied(found.site_weights, c.sites),
            stretch=fraction(found.stretch),
            lost=copied(found.lost, found.lost_files).tolist(),
        )

    def worst_failure(self, deadline: float) -> Failure | None:
        """The one that loses most files, then costs most. Only a code may run out of time."""
        c, found = self.problem.c, output("failure")
        check(
            lib.geoplace_worst_failure(c, self.held, lib.GEOPLACE_DOMAIN_ZONE, *self.memory, found)
        )
        average = average_ms(found.cost, found.weight)
        return self._failure(found.index, found.lost_files, average, ms(found.worst))

    def _failure(self, zone: int, lost: int, average: float, worst: float) -> Failure:
        zones = self.problem.network.zones
        sites = zones.members(zone)
        return Failure(
            zone=zones.of_site[sites[0]],
            sites=self.problem.sites.of(sites),
            lost_files=lost,
            average_ms=average,
            worst_ms=worst,
        )

    def routes(self, reader: int, failed: list[int]) -> list[Route]:
        c = self.problem.c
        found = ffi.new("geoplace_route[]", c.files)
        check(
            lib.geoplace_routes(c, self.held, failed, len(failed), reader, 1, *self.memory, found)
        )
        name = dict(enumerate(self.problem.sites.sorted)).get
        wait = dict(enumerate(map(ms, self.problem.network.rtt[reader]))).get
        pairs = ((route.holder, route.next_holder) for route in found)
        return [
            Route(
                holder=name(first),
                latency_ms=wait(first),
                next_holder=name(second),
                next_latency_ms=wait(second),
            )
            for first, second in pairs
        ]


class CodedStore(Store):
    """Plain copies and coded slots."""

    def __init__(self, problem: Problem, placement: Placement) -> None:
        super().__init__(problem, placement)
        self.holders, self.generator = placement.generator()
        slots, rules = len(self.holders), len(problem.rules)
        self.code = output("code")
        self.code.files, self.code.slots = len(problem.files), slots
        self.code.holders, self.code.generator = pointer(self.holders), pointer(self.generator)
        self.code_memory = workspace(lib.geoplace_code_workspace_size(*problem.shape, slots, rules))

        entry = ffi.new("size_t *")
        error = lib.geoplace_code_check(problem.c, self.code, *self.code_memory, entry)
        if error == lib.GEOPLACE_ERROR_RANK:
            file = problem.files[entry[0]]
            raise InputError(f"placement: no combination of its slots gives the file {file!r}")
        if error == lib.GEOPLACE_ERROR_CAPACITY:
            site, room = problem.sites[entry[0]], int(problem.network.capacity[entry[0]])
            raise InputError(f"placement: {site!r} fills more than its {count(room, 'slot')}")
        check(error)

    def reads(self, failed: Sequence[int] = ()) -> Reads:
        c, found = self.problem.c, output("code_evaluation")
        without = list(failed), len(failed)
        check(lib.geoplace_code_evaluate(c, self.code, *without, *self.code_memory, found))
        latency = copied(found.latency, c.sites, c.files)
        served = self.problem.asked() * (latency != lib.GEOPLACE_NO_LIMIT)
        return Reads(
            worst=copied(found.worst, c.sites),
            costs=(served * latency).sum(axis=1),
            weights=served.sum(axis=1),
            stretch=fraction(found.stretch),
            lost=np.flatnonzero(latency[0] == lib.GEOPLACE_NO_LIMIT).tolist(),
            coded=found,
        )

    def worst_failure(self, deadline: float) -> Failure | None:
        slots, coded = len(self.holders), self.placement.coded_slots()
        if seconds_for_failures(self.problem, slots, coded) > CODED_FAILURE_SECONDS:
            return None
        zones, left = self.problem.network.zones, []
        for zone in range(int(zones.numbers.max()) + 1):
            if time.monotonic() > deadline:
                return None
            left.append(self.reads(zones.members(zone)))
        harm = [(len(it.lost), -it.weight, it.cost, it.worst.max()) for it in left]
        zone = harm.index(max(harm))
        after = left[zone].figures()
        return self._failure(zone, after.lost_files, after.average_ms, after.worst_ms)

    def routes(self, reader: int, failed: list[int]) -> list[Route]:
        c, found, without = self.problem.c, output("recovery"), (failed, len(failed))
        check(lib.geoplace_code_recovery(c, self.code, reader, *without, *self.code_memory, found))
        matrix = copied(found.matrix, c.files, len(self.holders))
        sites = self.problem.sites.of(self.holders)
        within_site = np.arange(len(sites)) - np.searchsorted(self.holders, self.holders)

        routes = []
        for file, route in enumerate(super().routes(reader, failed)):
            latency = optional_ms(found.latency[file])
            if latency != route.latency_ms:
                route = Route(
                    holder=None,
                    latency_ms=latency,
                    next_holder=route.holder,
                    next_latency_ms=route.latency_ms,
                )
            route.recovery = [
                Fetch(
                    site=sites[slot],
                    slot=int(within_site[slot]),
                    coefficient=int(matrix[file, slot]),
                )
                for slot in np.flatnonzero(matrix[file])
            ]
            routes.append(route)
        return routes


def seconds_for_failures(problem: Problem, slots: int, coded: int) -> float:
    """About how long every failure of a code takes. Going by sizes keeps equal runs equal."""
    sites, files = problem.shape
    per_reader = min(coded, files) ** 2 * files + files**2 + 8 * min(slots, sites * files)
    return sites**2 * per_reader / 1e9


def store_of(problem: Problem, placement: Placement) -> Store:
    return (CodedStore if placement.coded else Store)(problem, placement)


def blind(problem: Problem) -> Store:
    """The files dealt out in turn, with no regard to demand, distance or rules."""
    held = np.zeros(problem.shape, np.uint8)
    check(lib.geoplace_blind(problem.c, pointer(held)))
    return Store(problem, Placement(held))


def floors(problem: Problem) -> list[float | None]:
    found = ffi.new("uint32_t[]", len(problem.sites))
    check(lib.geoplace_floors(problem.c, found))
    return [optional_ms(floor) for floor in found]
