"""Checks the command against HiGHS on seeded problems too large for exhaustive search.

Every plan is measured again here. HiGHS must then reach the same cost and moves within the same
limits, find no plan of lower stretch, and find none at all where the command says "impossible".
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import command
import generate
from problem import Problem
from program import Answer, Program, highs

# The share of the problems that either side may leave unfinished.
MOST_UNSETTLED = 0.02
# Every so many seeds, the problem has enough files for the planner to take other paths: from 48 it
# polishes its first plan, and past 512 it prices by local search and leaves out the annealer.
MANY_FILES_INTERVAL = 20


class Fault(Exception):
    """The command and HiGHS disagree, or the command fails."""


def make_with_many_files(seed: int) -> Problem:
    """Few sites keep it quick for HiGHS. The copies take half of the slots, or up to all."""
    random = generate.Random(seed)
    zones, copies = random.randint(4, 7), random.randint(2, 4)
    files = random.randint(48, 65)
    if seed // MANY_FILES_INTERVAL % 5 == 0:
        zones, copies, files = 3, 2, random.randint(513, 530)
    sites = 2 * zones
    rtt = [[it - it % 1000 for it in row] for row in generate.network(random, sites)]
    slots = math.ceil(files * copies / (sites * random.choice([0.5, 0.8, 1])))
    demand = generate.demand(random, rtt, files, mean=20)
    stretch = str(random.choice(["least", "none", "none", "2"]))
    problem = Problem(f"seed {seed}", rtt, [slots] * sites, demand, stretch, copies)
    problem.zones = generate.even_zones(rtt, zones)
    if random.rand() < 0.25:
        generate.add_residency(problem, random)
    return problem


def make(seed: int) -> Problem:
    """Whole milliseconds and small counts make ties, and keep HiGHS's floating point exact."""
    if seed % MANY_FILES_INTERVAL == MANY_FILES_INTERVAL - 1:
        return make_with_many_files(seed)
    random = generate.Random(seed)
    sites = random.randint(10, 26)
    rtt = generate.network(random, sites)
    if random.rand() < 0.25:
        # With no geometry, prices leave wider gaps.
        rtt = [[int(it and random.randint(1000, 99000)) for it in row] for row in rtt]
    rtt = [[it - it % 1000 for it in row] for row in rtt]
    slots = [[1], [1], [2], [0, 1, 1, 2, 3]][random.randint(4)]
    capacity = random.choice(slots, size=sites).tolist()
    files = random.randint(2, 3 + min(sum(capacity) // 3, 100 // sites))
    demand = generate.demand(random, rtt, files, mean=random.choice([1, 20]))
    stretch = str(random.choice(["least", "least", "none", "1", "1.2", "2"]))
    problem = Problem(f"seed {seed}", rtt, capacity, demand, stretch)

    if random.rand() < 0.15:
        problem.copies = random.randint(2, 4)
    elif random.rand() < 0.15:
        generate.add_copies(problem, 2)
    if random.rand() < 0.25:
        generate.add_residency(problem, random)
    if random.rand() < 0.15:
        for site in random.randint(sites, size=3).tolist():
            problem.max_latency[site] = sorted(rtt[site])[random.randint(sites // 3, sites)]
    if random.rand() < 0.2:
        generate.add_current(problem, random, random.uniform(0.1, 0.7))
    return problem


def ask_command(binary: str, seconds: float, problem: Problem) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        arguments = command.write(problem, Path(folder))
        arguments += ["--time-limit", str(seconds)]
        done = subprocess.run([binary, *arguments], capture_output=True, check=False)
    if done.returncode not in (0, 1, 3):
        raise Fault(f"exit status {done.returncode}: {done.stderr.decode()}")
    return json.loads(done.stdout)


def ask_highs(
    problem: Problem, seconds: float, within: Callable[[Fraction], bool], cheapest: bool
) -> Answer:
    program = Program(problem, within)
    if not cheapest:
        program.costs = [0] * len(program.costs)
    return highs(program, seconds)


def measure(problem: Problem, report: Any) -> tuple[int, int]:
    """The plan's cost and moves, once it is seen to keep the rules and to report the truth."""
    held, exact = [site["holds"] for site in report["sites"]], report["exact"]
    placement = [
        {site for site in problem.sites if f"f{file}" in held[site]} for file in problem.files
    ]
    if not problem.keeps_rules(placement):
        raise Fault(f"a rule is broken by {placement}")
    cost, stretch = problem.cost(placement), problem.stretch_of(placement)
    if (cost, stretch) != (int(exact["cost"]), Fraction(exact["stretch"])):
        raise Fault(f"the cost or the stretch of {placement} is not {exact}")
    if not problem.stretch.isalpha() and stretch > Fraction(problem.stretch):
        raise Fault(f"the stretch is {stretch}")
    return cost, problem.moves(placement)


def judge(problem: Problem, seconds: float, report: Any) -> bool:
    """Says whether both sides finished. What either claimed before its time ran out is checked too."""
    ask, status = partial(ask_highs, problem, seconds), report["status"]
    limit = None if problem.stretch.isalpha() else Fraction(problem.stretch)
    if status == "undecided":
        return False
    if status == "impossible":
        answer = ask(lambda it: not limit or it <= limit, False)
        if answer.placement:
            raise Fault(f"called impossible, but HiGHS has {answer.placement}")
        return answer.proven

    ours, exact = measure(problem, report), report["exact"]
    limit = Fraction(exact["stretch"]) if problem.stretch == "least" else limit
    found, proven, _ = ask(lambda it: not limit or it <= limit, True)
    theirs = (problem.cost(found), problem.moves(found)) if found else (math.inf, 0)
    # The time may have run out after the proof of the cost, in the search for the fewest moves.
    finished = status == "optimal" and report["search"]["ended"] == "finished"
    claimed = ours if finished else (int(exact["bound"]), 0)
    if theirs < claimed or (proven and ours < theirs):
        raise Fault(f"{status} with {ours} and {exact}, but HiGHS has {theirs} with {found}")

    if (least := Fraction(exact["stretch_bound"])) > 1:
        found, refuted, _ = ask(lambda it: it < least, False)
        if found:
            raise Fault(f"no stretch is said to be below {least}, but HiGHS has {found}")
        proven &= refuted
    return finished and proven


def check(binary: str, seconds: float, seed: int) -> str:
    problem = make(seed)
    try:
        report = ask_command(binary, seconds, problem)
        if judge(problem, seconds, report):
            return str(report["status"])
    except Fault as fault:
        print(f"{problem.name}: FAILED: {fault}", flush=True)
        return "failed"
    print(f"{problem.name}: {report['status']}, and one side ran out of time", flush=True)
    return "unsettled"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="the geoplace command")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=300, help="how many seeds")
    parser.add_argument("--seconds", type=float, default=120, help="for each solve")
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.count)
    with ProcessPoolExecutor() as pool:
        tally = Counter(pool.map(partial(check, options.binary, options.seconds), seeds))
    print(", ".join(f"{count} {status}" for status, count in tally.most_common()))
    settled = tally and tally["unsettled"] <= MOST_UNSETTLED * len(seeds)
    sys.exit(0 if settled and not tally["failed"] else 1)


if __name__ == "__main__":
    main()
