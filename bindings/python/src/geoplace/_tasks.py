"""The calls that the command has too."""

import logging
import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, TypeAlias, TypeVar

import numpy as np

from . import _copies, _json, _native, _tables, _units
from ._budget import Budget, Gap
from ._network import ONE_SLOT, Capacity, Sites
from ._placement import PlacementLike
from ._problem import Files, Problem, Reading, RuleRows, Rules, Terms, Words, words
from ._tables import Path, Table
from ._text import printable
from .results import Explanation, Result, Slots, Sweep

if TYPE_CHECKING:
    from typing_extensions import Unpack

Stretch: TypeAlias = str | float | Fraction
Answer = TypeVar("Answer", Result, Explanation, Sweep)

LOG = logging.getLogger("geoplace")


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped `plan`. `result` holds the best that it had found."""

    __module__ = "geoplace"
    result: Result

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def plan(
    rtt: Table | Path,
    demand: Table | Path | None = None,
    *,
    files: Files | None = None,
    capacity: Capacity = ONE_SLOT,
    sites: Sites | Path | None = None,
    copies: int = 1,
    rules: RuleRows | Path = (),
    current: PlacementLike | Path | None = None,
    max_moves: int | None = None,
    drop_unlisted: bool = False,
    stretch: Stretch | None = None,
    coded: bool = False,
    time_limit: float | None = None,
    max_steps: int | None = None,
    gap: Gap | None = None,
    threads: int | None = None,
    routes: bool = False,
    page: Path | None = None,
    **terms: "Unpack[Terms]",
) -> Result:
    """Finds the placement with the best worst cases, and then the least average latency.

    A table is an array, lists, a pandas frame or `{row: {column: number}}`. It is matched by its
    names where it has them, and otherwise by position. It may also be a frame with a row for each
    pair of names. `demand`, `writes` and `current` may be SciPy sparse matrices, which stay sparse.
    Any table, `sites`, `catalog`, `rules` and `current` may be the path of a file.
    A size is a whole number, or text such as "40 TB" or "512 MiB".

    Args:
        rtt: Milliseconds, with a row for each reader and a column for each holder; `inf` is no
            link. It may also be a NetworkX graph, or its node-link data.
        demand: Counts, rates or probabilities, with a row for each site and a column for each file.
        files: The files' names, or their number. Without `demand`, all are asked for equally.
        capacity: The slots or room of each site that `sites` gives none: one size, or one for each.
        sites: The sites' names, or a frame or `{site: {column: value}}` with any of `capacity`,
            `zone`, `region`, `price` and `max_latency_ms`.
        copies: Every file is kept on this many sites, in different zones if there are zones.
        rules: Rows of (rule, site, file): "pin", "forbid" or "only"; a site or a region; a file,
            or a pattern with `*` and `?`.
        current: Today's placement, in any form that `evaluate` takes. The result has a `migration`.
        max_moves: The most copies to make that `current` lacks.
        drop_unlisted: Deletes the files that `current` holds and the demand does not list. Otherwise
            they are kept, as files that nobody asks for.
        stretch: How far past its floor a site may read: "least" (the default), "least+5%", "none",
            or a ratio such as 1.25 or "5/4".
        coded: Lets a slot hold a mix of files. The default stretch is then 1.
        time_limit: Seconds, after which the best plan so far is returned. The default is 10.
        max_steps: A budget under which runs repeat exactly. It lifts the default time limit.
        gap: Ends the search once the plan is proven this near the best, such as 0.01 or "1%".
        threads: For a problem of over 32,768 files. They change no plan. The default is every core.
        routes: Adds each reader's holder and next holder for each file.
        page: Where to write the report as one HTML page.
        catalog: `{file: size}`, or a frame or `{file: {column: value}}` with any of `size`, `copies`
            and `max_copies`. A file may be a pattern with `*`. One that nobody asks for is kept.
        max_copies: The most copies of a file for which `catalog` gives none.
        max_per_zone: The most copies of a file in one zone. All of them count toward `copies`.
        writes: A table like `demand`. Each write goes to its file's leader, and waits for the quorum.
        quorum: "majority" (the default), "all", or a number of zones.
        survive: Keeps every limit whichever one zone is lost.
        max_latency: The longest read, in milliseconds, at each site with no `max_latency_ms`.
        slo: A share of the reads and the longest that they may wait: "99%:100ms" or `(0.99, 100)`.
        max_bill: The most that size times price may add up to over all copies.
        max_moved: The most that the sizes of the copies which `current` lacks may add up to.
        min_gain: The milliseconds that such a copy must take off the average.
        minimise: "latency" (the default) or "bill". With "bill" or `slo`, `stretch` is "none".
        rtt_unit: The unit of RTTs that do not state one.
        samples: Combines the RTTs of a pair that has several: "median", "mean", "min", "max", or a
            percentile such as "p95".
        symmetric: Gives both directions of each pair one RTT: their "mean" (or True), "min" or "max".
        multi_hop: Lets a read pass through other sites.
        gaps: What to do about missing RTTs: any of "reverse", "estimate" and "drop".
        only: Plans on these sites, regions or patterns alone.
        encoding: The code page of a file that is not Unicode.
        decimal: The decimal mark of a file that leaves it in doubt.
        group_depth: Where `demand` is a folder of access logs, or `current` one of listings: places
            the folders that are this deep, each as one file.
        group_pattern: A path belongs to the file that this regular expression matches in it.
        since: Counts the requests from this time on. It is UTC unless it has an offset.
        until: Counts the requests before this time.
        forwarders: The sites' own addresses. What they ask of each other is not demand.
        max_unreadable: The percentage of a log's lines that may be unreadable. The default is 1.

    Returns:
        A result whose `status` is "optimal", "feasible", "impossible" (see `why_not`) or "undecided".

    Raises:
        InputError: An argument is wrong.
        MemoryError: The system refused the memory for a large table.
        Interrupted: Ctrl-C stopped the search.
    """
    budget = Budget(time_limit, max_steps, gap, threads)
    ruling = Rules(copies, rules, current, max_moves, drop_unlisted)
    problem = Problem(rtt, demand, files, capacity, sites, ruling, terms)
    options = _limits(stretch), bool(coded), bool(routes), page
    answer, note = budget.run(lambda: _native.plan(problem, budget, *options), keeps_best=True)
    result = _result(answer, problem.file_names)
    if note:
        LOG.info("%s", note)
    if budget.is_interrupted:
        raise Interrupted(result)
    return result


def evaluate(
    rtt: Table | Path,
    demand: Table | Path | None = None,
    *,
    placement: PlacementLike | Path,
    fail: Words = (),
    files: Files | None = None,
    capacity: Capacity = ONE_SLOT,
    sites: Sites | Path | None = None,
    copies: int = 1,
    rules: RuleRows | Path = (),
    current: PlacementLike | Path | None = None,
    max_moves: int | None = None,
    drop_unlisted: bool = False,
    stretch: Stretch | None = None,
    routes: bool = False,
    page: Path | None = None,
    **terms: "Unpack[Terms]",
) -> Result:
    """Measures a placement, checks it against the rules, or shows what a failure would do to it.

    The other arguments are those of `plan`.

    Args:
        placement: A file, a result, a parsed JSON plan, `{site: [file, ...]}`, rows of (site, file),
            or a table of 0 and 1. In place of a file, `{file: coefficient}` is a coded slot.
        fail: Sites, zones, regions or patterns such as "eu-*", whose copies are left out. Their
            readers go on reading.
        stretch: A ratio that the placement's stretch must keep within.

    Returns:
        A result whose `status` is "feasible", or "invalid" (see `violations`).

    Raises:
        InputError: An argument is wrong.
    """
    ruling = Rules(copies, rules, current, max_moves, drop_unlisted)
    problem = Problem(rtt, demand, files, capacity, sites, ruling, terms)
    given = problem.placement("placement", placement)
    options = words("fail", fail), _limits(stretch), bool(routes), page
    answer = Budget(math.inf, None).run(lambda: _native.evaluate(problem, given, *options))
    return _result(answer, problem.file_names)


def sweep(
    rtt: Table | Path,
    demand: Table | Path | None = None,
    *,
    stretches: Iterable[Stretch] = (),
    add_slots: Iterable[int | str] = (),
    bills: Iterable[float | Decimal | str] | bool = False,
    files: Files | None = None,
    capacity: Capacity = ONE_SLOT,
    sites: Sites | Path | None = None,
    copies: int = 1,
    rules: RuleRows | Path = (),
    current: PlacementLike | Path | None = None,
    max_moves: int | None = None,
    drop_unlisted: bool = False,
    stretch: Stretch | None = None,
    time_limit: float | None = None,
    max_steps: int | None = None,
    gap: Gap | None = None,
    threads: int | None = None,
    page: Path | None = None,
    **terms: "Unpack[Terms]",
) -> Sweep:
    """Shows what each step of stretch, each added slot and a higher bill would buy.

    With no list, the first two series are planned over a usual range, and the third where there are
    prices. The plans share `time_limit`, and each has `max_steps` of its own. The other arguments are
    those of `plan`.

    Args:
        stretches: The limits to try, such as `["least", 1.5, "none"]`.
        add_slots: The room to add at each site that has any, such as `[0, 1, 2]` or `[0, "5 TB"]`.
        bills: The values of `max_bill` to try, or True for a range from the cheapest plan's bill to
            the fastest one's.
        stretch: The limits while slots are added, and while the bill is raised, where they are "none"
            unless given.

    Raises:
        InputError: An argument is wrong.
    """
    budget = Budget(time_limit, max_steps, gap, threads)
    ruling = Rules(copies, rules, current, max_moves, drop_unlisted)
    problem = Problem(rtt, demand, files, capacity, sites, ruling, terms)
    limits = [_units.limits(it) for it in _tables.items("stretches", stretches, "a list")]
    added = [_units.size("add_slots", it) for it in _tables.items("add_slots", add_slots, "a list")]
    listed = [] if isinstance(bills, bool) else _tables.items("bills", bills, "a list, or True")
    amounts = [str(it) for it in listed]
    options = limits, added, amounts if amounts or bills is True else None, _limits(stretch), page
    return _answer(budget.run(lambda: _native.sweep(problem, budget, *options)), Sweep)


def explain(
    rtt: Table | Path,
    demand: Table | Path | None = None,
    *,
    files: Files | None = None,
    capacity: Capacity = ONE_SLOT,
    sites: Sites | Path | None = None,
    time_limit: float | None = None,
    max_steps: int | None = None,
    **reading: "Unpack[Reading]",
) -> Explanation:
    """Runs the method of Acharya, Kumar and Cadambe, and shows its graphs, coloring and costs.

    It tries every coloring, so it suits small problems; `plan(stretch=1)` solves large ones. The
    arguments are those of `plan`.
    """
    budget = Budget(time_limit, max_steps)
    problem = Problem(rtt, demand, files, capacity, sites, Rules(), reading)
    return _answer(budget.run(lambda: _native.explain(problem, budget)), Explanation)


def mds(
    rtt: Table | Path,
    *,
    files: Files,
    capacity: Capacity = ONE_SLOT,
    sites: Sites | Path | None = None,
    **reading: "Unpack[Reading]",
) -> Slots:
    """Builds an MDS code, which meets every floor whatever the demand, as a placement for `evaluate`.

    It always exists on up to 256 slots. `plan(coded=True)` has no such limit, and gives a far lower
    average. The arguments are those of `plan`.

    Raises:
        InputError: An argument is wrong, or the network has no such code.
    """
    problem = Problem(rtt, None, files, capacity, sites, Rules(), reading)
    holders = Budget(math.inf, None).run(lambda: _native.mds(problem))
    return {site: [*holds, *coded] for site, holds, coded in holders}


def _limits(stretch: Stretch | None) -> str | None:
    return None if stretch is None else _units.limits(stretch)


def _result(answer: "_native._Answer", given: list[str]) -> Result:
    """All copies of a file share one name. `given` has the files in the caller's order, if known."""
    outline, files, held = answer
    result, names = _answer(outline, Result), np.array(files, object)
    for site, own in zip(result.sites, held, strict=True):
        site.holds = names[own].tolist()
    if held:
        sites = [site.name for site in result.sites]
        vars(result)["_list_copies"] = partial(_copies.listed, sites, files, held, given)
    return result


def _answer(text: bytes, kind: type[Answer]) -> Answer:
    """Also logs the notes, where the command would print them."""
    answer = _json.decoded(text, kind)
    for note in answer.notes:
        LOG.log(logging.WARNING if note.warning else logging.INFO, "%s", printable(note.text))
    return answer
