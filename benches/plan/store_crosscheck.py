"""Holds the command's claims on seeded stores to HiGHS: `store_crosscheck.py BINARY [COUNT [SEED]]`."""

import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial
from pathlib import Path

import stores
from store_judge import Case, measure, model, peer, plan

STEPS = 100_000_000
PEER_SECONDS = 1
# HiGHS works in floats, and its bound may be this much too high.
PEER_TOLERANCE = 1e-6


def has_plan(case: Case, stretch: Fraction | None) -> bool:
    return peer.solve(case, stretch, PEER_SECONDS, any_plan=True)["objective"] is not None


def judge(binary: str, case: Case) -> str:
    """How the two agree. It raises a fault if either shows that the other is wrong."""
    answer, _ = plan(binary, case, STEPS)
    stretch = None if case.stretch in ("least", "none") else Fraction(case.stretch)
    if answer["status"] == "impossible":
        refutable = None in case.floors or not has_plan(case, stretch)
        model.require(refutable, f"{case.name}: impossible, but HiGHS has a plan")
    if answer["status"] in ("impossible", "undecided"):
        return str(answer["status"])

    true, exact = measure(case, answer), answer["exact"]
    for field in ("cost", "write_cost", "bill", "objective"):
        model.require(int(exact[field]) == getattr(true, field), f"{case.name}: wrong {field}")
    if case.stretch == "least":
        stretch = true.stretch
        is_least = stretch == 1 or not answer["stretch_proven"]
        is_least = is_least or not has_plan(case, stretch - Fraction(1, 10**16))
        model.require(is_least, f"{case.name}: HiGHS has a lower stretch")
    rival = peer.solve(case, stretch, PEER_SECONDS)
    best = true.objective if rival["objective"] is None else rival["objective"]
    model.require(int(exact["objective_bound"]) <= best, f"{case.name}: the bound is false")
    is_possible = rival["bound"] <= true.objective * (1 + PEER_TOLERANCE) + 1
    model.require(is_possible, f"{case.name}: the plan is below HiGHS's bound")
    if answer["status"] == "optimal":
        return "optimal, and HiGHS proves the same" if rival["proven"] else "optimal"
    return "within 0.5% of HiGHS or better" if true.objective <= 1.005 * best else "behind HiGHS"


def main(binary: str, count: str = "200", seed: str = "1000") -> None:
    seeds = range(int(seed), int(seed) + int(count))
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor() as pool:
        index = stores.write((stores.mixed(it, (5, 11), (5, 20)) for it in seeds), Path(folder))
        verdicts = Counter(pool.map(partial(judge, binary), model.cases(index, "all")))
    for verdict, times in verdicts.most_common():
        print(f"{times:4}  {verdict}")
    if verdicts["optimal, and HiGHS proves the same"] < len(seeds) / 3:
        sys.exit("too few stores were proven by both for the comparison to mean much")


if __name__ == "__main__":
    main(*sys.argv[1:])
