"""The time to a proven gap of 1%, beside HiGHS: `store_speed.py BINARY reference|generated|large`.

The command has no flag to stop at a gap, so it is given more steps each time until it gets there, and
that run is timed whole, with its start, its reading and its writing. HiGHS's time is its solver's
alone, and it is told the least stretch. A solver that is cut off counts as finishing then.
"""

import statistics
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

import stores
from store_judge import Case, Json, gap, model, peer, plan

GAP = 0.01
MOST_SECONDS = 20
GROWTH = 1.3


def time_to_gap(binary: str, case: Case) -> tuple[Json, float]:
    steps = 1000 * len(case.sites) * len(case.files)
    while True:
        answer, seconds = plan(binary, case, steps)
        is_there = gap(answer) <= GAP and (case.stretch != "least" or answer["stretch_proven"])
        if is_there or answer["status"] == "impossible" or seconds >= MOST_SECONDS:
            return answer, min(seconds, MOST_SECONDS)
        steps = int(steps * (2 if gap(answer) == 1 or seconds > 2 else GROWTH))


def compare(binary: str, cases: list[Case]) -> None:
    ratios = []
    for case in cases:
        answer, seconds = time_to_gap(binary, case)
        if answer["status"] == "impossible":
            continue
        stretch = answer["exact"]["stretch"] if case.stretch == "least" else case.stretch
        rival = peer.solve(
            case, None if stretch == "none" else Fraction(stretch), MOST_SECONDS, 100 * GAP
        )
        ratios.append(min(rival["seconds"], MOST_SECONDS) / seconds)
        times = f"{seconds:7.3f} s, gap {gap(answer):.2%}; HiGHS {rival['seconds']:6.2f} s"
        print(f"{case.name:48} {times}; {ratios[-1]:6.1f}x", flush=True)
    print(f"geometric mean {statistics.geometric_mean(ratios):.1f}x, least {min(ratios):.1f}x")


def main(binary: str, group: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        if group == "reference":
            compare(binary, model.cases(model.HERE / "cases" / "cases.json", "all"))
        elif group == "generated":
            mixed = (stores.mixed(seed, (8, 34), (10, 260)) for seed in range(500, 520))
            compare(binary, model.cases(stores.write(mixed, Path(folder)), "all"))
        else:
            large = stores.store(7, 33, 20_000, ["sizes", "writes"], copies=3, spread=1.5)
            (case,) = model.cases(stores.write([large], Path(folder)), "all")
            answer, seconds = time_to_gap(binary, case)
            print(f"{case.name}: gap {gap(answer):.2%} in {seconds:.1f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
