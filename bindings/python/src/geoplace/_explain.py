"""The paper's method, step by step."""

import numpy as np

from ._budget import Budget
from ._errors import InputError
from ._json import FORMAT
from ._native import Array, CData, check, copied, lib, output, pointer, word, workspace
from ._network import Capacity, Network, Sites
from ._problem import Files, Problem
from ._store import floors
from ._tables import Table
from ._units import average_ms
from .results import Color, ColoredSlot, Explanation, Neighbours


def explain(
    rtt: Table,
    demand: Table | None = None,
    *,
    files: Files | None = None,
    capacity: Capacity = 1,
    sites: Sites | None = None,
    time_limit: float | None = None,
    max_steps: int | None = None,
) -> Explanation:
    """Runs the method of Acharya, Kumar and Cadambe, and shows its graphs, coloring and costs.

    It tries every coloring, so it suits small problems; `plan(stretch=1)` solves large ones. The
    arguments are those of `plan`.
    """
    budget = Budget(time_limit, max_steps)
    problem = Problem(Network(rtt, sites, capacity), demand, files)
    if problem.c.max_latency:
        raise InputError("sites: the paper's method has no place for max_latency_ms; plan does")
    memory = workspace(lib.geoplace_plan_paper_workspace_size(*problem.shape))
    found = output("paper_plan")
    budget.run(lambda options: lib.geoplace_plan_paper(problem.c, options, *memory, found))
    budget.raise_interrupt()

    slots, colors = _matching(problem, found) if found.coloring else ([], [])
    return Explanation(
        format=FORMAT,
        status=word("status", found.status),
        average_ms=average_ms(found.cost, problem.weight) if found.coloring else None,
        colorings=found.colorings,
        files=problem.files.sorted,
        sites=_graphs(problem, found.coloring),
        slots=slots,
        colors=colors,
        notes=problem.notes,
    )


def _graphs(problem: Problem, coloring: CData) -> list[Neighbours]:
    """There are none with fewer slots than files."""
    sites, floor = problem.sites, floors(problem)
    if None in floor:
        return []
    nearest, extended = np.zeros((2, len(sites), (len(sites) + 63) // 64), np.uint64)
    if coloring:
        # Its ties are broken to suit the coloring.
        check(lib.geoplace_recovery_graph(problem.c, coloring, pointer(nearest)))
    else:
        check(lib.geoplace_graph_nearest(problem.c, pointer(nearest)))
    check(lib.geoplace_graph_extended(problem.c, pointer(nearest), pointer(extended)))

    def linked(row: Array) -> list[int]:
        return [site for site in sites.order if int(row[site // 64]) >> site % 64 & 1]

    return [
        Neighbours(
            name=sites[site],
            floor_ms=floor[site] or 0.0,
            reads_from=sites.of(sorted(linked(nearest[site]), key=problem.network.rtt[site].item)),
            differs_from=sites.of(linked(extended[site])),
        )
        for site in sites.order
    ]


def _matching(problem: Problem, found: CData) -> tuple[list[ColoredSlot], list[Color]]:
    sites, files = problem.sites, len(problem.files)
    cells = np.argwhere(copied(found.coloring, *problem.shape)).tolist()
    transmit, costs = np.zeros((len(cells), files), np.int64), np.zeros((files, files), np.int64)
    check(lib.geoplace_transmit_costs(problem.c, found.coloring, pointer(transmit)))
    check(lib.geoplace_color_costs(problem.c, found.coloring, pointer(costs)))

    def shares(row: Array) -> list[float]:
        return [average_ms(cost, problem.weight) for cost in row]

    # Slots are in the order of the RTT table, and colors are numbered as they are met.
    position = np.argsort(sites.order)
    rows = sorted(zip(cells, transmit, strict=True), key=lambda row: int(position[row[0][0]]))
    met = list(dict.fromkeys(color for (_, color), _ in rows))
    slots = [
        ColoredSlot(site=sites[site], color=met.index(color), transmit_costs_ms=shares(row))
        for (site, color), row in rows
    ]
    colors = [
        Color(
            sites=[slot.site for slot in slots if slot.color == number],
            costs_ms=shares(costs[color]),
            file=problem.files[found.file_of[color]],
        )
        for number, color in enumerate(met)
    ]
    return slots, colors
