"""Time and memory to a proven gap as the files grow, with slots for a fifth of them at each site.

The memory is the process's peak, with the demand table in it.
"""

import csv
from pathlib import Path

import generate
import library
from problem import Problem, Table

GAP = 0.02


def read_rtt(path: Path) -> Table:
    """A square table in milliseconds, with the sites in the same order across and down."""
    with path.open(encoding="utf-8", newline="") as text:
        _, *rows = csv.reader(text)
    return [[round(1000 * float(cell or 0)) for cell in row[1:]] for row in rows]


def run(table: Path | None, sizes: list[int], seconds: float) -> None:
    rtt = read_rtt(table) if table else generate.network(generate.Random(0), 33)
    print("| Files | Seconds | Growth | Peak MB | Growth | Gap | Stretch |")
    print("| ---: | ---: | ---: | ---: | ---: | ---: | --- |")
    before: tuple[float, ...] = ()
    for files in sizes:
        demand = generate.demand(generate.Random(files), rtt, files)
        problem = Problem(f"{files} files", rtt, [files // 5] * len(rtt), demand)
        timed = library.plan(problem, seconds, GAP)
        figures = timed.seconds, (timed.peak_bytes or float("nan")) / 1e6
        growth = [f"{new / old:.1f}x" for new, old in zip(figures, before)]
        print(
            f"| {files:,} |",
            *(f"{it:,.2f} | {by} |" for it, by in zip(figures, growth or ["", ""])),
            f"{1 - timed.bound / timed.cost:.2%} |",
            f"{timed.stretch}, {'proven' if timed.stretch_proven else 'not proven'} |",
            flush=True,
        )
        before = figures
