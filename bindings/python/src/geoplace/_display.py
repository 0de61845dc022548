"""What each kind of answer shows of itself at a prompt or in a notebook.

The records of `results` call this module, so it knows them by their fields alone.
"""

from typing import Any, TypeAlias

from ._text import NAMED, Sheet, count, decimal, listed, rounded_down, rounded_up, size

Record: TypeAlias = Any

UNDECIDED = "undecided: the budget ended with neither an answer nor a proof that there is none"


def of_result(result: Record) -> Sheet:
    if why := result.why_not:
        sheet = Sheet(f"impossible: {why.reason}")
        sheet.remarks += [f"in conflict: {clause.text}" for clause in why.causes]
        sheet.remarks += [f"this would do: {clause.text}" for clause in why.remedies]
    elif result.sites:
        headings = "site", "floor_ms", "worst_ms", "average_ms", "holds"
        rows = [
            (it.name, it.floor_ms, it.worst_ms, it.average_ms, _slots(it)) for it in result.sites
        ]
        sheet = Sheet(_headline(result), headings, rows, _remarks(result))
    else:
        sheet = Sheet(UNDECIDED)
    sheet.remarks += _notes(result)
    return sheet


def _notes(answer: Record) -> list[str]:
    return [f"{'warning' if it.warning else 'note'}: {it.text}" for it in answer.notes]


def _headline(result: Record) -> str:
    line = f"{result.status}: average {decimal(result.average_ms)} ms"
    exact = result.exact
    if result.status != "optimal" and result.average_bound_ms is not None:
        if exact.objective in (None, exact.cost, 0):
            line += f" (bound {decimal(result.average_bound_ms)} ms)"
        else:
            line += f" (gap {float(1 - exact.objective_bound / exact.objective):.2%})"
    line += f", worst {decimal(result.worst_ms)} ms"
    if result.stretch is not None:
        line += f", stretch {decimal(rounded_up(result.stretch))}"
        if result.stretch_bound is not None and not result.stretch_proven:
            line += f" (bound {decimal(rounded_down(result.stretch_bound))})"
    return line


def _slots(site: Record) -> str:
    def term(file: str, coefficient: int) -> str:
        return file if coefficient == 1 else f"{coefficient}*{file}"

    mixes = [" + ".join(term(*it) for it in mix.items()) for mix in site.coded]
    return listed(site.holds + mixes)


def _remarks(result: Record) -> list[str]:
    violations = result.violations or []
    remarks = [f"broken: {violation.text}" for violation in violations[:NAMED]]
    if len(violations) > NAMED:
        remarks.append(f"and {count(len(violations) - NAMED, 'more violation')}")
    if result.search and result.search.ended != "finished":
        remarks.append(f"the search was stopped: {result.search.ended}")
    remarks += _store(result)
    if result.failed and result.intact:
        remarks.append(f"failed: {listed(result.failed)}; intact, {_figures(result.intact)}")
    if result.lost:
        remarks.append(f"lost: {listed(result.lost)}")
    if plain := result.plain:
        stretch = decimal(rounded_up(plain.stretch))
        remarks.append(
            f"best plain plan: average {decimal(plain.average_ms)} ms, stretch {stretch}"
        )
    if looser := result.looser:
        remarks.append(f"with stretch='none': {_figures(looser)}")
    for name, rival in ("today", result.current), ("own favourites", result.favourites):
        if rival and (rival is result.current or not result.failed):
            broken = listed(sorted({violation.kind for violation in rival.violations or []}))
            remarks.append(f"{name}: {_figures(rival)}" + (broken and f"; it breaks: {broken}"))
    if migration := result.migration:
        steps = [count(migration.moves, "move"), count(migration.deletions, "deletion")]
        steps += [count(migration.handovers, "handover")] if migration.handovers else []
        remarks.append(", ".join(steps))
        for spare in migration.spare:
            room = size(spare.slots, True) if result.in_bytes else count(spare.slots, "slot")
            remarks.append(f"it takes {room} to spare at {spare.site}")
    if failure := result.worst_failure:
        remarks.append(
            f"worst failure, {failure.zone or listed(failure.sites)}: {_figures(failure)}"
        )
    for detour in result.detours or []:
        remarks.append(
            f"{detour.rule.text} puts reads beyond the floor of {listed(detour.readers)}"
        )
    return remarks


