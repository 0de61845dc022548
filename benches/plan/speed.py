"""Time to a proven optimum, beside HiGHS and CP-SAT on one thread.

geoplace's call is timed whole, with its search for the least stretch. The peers are told that
stretch, and the time to build their models is not counted. A peer that runs out of time counts as
having finished then, so its ratio is too low, and is marked ">".
"""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial
from importlib import import_module
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

import generate
import library
import program
from problem import Problem, Rule

PEERS = ["highs", "cpsat"]
GROUPS = ["unit", "multi", "rules"]


class Result(NamedTuple):
    cost: int | None
    proven: bool
    seconds: float


class Case(NamedTuple):
    group: str
    problem: Problem
    # Takes a peer's name, the stretch that geoplace found and the time limit.
    peer: Callable[[str, Fraction, float], Result]


def own_peer(problem: Problem, name: str, least: Fraction, seconds: float) -> Result:
    limit = least if problem.stretch.isalpha() else Fraction(problem.stretch)
    model = program.Program(problem, lambda it: problem.stretch == "none" or it <= limit)
    placement, proven, elapsed = getattr(program, name)(model, seconds)
    return Result(placement and problem.cost(placement), proven, elapsed)


def own_cases() -> Iterator[Case]:
    store, random = generate.store, generate.Random(0)
    unit = [(9, 4), (12, 6), (20, 5), (20, 9), (33, 4), (33, 10), (46, 8)]
    multi = [(9, 64, 20, "least"), (20, 24, 5, "least"), (20, 16, 3, "none")]
    multi += [(20, 100, 20, "least"), (33, 12, 2, "1.5"), (33, 64, 10, "least")]
    groups = {
        "unit": [store(seed, *size, 1) for seed, size in enumerate(unit)],
        "multi": [store(seed, *size) for seed, size in enumerate(multi, 10)],
        "rules": [
            generate.add_copies(store(20, 20, 16, 3, "none"), 2),
            generate.add_residency(store(21, 20, 12, 3), random),
            generate.add_current(store(22, 12, 32, 8, "none"), random, 0.2),
            generate.add_copies(generate.add_current(store(23, 20, 24, 5, "none"), random, 0.3), 2),
        ],
    }
    for group, problems in groups.items():
        yield from (Case(group, it, partial(own_peer, it)) for it in problems)


def reference_peer(instance: Any, name: str, least: Fraction, seconds: float) -> Result:
    if instance.stretch == "least" and least != Fraction(instance.expect["stretch"]):
        raise ValueError(f"{instance.name}: {least} is not the least stretch")
    peers = import_module("peers")
    answer = getattr(peers, name)(instance, peers.expected_limits(instance), seconds)
    return Result(answer["cost"], answer["proven"], answer["seconds"])


def reference_cases(folder: Path) -> Iterator[Case]:
    """The cases of a folder that brings its own reader and models, in instance.py and peers.py."""
    sys.path.append(str(folder.resolve()))
    for group in GROUPS:
        for it in import_module("instance").cases(folder / "cases/cases.json", group):
            demand = generate.numpy.array(it.demand)
            problem = Problem(it.name, it.rtt, it.capacity, demand, it.stretch, it.copies)
            problem.rules = [Rule("pin", False, *pair) for pair in it.pins]
            problem.rules += [Rule("forbid", False, *pair) for pair in it.bans]
            if it.current:
                problem.max_moves = it.max_moves
                problem.current = [
                    {site for site, held in it.current if held == file} for file in problem.files
                ]
            yield Case(group, problem, partial(reference_peer, it))


def race(case: Case, seconds: float) -> float:
    """Prints one row, and returns the faster peer's time over geoplace's: 0 if that has no proof."""
    ours, results = library.plan(case.problem, seconds), []
    for name in PEERS:
        with ProcessPoolExecutor(1) as process:
            job = process.submit(case.peer, name, Fraction(ours.stretch), seconds)
            results.append(theirs := job.result())
        beaten = theirs.cost is not None and theirs.cost < ours.bound
        if beaten or (theirs.proven and ours.optimal and theirs.cost != ours.cost):
            sys.exit(f"{case.problem.name}: geoplace has {ours}, but {name} has {theirs}")
    ratio = min(it.seconds for it in results) / ours.seconds if ours.optimal else 0
    print(
        f"| {case.problem.name} | {'' if ours.optimal else '>'}{1000 * ours.seconds:,.3f} |",
        *(f"{'' if it.proven else '>'}{1000 * it.seconds:,.0f} |" for it in results),
        f"{'' if any(it.proven for it in results) else '>'}{ratio:,.1f} |",
        flush=True,
    )
    return ratio


def run(reference: Path | None, only: str, seconds: float) -> None:
    print("| Case | geoplace, ms | HiGHS, ms | CP-SAT, ms | Faster peer / geoplace |")
    print("| --- | ---: | ---: | ---: | ---: |")
    cases = reference_cases(reference) if reference else own_cases()
    chosen = (it for it in cases if only == it.group or only in it.problem.name)
    ratios = [(case.group, race(case, seconds)) for case in chosen]

    print("\n| Groups | Cases | Geometric mean | Minimum |\n| --- | ---: | ---: | ---: |")
    for groups in [*([group] for group in GROUPS), GROUPS[:2], GROUPS]:
        if part := [ratio for group, ratio in ratios if group in groups]:
            mean = geometric_mean(part) if all(part) else 0
            print(f"| {', '.join(groups)} | {len(part)} | {mean:,.1f} | {min(part):,.1f} |")
