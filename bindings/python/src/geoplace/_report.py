"""Puts together the result for a placement."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from . import _findings
from ._json import FORMAT
from ._native import Array, CData, check, ffi, lib, output, workspace
from ._problem import Problem
from ._store import Reads, Store, blind, floors
from ._units import Limits, average_ms, exact_average_ms, ms, optional_ms
from .results import (
    Coding,
    Copy,
    Delete,
    Exact,
    Figures,
    Migration,
    Result,
    Site,
    Spare,
    Stage,
    Status,
    Whole,
)


@dataclass
class Baselines:
    """What a placement is compared with."""

    blind: Figures
    current: Figures | None


def baselines(problem: Problem, failed: Sequence[int] = ()) -> Baselines:
    current = Store(problem, problem.current).reads(failed).figures() if problem.current else None
    return Baselines(blind(problem).reads(failed).figures(), current)


def without_placement(problem: Problem, status: Status) -> Result:
    return Result(
        format=FORMAT,
        status=status,
        average_ms=None,
        average_bound_ms=None,
        worst_ms=None,
        stretch=None,
        stretch_bound=None,
        stretch_proven=False,
        exact=Exact(
            cost=None,
            bound=None,
            weight=Whole(problem.weight),
            stretch=None,
            stretch_bound=None,
            demand_scaled=problem.demand_scaled,
        ),
        sites=[],
        notes=problem.notes,
    )


def of_placement(
    store: Store,
    limits: Limits,
    failed: list[int],
    others: Baselines,
    routes: bool,
    deadline: float = math.inf,
) -> Result:
    problem, whole = store.problem, store.reads()
    reads = store.reads(failed) if failed else whole
    violations, figures = _findings.violations(store, whole, limits), reads.figures()
    cost, weight = Whole(reads.cost), Whole(reads.weight)
    return Result(
        format=FORMAT,
        status="invalid" if violations else "feasible",
        average_ms=figures.average_ms,
        average_bound_ms=None,
        worst_ms=figures.worst_ms,
        stretch=figures.stretch,
        stretch_bound=None,
        stretch_proven=reads.stretch == 1 and not reads.lost,
        exact=Exact(
            cost=cost,
            bound=None,
            weight=weight,
            stretch=reads.stretch,
            stretch_bound=None,
            demand_scaled=problem.demand_scaled,
        ),
        failed=problem.sites.of(failed) or None,
        lost=problem.files.of(reads.lost),
        intact=whole.figures() if failed else None,
        current=others.current,
        blind=others.blind,
        coding=_coding(store, reads),
        worst_failure=None if failed else store.worst_failure(deadline),
        detours=_findings.detours(store),
        violations=violations,
        sites=_sites(store, reads, failed, routes),
        migration=None if violations else _migration(store),
        notes=problem.notes,
    )


def add_proof(
    result: Result, problem: Problem, bound: int, stretch_bound: Fraction, prices: Array | None
) -> None:
    """Makes the result for a placement that of the search which found it."""
    result.lost = result.violations = None
    result.exact.bound, result.exact.stretch_bound = Whole(bound), stretch_bound
    result.average_bound_ms = average_ms(bound, problem.weight)
    result.stretch_bound = float(stretch_bound)
    result.stretch_proven = result.exact.stretch == stretch_bound
    if prices is not None:
        for site, price in zip(result.sites, prices[problem.sites.order], strict=True):
            site.slot_price_ms = exact_average_ms(price, problem.weight)


def _coding(store: Store, reads: Reads) -> Coding | None:
    if reads.coded is None:
        return None
    return Coding(
        coded_slots=store.placement.coded_slots(),
        decoded_share=reads.coded.decoded_weight / max(reads.weight, 1),
        extra_fetches=reads.coded.extra_fetches / max(reads.weight, 1),
        most_fetches=reads.coded.most_fetches,
        admissible=bool(reads.coded.admissible),
    )


def _sites(store: Store, reads: Reads, failed: list[int], routes: bool) -> list[Site]:
    problem, placement, floor = store.problem, store.placement, floors(store.problem)
    network, files = problem.network, problem.files
    return [
        Site(
            name=problem.sites[site],
            capacity=int(network.capacity[site]),
            floor_ms=floor[site],
            max_latency_ms=optional_ms(network.max_latency[site]),
            worst_ms=ms(reads.worst[site]),
            average_ms=average_ms(reads.costs[site], reads.weights[site]),
            slot_price_ms=None,
            holds=placement.holds(site, files),
            coded=placement.mixes(site, files),
            routes=dict(zip(files.sorted, store.routes(site, failed), strict=True))
            if routes
            else None,
        )
        for site in problem.sites.order
    ]


def _migration(store: Store) -> Migration | None:
    problem, sites = store.problem, store.problem.sites
    if problem.current is None or store.placement.coded:
        return None
    length, found = ffi.new("size_t *"), output("migration")
    check(lib.geoplace_migrate_count_steps(problem.c, store.held, length))
    memory = workspace(lib.geoplace_migrate_workspace_size(*problem.shape, length[0]))
    check(lib.geoplace_migrate(problem.c, store.held, *memory, found))

    # The other steps count on the slots of files that have gone, so those are deleted first.
    retired = [
        Delete(site=site, file=file, retired=True)
        for site, file in problem.current.removed
        if site in sites.numbers
    ]

    def step(it: CData) -> Copy | Delete:
        site, file = sites[it.site], problem.files[it.file]
        if it.action == lib.GEOPLACE_ACTION_DELETE:
            return Delete(site=site, file=file, retired=False)
        return Copy(
            site=site,
            file=file,
            source=None if it.source == lib.GEOPLACE_NO_SITE else sites[it.source],
        )

    def stage(it: CData) -> Stage:
        return Stage(
            moves=it.moves, steps=len(retired) + it.steps, average_ms=average_ms(it.cost, it.weight)
        )

    steps = [*retired, *(step(found.steps[index]) for index in range(found.step_count))]
    return Migration(
        moves=found.end.moves,
        deletions=len(steps) - found.end.moves,
        spare=[
            Spare(site=sites[site], slots=found.spare[site])
            for site in sites.order
            if found.spare[site]
        ],
        quarter=stage(found.quarter),
        half=stage(found.half),
        steps=steps,
    )
