"""`plan` and `evaluate`."""

import time
from collections.abc import Iterable
from fractions import Fraction

from . import _json, _placement, _report, _tables, _units, _why
from ._budget import Budget
from ._errors import InputError, Interrupted
from ._native import CData, copied, fraction, lib, output, word, workspace
from ._network import Capacity, Network, Sites
from ._placement import Placement, PlacementLike
from ._problem import Files, Problem
from ._rules import RuleRows
from ._store import CODED_FAILURE_SECONDS, seconds_for_failures, store_of
from ._tables import Table
from ._units import Limits
from .results import Plain, Result, Search, Whole

#: A small code's report takes a millisecond, and should not lose a line to a hiccup of that size.
GRACE_SECONDS = 0.025


def plan(
    rtt: Table,
    demand: Table | None = None,
    *,
    files: Files | None = None,
    capacity: Capacity = 1,
    sites: Sites | None = None,
    copies: int = 1,
    rules: RuleRows = (),
    current: PlacementLike | None = None,
    max_moves: int | None = None,
    stretch: str | float | Fraction | None = None,
    coded: bool = False,
    time_limit: float | None = None,
    max_steps: int | None = None,
    routes: bool = False,
) -> Result:
    """Finds the placement with the best worst cases, and then the least average latency.

    A table is an array, lists, a pandas frame or `{row: {column: number}}`. It is matched by its
    names where it has them, and otherwise by position.

    Args:
        rtt: Milliseconds, with a row for each reader and a column for each holder.
        demand: Counts, rates or probabilities, with a row for each site and a column for each file.
        files: The files' names, or their number. Without `demand`, all are asked for equally.
        capacity: The slots of each site that `sites` gives none: one number, or one for each.
        sites: The sites' names, or a frame or `{site: {column: value}}` with any of `capacity`,
            `zone`, `region` and `max_latency_ms`.
        copies: Every file is kept on this many sites, in different zones if there are zones.
        rules: Rows of (rule, site, file): "pin", "forbid" or "only"; a site or a region; a file,
            or a pattern with `*` and `?`.
        current: Today's placement, in any form that `evaluate` takes. The result has a `migration`.
        max_moves: The most copies to make that `current` lacks.
        stretch: How far past its floor a site may read: "least" (the default), "none", or a ratio
            such as 1.25 or "5/4".
        coded: Lets a slot hold a mix of files. The default stretch is then 1.
        time_limit: Seconds, after which the best plan so far is returned. The default is 10.
        max_steps: A budget under which runs repeat exactly. It lifts the default time limit.
        routes: Adds each reader's holder and next holder for each file.

    Returns:
        A result whose `status` is "optimal", "feasible", "impossible" (see `why_not`) or "undecided".

    Raises:
        InputError: An argument is wrong.
        Interrupted: Ctrl-C stopped the search.
    """
    budget = Budget(time_limit, max_steps)
    limits = _units.limits((1 if coded else "least") if stretch is None else stretch)
    if coded and current is not None:
        raise InputError("coded cannot be combined with current, since a move is a plain copy")
    network = Network(rtt, sites, capacity)
    problem = Problem(network, demand, files, copies, rules, current, max_moves)
    result = _search(problem, limits, bool(coded), budget, routes)
    if budget.interrupt:
        raise Interrupted(result)
    return result


def evaluate(
    rtt: Table,
    demand: Table | None = None,
    *,
    placement: PlacementLike,
    fail: str | Iterable[str] = (),
    files: Files | None = None,
    capacity: Capacity = 1,
    sites: Sites | None = None,
    copies: int = 1,
    rules: RuleRows = (),
    current: PlacementLike | None = None,
    max_moves: int | None = None,
    stretch: str | float | Fraction | None = None,
    routes: bool = False,
) -> Result:
    """Measures a placement, checks it against the rules, or shows what a failure would do to it.

    The other arguments are those of `plan`.

    Args:
        placement: A result, a parsed JSON plan, `{site: [file, ...]}`, rows of (site, file), or a
            table of 0 and 1. In place of a file, `{file: coefficient}` is a coded slot.
        fail: Sites, zones, regions or patterns such as "eu-*", whose copies are left out. Their
            readers go on reading.
        stretch: A ratio that the placement's stretch must keep within.

    Returns:
        A result whose `status` is "feasible", or "invalid" (see `violations`).

    Raises:
        InputError: An argument is wrong.
    """
    limits = _units.limits("none" if stretch is None else stretch)
    network = Network(rtt, sites, capacity)
    problem = Problem(network, demand, files, copies, rules, current, max_moves)
    given = _placement.read("placement", placement, problem.sites, problem.files)
    if given.coded and max_moves is not None:
        raise InputError("max_moves does not apply to a coded placement")
    names = [fail] if isinstance(fail, str) else _tables.items("fail", fail, "names")
    failed = sorted({site for name in names for site in network.sites_named("fail", str(name))})
    baselines = _report.baselines(problem, failed)
    return _report.of_placement(store_of(problem, given), limits, failed, baselines, routes)