def _store(result: Record) -> list[str]:
    """What operators are held to. A plan that 0.1.0 stored has none of it."""
    if result.p50_ms is None:
        return []
    times = [decimal(it) for it in (result.p50_ms, result.p95_ms, result.p99_ms)]
    remarks = ["reads: p50 {} ms, p95 {} ms, p99 {} ms".format(*times)]
    if writes := result.writes:
        average, worst = decimal(writes.average_ms), decimal(writes.worst_ms)
        remarks.append(f"writes: average {average} ms, worst {worst} ms")
        remarks += [f"no quorum: {listed(writes.unwritable)}"] if writes.unwritable else []
    copies = sum(len(site.holds) + len(site.coded) for site in result.sites)
    if result.stored != copies or result.bill != copies:
        amounts = {"stored": result.stored, "moved": result.moved}
        parts = [f"{it} {size(n, result.in_bytes)}" for it, n in amounts.items() if n is not None]
        parts += [f"bill {decimal(result.bill)}"] if result.exact.bill != result.stored else []
        remarks.append(", ".join(parts))
    return remarks


def _figures(figures: Record) -> str:
    lost = f"{count(figures.lost_files, 'file')} lost, " if figures.lost_files else ""
    return f"{lost}average {decimal(figures.average_ms)} ms, worst {decimal(figures.worst_ms)} ms"


def of_sweep(sweep: Record) -> Sheet:
    points = sweep.by_stretch + sweep.by_slots + sweep.by_bill
    bill = ["bill"] if sweep.by_bill else []
    headings = "limits", "added_slots", *bill, "average_ms", "worst_ms", "stretch", "status"
    rows = [
        (
            *(it.search.stretch, it.added_slots, *([it.bill] if bill else [])),
            *(it.average_ms, it.worst_ms, rounded_up(it.stretch), it.status),
        )
        for it in points
    ]
    reasons = [f"row {row}: {it.reason}" for row, it in enumerate(points, 1) if it.reason]
    headline = f"a sweep of {count(len(rows), 'setting')}"
    return Sheet(headline, headings, rows, reasons + _notes(sweep))


def of_explanation(explanation: Record) -> Sheet:
    headline = "impossible: no nearest-neighbour graph can be colored"
    if explanation.average_ms is not None:
        headline = f"{explanation.status}: average {decimal(explanation.average_ms)} ms"
        headline += f", the best of {count(explanation.colorings, 'coloring')}"
    elif explanation.status == "undecided":
        headline = UNDECIDED
    headings = "site", "floor_ms", "reads_from", "differs_from"
    rows = [
        (site.name, site.floor_ms, listed(site.reads_from), listed(site.differs_from))
        for site in explanation.sites
    ]
    remarks = [
        f"color {number} ({listed(color.sites)}) gets {color.file}"
        for number, color in enumerate(explanation.colors)
    ]
    return Sheet(headline, headings, rows, remarks)


def of_assignment(assignment: Record) -> Sheet:
    if assignment.status == "impossible":
        rows = f"rows [{listed([str(row) for row in assignment.witness_rows])}]"
        columns = f"columns [{listed([str(column) for column in assignment.witness_columns])}]"
        if len(assignment.witness_rows) < len(assignment.witness_columns):
            rows, columns = columns, rows
        return Sheet(f"impossible: {rows} are allowed only {columns}")
    if assignment.column_of is None:
        return Sheet(UNDECIDED)
    pairs = [(str(row), str(column)) for row, column in assignment.column_of.items()]
    return Sheet(f"optimal: total {assignment.total}", ("row", "column"), pairs)
