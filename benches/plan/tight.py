"""The proven gap at the least stretch, on many sites with three slots each.

The limits leave next to no slot to spare, so each file's class is a covering problem.
"""

from pathlib import Path

import generate
import library
from problem import Problem
from scale import read_rtt

SLOTS = 3
# Sites and files, and the measured table of that many sites.
SHAPES = [(99, 32, "seattle-99.csv"), (217, 60, "wonder-217.csv")]


def run(tables: Path | None, seeds: list[int], seconds: float) -> None:
    print("| Sites | Files | Seed | Stretch | Average, ms | Gap |")
    print("| ---: | ---: | ---: | --- | ---: | ---: |")
    for sites, files, name in SHAPES:
        for seed in seeds:
            random = generate.Random(seed)
            rtt = read_rtt(tables / name) if tables else generate.network(random, sites)
            demand = generate.demand(random, rtt, files)
            problem = Problem(f"{sites} x {files}", rtt, [SLOTS] * sites, demand)
            timed = library.plan(problem, seconds)
            print(
                f"| {sites} | {files} | {seed} |",
                f"{timed.stretch}, {'proven' if timed.stretch_proven else 'not proven'} |",
                f"{timed.cost / demand.sum() / 1000:.2f} | {1 - timed.bound / timed.cost:.2%} |",
                flush=True,
            )
