"""How closely the command keeps `--time-limit`, from its start to its exit, at every size.

A run is late if it overruns by more than both 10% and 50 ms.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import command
import generate

# Sites, files, slots a site and stretch.
SHAPES = [
    (9, 4, 1, "least"),
    (46, 32, 5, "least"),
    (200, 16, 1, "least"),
    (500, 8, 1, "2"),
    (2048, 8, 1, "least"),
    (2048, 1000, 20, "none"),
    (33, 10_000, 2000, "least"),
    (33, 100_000, 20_000, "least"),
    (33, 1_000_000, 200_000, "least"),
]
# A search that is out of time when it starts stops within this many steps.
FIRST_STEPS = 1 << 14


def phase(output: bytes, stretch: str) -> str:
    """What the search was doing when it was stopped, as far as its report shows."""
    report = json.loads(output or "{}")
    if int(report.get("search", {}).get("steps", 0)) < FIRST_STEPS:
        return "reading"
    if report["status"] == "undecided":
        return "first plan"
    if report["status"] != "feasible":
        return "finished"
    if stretch == "least" and not report["stretch_proven"]:
        return "least stretch"
    return "least cost" if int(report["exact"]["bound"]) else "first bound"


def run(limits: list[float], most_cells: int) -> None:
    binary = os.environ["GEOPLACE"]
    if not Path(binary).exists():
        sys.exit("this mode runs the command, which needs the default features")
    print("| Problem | Limit, s | Taken, s | Stopped in | Kept |")
    print("| --- | ---: | ---: | --- | --- |")
    late = 0
    for seed, (sites, files, slots, stretch) in enumerate(SHAPES):
        if sites * (sites + files) > most_cells:
            continue
        problem = generate.store(seed, sites, files, slots, stretch)
        with tempfile.TemporaryDirectory() as folder:
            arguments = [binary, *command.write(problem, Path(folder))]
            for limit in sorted(limits):
                flags, start = ["--time-limit", str(limit)], time.perf_counter()
                done = subprocess.run(arguments + flags, capture_output=True, check=False)
                taken = time.perf_counter() - start
                if done.returncode not in (0, 1, 3):
                    sys.exit(f"{problem.name}: {done.stderr.decode()}")
                where = phase(done.stdout, stretch)
                kept = taken <= limit + max(limit / 10, 0.05)
                late += not kept
                print(
                    f"| {problem.name} | {limit:g} | {taken:.3f} | {where} |",
                    "yes |" if kept else "LATE |",
                    flush=True,
                )
                if where == "finished":
                    break
    print(f"\n{late} late")
