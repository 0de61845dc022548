"""Average latency beside a plain greedy's, over sites, files, copies, zones and fullness.

Fullness is the share of the slots that the required copies take. There is no limit on stretch,
since the greedy keeps none. A row that says "no plan", or "worse", marks a cliff.
"""

import math
from typing import NamedTuple

import generate
import greedy
import library
from problem import Problem


class Shape(NamedTuple):
    sites: int
    files: int
    copies: int
    # With 0, each site is a zone of its own.
    zones: int
    percent_full: int

    def __str__(self) -> str:
        zones = f" in {self.zones} zones" if self.zones else ""
        copies = "1 copy" if self.copies == 1 else f"{self.copies} copies"
        return f"{self.sites} x {self.files}, {copies}{zones}, {self.percent_full}% full"


SHAPES = [
    Shape(10, 10, 1, 0, 50),
    Shape(10, 1_000, 2, 5, 100),
    Shape(10, 100_000, 1, 0, 30),
    Shape(10, 100_000, 3, 5, 100),
    Shape(20, 100, 3, 0, 100),
    Shape(20, 10_000, 2, 4, 80),
    Shape(20, 30_000, 3, 0, 95),
    Shape(33, 300, 1, 0, 20),
    Shape(33, 1_100, 3, 0, 100),
    Shape(33, 5_000, 2, 11, 90),
    Shape(33, 100_000, 1, 0, 15),
    Shape(50, 10, 3, 10, 60),
    Shape(50, 1_000, 1, 0, 100),
    Shape(50, 2_000, 3, 10, 100),
    Shape(50, 20_000, 2, 0, 50),
    Shape(100, 100, 1, 0, 20),
    Shape(100, 1_000, 3, 20, 90),
    Shape(100, 1_000, 3, 20, 100),
    Shape(100, 10_000, 2, 0, 70),
    Shape(200, 500, 1, 0, 12),
    Shape(200, 2_000, 3, 0, 100),
    Shape(200, 5_000, 2, 10, 60),
    Shape(500, 50, 1, 0, 10),
    Shape(500, 500, 3, 25, 100),
    Shape(500, 2_000, 2, 0, 50),
]


def make(shape: Shape) -> Problem:
    slots = math.ceil(100 * shape.files * shape.copies / (shape.percent_full * shape.sites))
    problem = generate.store(shape.sites + shape.files, shape.sites, shape.files, slots, "none")
    problem.copies = shape.copies
    if shape.zones:
        problem.zones = generate.even_zones(problem.rtt, shape.zones)
    return problem


def run(only: str, limits: list[float]) -> None:
    print("| Store | Greedy, ms |", *(f"After {it:g} s, ms | Gap |" for it in limits))
    print("| --- | ---: |" + " ---: | ---: |" * len(limits))
    for shape in (it for it in SHAPES if only in str(it)):
        problem = make(shape)
        rival, per_ms = greedy.cost(problem), 1000 * problem.demand.sum()
        cells = [str(shape), f"{rival / per_ms:.2f}"]
        for seconds in limits:
            try:
                timed = library.plan(problem, seconds)
            except library.NoPlan:
                cells += ["no plan", ""]
                continue
            gap = 1 - timed.bound / timed.cost if timed.cost else 0
            mark = ", worse" if timed.cost > rival else ""
            cells += [f"{timed.cost / per_ms:.2f}{mark}", f"{gap:.2%}"]
        print("|", " | ".join(cells), "|", flush=True)
