"""The command on a store of the reference model, and HiGHS on the same.

The model, its checker and its integer program are those in the reference material beside the checkout.
"""

import json
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path
from typing import Any

MATERIAL = Path(__file__).resolve().parents[3] / "shared" / "store-model"
sys.path.insert(0, str(MATERIAL))
model, peer = import_module("model"), import_module("peer")

# A store of that model, and the command's JSON.
Case = Any
Json = dict[str, Any]


def plan(binary: str, case: Case, steps: int) -> tuple[Json, float]:
    """What the command answers within `steps`, and the seconds from its start to its end."""
    command = [binary, "plan", *case.args, "--format", "json", "--max-steps", str(steps)]
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    if done.returncode not in (0, 1, 3):
        sys.exit(f"{case.name}: exit {done.returncode}: {done.stderr}")
    return json.loads(done.stdout), seconds


def measure(case: Case, answer: Json) -> Any:
    """The model's figures for the plan in `answer`. It raises a fault if the plan breaks a rule."""
    holders: dict[str, list[int]] = {file: [] for file in case.files}
    for index, site in enumerate(answer["sites"]):
        for file in site["holds"]:
            holders[file].append(index)
    return case.measure(list(holders.values()))


def gap(answer: Json) -> float:
    """The share of the objective that is not proven, which is 1 without a plan."""
    if answer["status"] not in ("optimal", "feasible"):
        return 1
    objective, bound = (int(answer["exact"][it]) for it in ("objective", "objective_bound"))
    return 1 - bound / objective if objective else 0
