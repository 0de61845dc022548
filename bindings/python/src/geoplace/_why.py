"""Why no plan exists, and what would change that, in the user's names."""

from fractions import Fraction

import numpy as np

from ._budget import Budget
from ._native import CData, copied, fraction, lib, output, word, workspace
from ._problem import Problem
from ._text import count, decimal, listed
from ._units import Limits, ms
from .results import Clause, Whole, WhyNot

#: Once "impossible" is proven, the reasons get these steps (a second or so), or eight times what
#: the proof took: the answer should not be held back for the whole time limit.
CONFLICT_STEPS = 1 << 29


def of_witness(problem: Problem, found: CData) -> WhyNot:
    """Reads the witness in a `geoplace_result`."""
    kind, names, files = word("witness", found.witness), problem.sites, len(problem.files)
    why = WhyNot(
        kind=kind,
        reason="it is proven that no placement keeps the limits and rules",
        sites=[],
        file=None,
        weights=[],
        needed=None,
        available=None,
        causes=[],
        remedies=[],
    )
    needed, available = found.needed, found.available
    match kind:
        case "slots":
            what = count(files, "file")
            what = f"{needed // files} copies of {what}" if needed > files else what
            why.reason = f"it takes {count(needed, 'slot')} to hold {what}, and "
            if available < problem.network.capacity.sum():
                why.reason += f"only {available:,} can be used, since a site holds a file just once"
            else:
                why.reason += f"the sites have {available:,}"
        case "reader":
            why.sites, needed = [names[found.witness_index]], files
            level = decimal(ms(problem.network.max_latency[found.witness_index]))
            why.reason = (
                f"{why.sites[0]} must find {count(files, 'file')} within its max_latency_ms of "
                f"{level}, where there is room for {available:,}"
            )
        case "file":
            why.file = problem.files[found.witness_index]
            why.reason = (
                f"no set of holders keeps the rules and limits for {why.file}, "
                "even with every slot free"
            )
        case "crowded":
            sites = copied(found.witness_sites, found.witness_site_count)
            why.sites = names.of(sites)
            needed, available = int(problem.network.capacity[sites].sum()), files
            why.reason = (
                f"{listed(why.sites)} must all hold different files, since any two of them lie "
                f"within the limit of a reader that has no slot to spare. That takes "
                f"{count(needed, 'file')}, and there are only {files:,}"
            )
        case "weights":
            weighed = [site for site in names.order if found.witness_weights[site]]
            why.sites = names.of(weighed)
            why.weights = [Whole(found.witness_weights[site]) for site in weighed]
            why.reason = _weighing(why, needed, available)
    if kind not in ("file", "search"):
        why.needed, why.available = Whole(needed), Whole(available)
    return why


def _weighing(why: WhyNot, needed: int, available: int) -> str:
    if len(set(why.weights)) == 1:
        each = why.weights[0]
        return (
            f"to keep every limit and rule, the files need at least "
            f"{count(-(-needed // each), 'copy')} at {listed(why.sites)}, "
            f"where there is room for {available // each:,}"
        )
    pairs = [f"{weight} at {site}" for weight, site in zip(why.weights, why.sites, strict=True)]
    return (
        f"let a copy weigh {listed(pairs)}. To keep every limit and rule, the copies must weigh "
        f"at least {needed:,} in all, but all the slots weigh only {available:,}"
    )


