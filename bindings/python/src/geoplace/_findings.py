"""The rules in the user's own words: those that a placement breaks, and those that slow a read."""

from fractions import Fraction

from ._native import CData, collect, ffi, lib, word
from ._problem import Problem
from ._store import Reads, Store
from ._text import count, decimal
from ._units import UINT32_MAX, Limits, ms
from .results import Detour, Violation


def violations(store: Store, reads: Reads, limits: Limits) -> list[Violation]:
    """`reads` are those with no failed site."""
    problem, found = store.problem, []
    if coded := reads.coded:
        if coded.short_of_copies != UINT32_MAX:
            found.append(_of_copies(problem, coded.short_of_copies, None))
        if coded.broken_rule != UINT32_MAX:
            found.append(_of_rule(problem, coded.broken_rule, None))
        for site, worst in enumerate(reads.worst):
            if worst > problem.network.max_latency[site]:
                found.append(_of_latency(problem, site, worst))
    else:
        arguments = problem.c, store.held, *store.memory
        broken = collect(
            "violation", lambda each: lib.geoplace_violations(*arguments, each, ffi.NULL)
        )
        found = [_of_plain(problem, it) for it in broken]
    if isinstance(limits, Fraction) and reads.stretch and reads.stretch > limits:
        text = f"its stretch is {reads.stretch}, over {limits}"
        found.append(Violation(kind="stretch", site=None, file=None, rule=None, text=text))
    return found


def _of_plain(problem: Problem, broken: CData) -> Violation:
    match kind := word("violation_kind", broken.kind):
        case "capacity":
            site, slots = problem.sites[broken.site], int(problem.network.capacity[broken.site])
            text = f"{site} holds {count(broken.value, 'file')} in {count(slots, 'slot')}"
            return Violation(kind=kind, site=site, file=None, rule=None, text=text)
        case "copies":
            return _of_copies(problem, broken.file, broken.value)
        case "pin":
            return _of_rule(problem, broken.rule, None)
        case "ban":
            return _of_rule(problem, broken.rule, problem.sites[broken.site])
        case "max_latency":
            return _of_latency(problem, broken.site, broken.value)
        case "max_moves":
            text = f"it takes {count(broken.value, 'move')}; max_moves is {problem.max_moves}"
            return Violation(kind=kind, site=None, file=None, rule=None, text=text)
    return Violation(kind=kind, site=None, file=None, rule=None, text=kind)


def _of_copies(problem: Problem, file: int, zones: int | None) -> Violation:
    name, unit = problem.files[file], "zone" if problem.network.zones.names else "site"
    if zones is None:
        text = f"{name} has plain copies in fewer than {count(problem.copies, unit)}"
    else:
        text = f"{name} lies in {count(zones, unit)}; copies is {problem.copies}"
    return Violation(kind="copies", site=None, file=name, rule=None, text=text)


def _of_rule(problem: Problem, rule: int, site: str | None) -> Violation:
    rules = problem.rules
    file = problem.files[rules.file(rule)]
    if rules.kind(rule) == "pin":
        kind, fact = "pin", f"{file} has no copy where it is pinned"
    else:
        kind, fact = "ban", f"{site or 'a slot'} holds {file}"
    return Violation(
        kind=kind,
        site=site,
        file=file,
        rule=rules.line(rule),
        text=f"{fact}, against {rules.cite(rule)}",
    )


def _of_latency(problem: Problem, site: int, worst: int) -> Violation:
    name, level = problem.sites[site], decimal(ms(problem.network.max_latency[site]))
    text = f"{name} waits up to {decimal(ms(worst))} ms; its max_latency_ms is {level}"
    return Violation(kind="max_latency", site=name, file=None, rule=None, text=text)


def detours(store: Store) -> list[Detour]:
    """The rows of `rules` that keep a file from every site within some reader's floor."""
    problem, arguments = store.problem, (store.problem.c, *store.memory)
    rows: dict[int, list[CData]] = {}
    found = collect("detour", lambda each: lib.geoplace_detours(*arguments, each, ffi.NULL))
    for detour in found:
        rows.setdefault(problem.rules.row_of[detour.rule], []).append(detour)
    return [
        Detour(
            rule=problem.rules.line(reads[0].rule),
            readers=problem.sites.of(sorted({read.reader for read in reads})),
            files=problem.files.of(sorted({read.file for read in reads})),
            farthest_ms=ms(max(read.rtt for read in reads)),
        )
        for _, reads in sorted(rows.items())
    ]
