"""Times the Python assignment solvers on the matrices that the benchmark pipes in.

Standard input holds COUNT matrices of SIDE x SIDE little-endian 64-bit costs. Each line of output
is one solver's CPU seconds a matrix and the sum of its totals: SciPy, lap, then lapjv.
"""

import math
import sys
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

numpy = import_module("numpy")
optimize = import_module("scipy.optimize")
lap = import_module("lap")
lapjv = import_module("lapjv")

Array = Any
Timing = tuple[float, int]


def measure(
    solve: Callable[[Array], Any],
    columns_at: int,
    converted: Array,
    costs: Array,
    seconds: float,
) -> Timing:
    """The best of as many rounds as start within `seconds`, and the exact totals in `costs`."""
    matrices = list(converted)
    best, end = math.inf, time.process_time() + seconds
    while (start := time.process_time()) < end:
        for matrix in matrices:
            last = solve(matrix)
        best = min(best, time.process_time() - start)
    # Keeping every result would add to the time, and a large matrix is too slow to solve again.
    results = [*map(solve, matrices[:-1]), last]
    rows = numpy.arange(costs.shape[1])
    totals = (exact[rows, result[columns_at]].sum() for exact, result in zip(costs, results))
    return best / len(matrices), int(sum(totals))


def main() -> None:
    """Takes SIDE, COUNT and the seconds to give each solver as arguments."""
    side, count, seconds = int(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3])
    costs = numpy.frombuffer(sys.stdin.buffer.read(), "<i8").reshape(count, side, side)

    # lap misses the optimum on large costs. Dividing by a power of two rounds nothing.
    doubles = costs / 2.0 ** int(costs.max()).bit_length()

    print(*measure(optimize.linear_sum_assignment, 1, doubles, costs, seconds))
    print(*measure(partial(lap.lapjv, return_cost=False), 0, doubles, costs, seconds))
    # lapjv has a kernel for each precision: it gets the faster of those that hold the costs.
    timings = [measure(partial(lapjv.lapjv, force_doubles=True), 0, doubles, costs, seconds)]
    if costs.max() < 2**24:
        timings.append(measure(lapjv.lapjv, 0, doubles.astype("float32"), costs, seconds))
    print(*min(timings))


if __name__ == "__main__":
    main()