def _search(problem: Problem, limits: Limits, coded: bool, budget: Budget, routes: bool) -> Result:
    start, due = time.monotonic(), budget.deadline + GRACE_SECONDS
    baselines = _report.baselines(problem)
    budget.reserve(_time_to_report(problem, time.monotonic() - start, routes))

    c, found, code, beside = problem.c, output("result"), output("code"), output("coded_plan")
    if coded:
        slots = int(problem.network.capacity.sum())
        size = lib.geoplace_plan_coded_workspace_size(c.sites, c.files, slots, c.rule_count)
        memory = workspace(size)
        budget.reserve(min(seconds_for_failures(problem, slots, slots), CODED_FAILURE_SECONDS))
        budget.run(
            lambda options: lib.geoplace_plan_coded(
                problem.c, options, *memory, found, code, beside
            ),
            limits,
        )
    else:
        memory = workspace(lib.geoplace_plan_workspace_size(c.sites, c.files, c.rule_count))
        budget.run(lambda options: lib.geoplace_plan(problem.c, options, *memory, found), limits)
    asked = limits if isinstance(limits, str) else _json.written(limits)
    search = Search(
        stretch=asked, coded=coded, steps=Whole(found.steps), ended=budget.ended(found.steps)
    )

    status = word("status", found.status)
    if status in ("impossible", "undecided"):
        result = _report.without_placement(problem, status)
    else:
        store = store_of(problem, _found_placement(problem, found, code))
        result = _report.of_placement(store, limits, [], baselines, routes, due)
        # The evaluator shares no code with the search. A plan that it disputes must not be used.
        if result.violations or result.exact.cost != found.cost:
            raise RuntimeError(f"a defect in geoplace: its plan fails its own check\n{result}")
        prices = None if coded else copied(found.slot_prices, c.sites)
        stretch_bound = fraction(found.stretch_bound) or Fraction(1)
        _report.add_proof(result, problem, found.bound, stretch_bound, prices)
        result.plain = _plain(problem, beside)
    if status == "impossible":
        result.why_not = _why.of_witness(problem, found)
        if not (coded or budget.interrupt):
            result.why_not = _why.with_conflict(
                result.why_not, problem, limits, budget, found.steps
            )
    result.status, result.search = status, search
    return result


def _time_to_report(problem: Problem, measuring: float, routes: bool) -> float:
    """About how long the result will take, on a machine that measured the baselines in `measuring`."""
    cells = len(problem.sites) * len(problem.files)
    copies = min(int(problem.network.capacity.sum()), cells)
    moves = copies if problem.max_moves is None else min(copies, problem.max_moves)
    moving, routing = 5e-6 * moves * bool(problem.current), 1e-6 * cells * routes
    return 5 * measuring + 2e-7 * copies + moving + routing


def _found_placement(problem: Problem, found: CData, code: CData) -> Placement:
    if found.placement:
        return Placement(copied(found.placement, *problem.shape))
    return _placement.of_code(len(problem.sites), code)


def _plain(problem: Problem, beside: CData) -> Plain | None:
    if beside.plain_status == lib.GEOPLACE_STATUS_UNDECIDED:
        return None
    return Plain(
        average_ms=_units.average_ms(beside.plain_cost, problem.weight),
        stretch=beside.plain_stretch.numerator / beside.plain_stretch.denominator,
        within_limits=bool(beside.plain_within_limits),
        optimal=beside.plain_status == lib.GEOPLACE_STATUS_OPTIMAL,
    )
