"""The planner's benchmarks. Run them with `cargo bench --bench plan -- MODE`; `speed` is the default."""

import argparse
import sys
from pathlib import Path

import deadline
import scale
import speed
import sweep
import tight


def main() -> None:
    parser = argparse.ArgumentParser("cargo bench --bench plan --", description=__doc__)
    modes = parser.add_subparsers(required=True)

    mode = modes.add_parser("speed", description=speed.__doc__)
    mode.add_argument("--reference", type=Path, help="a folder of cases and peers.py")
    mode.add_argument("--only", default="", help="a group, or part of a case's name")
    mode.add_argument("--seconds", type=float, default=60, help="for each solver")
    mode.set_defaults(run=speed.run)

    mode = modes.add_parser("scale", description=scale.__doc__)
    mode.add_argument("--rtt", dest="table", type=Path, help="for the generated network")
    sizes = [10_000, 100_000, 1_000_000]
    mode.add_argument("--files", dest="sizes", type=int, nargs="+", default=sizes)
    mode.add_argument("--seconds", type=float, default=900, help="for each size")
    mode.set_defaults(run=scale.run)

    mode = modes.add_parser("deadline", description=deadline.__doc__)
    limits = [0.01, 0.1, 0.3, 1, 3, 10]
    mode.add_argument("--limits", type=float, nargs="+", default=limits, help="seconds")
    mode.add_argument("--most-cells", type=int, default=10**8, help="in the two tables")
    mode.set_defaults(run=deadline.run)

    mode = modes.add_parser("sweep", description=sweep.__doc__)
    mode.add_argument("--only", default="", help="part of a store's name, such as '100%% full'")
    mode.add_argument("--limits", type=float, nargs="+", default=[1, 10], help="seconds")
    mode.set_defaults(run=sweep.run)

    mode = modes.add_parser("tight", description=tight.__doc__)
    mode.add_argument("--tables", type=Path, help="a folder of measured RTT tables")
    mode.add_argument("--seeds", type=int, nargs="+", default=[0, 1])
    mode.add_argument("--seconds", type=float, default=10, help="for each problem")
    mode.set_defaults(run=tight.run)

    options = vars(parser.parse_args(sys.argv[1:] or ["speed"]))
    options.pop("run")(**options)


if __name__ == "__main__":
    main()
