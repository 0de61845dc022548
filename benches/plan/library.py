"""geoplace's library call, timed in its own process by main.rs."""

import json
import os
import subprocess
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from problem import Problem

NO_LIMIT = 2**32 - 1


class NoPlan(Exception):
    """The search ended without a plan."""


class Timed(NamedTuple):
    seconds: float
    peak_bytes: int | None
    cost: int
    bound: int
    optimal: bool
    stretch: str
    stretch_proven: bool


def plan(problem: Problem, seconds: float, gap: float | None = None) -> Timed:
    """Plans until the optimum is proven, or the bound is within `gap` of the cost."""
    levels = [problem.max_latency.get(site, NO_LIMIT) for site in problem.sites]
    cells = [int(site in it) for site in problem.sites for it in problem.current or []]
    stretch = problem.stretch
    header = {
        "rtt": list(chain(*problem.rtt)),
        "capacity": problem.capacity,
        "files": len(problem.files),
        "copies": problem.copies,
        "rules": problem.rules,
        "zones": problem.zones,
        "regions": problem.regions,
        "max_latency": levels if problem.max_latency else None,
        "current": cells or None,
        "max_moves": problem.max_moves,
        "stretch": stretch if stretch.isalpha() else Fraction(stretch).as_integer_ratio(),
        "gap": gap,
        "seconds": seconds,
    }
    job = f"{json.dumps(header)}\n".encode() + problem.demand.astype("<u8").tobytes()
    output = subprocess.check_output([os.environ["GEOPLACE_TIMER"], "--time"], input=job)
    result = json.loads(output)
    if "no_plan" in result:
        raise NoPlan(f"{problem.name}: {result['no_plan']}")
    return Timed(**result)