def with_conflict(
    why: WhyNot, problem: Problem, limits: Limits, budget: Budget, steps: int
) -> WhyNot:
    """Searches for the conflict, after a proof that took `steps`."""
    size = lib.geoplace_plan_conflict_workspace_size(*problem.shape, len(problem.rules))
    memory, found, conflict = workspace(size), output("result"), output("conflict")
    budget.steps = min(budget.steps, max(CONFLICT_STEPS, 8 * steps))
    budget.run(
        lambda it: lib.geoplace_plan_conflict(problem.c, it, *memory, found, conflict), limits
    )
    if found.status != lib.GEOPLACE_STATUS_IMPOSSIBLE:
        return why

    # The conflict's reason rests on less, and so is the better one.
    if found.witness != lib.GEOPLACE_WITNESS_SEARCH and why.kind != "slots":
        why = of_witness(problem, found)
    why.causes = _requirements(problem, limits, conflict.causes, conflict.cause_count)
    remedies = (conflict.remedies[index] for index in range(conflict.remedy_count))
    why.remedies = [_change(problem, remedy, conflict.extra_slots) for remedy in remedies]
    if waivers := _requirements(problem, limits, conflict.waivers, conflict.waiver_count):
        why.remedies.append(Clause(kind="waivers", rule=None, text=_without(waivers)))
    return why


def _requirements(problem: Problem, limits: Limits, causes: CData, length: int) -> list[Clause]:
    clauses, rules = [], []
    for cause in (causes[index] for index in range(length)):
        match kind := word("requirement", cause.kind):
            case "rule":
                rules.append(cause.index)
                continue
            case "stretch":
                text = _stretch(limits)
            case "max_moves":
                text = f"max_moves={problem.max_moves}"
            case "copies":
                text = f"copies={problem.copies}"
            case "max_latency":
                level = decimal(ms(problem.network.max_latency[cause.index]))
                text = f"{problem.sites[cause.index]}'s max_latency_ms of {level}"
            case _:
                text = "the zones, which keep copies apart"
        clauses.append(Clause(kind=kind, rule=None, text=text))
    return clauses + _rows(problem, rules)


def _change(problem: Problem, remedy: CData, extra_slots: CData) -> Clause:
    match kind := word("requirement", remedy.kind):
        case "rule":
            rows = _rows(problem, problem.rules.dropped_with(remedy.index))
            return Clause(kind=kind, rule=problem.rules.line(remedy.index), text=_without(rows))
        case "slots":
            text = _more_slots(problem, extra_slots)
        case "stretch":
            text = f"allow {_stretch(fraction(remedy.stretch) or 'none')}"
        case "max_moves":
            text = f"allow max_moves={remedy.value}"
        case "copies":
            text = f"ask for copies={remedy.value}"
        case "max_latency":
            level = decimal(ms(remedy.value))
            text = f"raise {problem.sites[remedy.index]}'s max_latency_ms to {level}"
        case _:
            text = "let copies share a zone: leave out the zone column"
    return Clause(kind=kind, rule=None, text=text)


def _stretch(limits: Limits) -> str:
    """The argument as it would be typed, with nothing rounded."""
    if isinstance(limits, Fraction) and 1000 % limits.denominator == 0:
        return f"stretch={decimal(float(limits))}"
    return f'stretch="{limits}"'


def _rows(problem: Problem, rules: list[int]) -> list[Clause]:
    """The rows that `rules` come from. A row with a pattern says which of its files are meant."""
    table, by_row = problem.rules, dict[int, list[int]]()
    for rule in sorted(rules):
        by_row.setdefault(table.row_of[rule], []).append(rule)
    sizes, clauses = np.bincount(table.row_of), []
    for row, members in by_row.items():
        text = table.cite(members[0])
        if len(members) < sizes[row]:
            text += f", for {listed(problem.files.of(map(table.file, members)))}"
        clauses.append(Clause(kind="rule", rule=table.line(members[0]), text=text))
    return clauses


def _without(clauses: list[Clause]) -> str:
    return f"do without {listed([clause.text for clause in clauses])}"


def _more_slots(problem: Problem, extra: CData) -> str:
    sites = problem.sites
    if all(extra[site] == extra[0] for site in sites.order):
        return f"add {count(extra[0], 'slot')} at every site"
    # Every site is named, since the change is no use in part.
    each = (f"{count(extra[site], 'slot')} at {sites[site]}" for site in sites.order if extra[site])
    return f"add {', '.join(each)}"
