"""Times the whole command on catalogues of millions of files, from its input files to a proven gap.

    python3 benches/plan/catalog.py target/release/geoplace --threads 1 2 --baseline OLD/geoplace

`dense` is a grid of 33 sites by 1,000,000 files. `sparse` is a list of 30 million entries for
10,000,000 files, with a catalogue of sizes and two copies. Each site has room for a fifth of all.
Any further flags go to every run, after a `--`. A site of `sparse` asks for only a tenth, so with
`--stretch none` it needs a lower `--room` to be a problem at all.
"""

import argparse
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from generate import REGIONS, Random, demand, network, numpy, regions
from problem import Array, Table

FILES = {"dense": 1_000_000, "sparse": 10_000_000}
SITES = 33
ENTRIES_A_FILE = 3
CHUNK = 1 << 20


def text(*fields: bytes | Array) -> bytes:
    """For each row, the fields joined: constants, and whole numbers from arrays."""
    rows = max(len(it) for it in fields if not isinstance(it, bytes))
    parts = []
    for field in fields:
        if isinstance(field, bytes):
            parts += [numpy.full(rows, byte, "u1") for byte in field]
            continue
        # A leading zero becomes a zero byte, which is then dropped.
        for power in reversed(range(len(str(field.max())))):
            high = field // 10**power
            parts.append(((48 + high % 10) * ((high > 0) | (power == 0))).astype("u1"))
    return bytes(numpy.stack(parts, axis=1).tobytes().replace(b"\0", b""))


def write_dense(folder: Path, random: Array, rtt: Table, files: int, room: float) -> list[str]:
    with (folder / "demand.csv").open("wb") as out:
        out.write(b"site" + text(b",video/", numpy.arange(files)))
        for site, row in enumerate(demand(random, rtt, files)):
            out.write(b"\ns%d" % site + text(b",", row))
    return ["--capacity", str(round(room * files))]


def write_sparse(folder: Path, random: Array, rtt: Table, files: int, room: float) -> list[str]:
    """Popular files are asked for at many sites, and a fifth at none. Each site lists its own in no
    order, as a tally of its logs would."""
    popularity = 1 / (1 + random.permutation(files)) ** 0.55
    home, homes = random.randint(REGIONS, size=files).astype("u1"), regions(rtt)
    with (folder / "demand.csv").open("wb") as out:
        out.write(b"site,file,requests\n")
        for site in range(len(rtt)):
            rates = popularity * numpy.where(home == homes[site], 4, 1)
            count = ENTRIES_A_FILE * files // len(rtt)
            waits = random.standard_exponential(files) / rates
            asked = random.permutation(numpy.argpartition(waits, count)[:count])
            requests = 1 + random.poisson(5 * (rates[asked] / rates.mean()) ** 1.6)
            out.write(text(b"s%d,video/" % site, asked, b",", requests, b"\n"))
    sizes = 1 + random.lognormal(14, 1.2, files).astype("i8")
    with (folder / "catalog.csv").open("wb") as out:
        out.write(b"file,size\n")
        for first in range(0, files, CHUNK):
            some = sizes[first : first + CHUNK]
            out.write(text(b"video/", first + numpy.arange(len(some)), b",", some, b"\n"))
    size = round(room * int(sizes.sum()))
    return ["--catalog", "catalog.csv", "--capacity", f"{size}B", "--copies", "2"]


def write(folder: Path, kind: str, sites: int, files: int, room: float) -> None:
    """Writes the tables, and last the file `flags` with the arguments that go with them."""
    random = Random(1)
    rtt, names = network(random, sites), [f"s{site}" for site in range(sites)]
    rows = [[name, *(str(it / 1000) for it in row)] for name, row in zip(names, rtt)]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "rtt.csv").write_text("".join(",".join(it) + "\n" for it in [["", *names], *rows]))
    flags = (write_dense if kind == "dense" else write_sparse)(folder, random, rtt, files, room)
    (folder / "flags").write_text(" ".join(["--rtt", "rtt.csv", "--demand", "demand.csv", *flags]))


def run(command: str, folder: Path, flags: Sequence[str]) -> str:
    """Plans once, and returns the figures."""
    program, *words = shlex.split(command)
    program = str(Path(program).resolve()) if os.sep in program else program
    flags = [*(folder / "flags").read_text().split(), "--output", "plan.json", *flags]
    plan = folder / "plan.json"
    plan.unlink(missing_ok=True)
    start = time.monotonic()
    with tempfile.TemporaryFile("w+") as told:
        child = subprocess.Popen([program, *words, "plan", *flags], cwd=folder, stderr=told)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        seconds, cpu = time.monotonic() - start, usage.ru_utime + usage.ru_stime
        figures = f"{seconds:7.1f} s {cpu:7.1f} s of CPU {usage.ru_maxrss * 1024 / 1e6:6.0f} MB"
        if child.returncode != 0:
            told.seek(0)
            return f"{figures}  exit {child.returncode}: {told.read().strip()[-200:]}"
    with plan.open(encoding="utf-8") as report:
        head = dict(re.findall(r'"(cost|bound|ended)": "(\w+)"', report.read(4096)))
    plan.unlink()
    gap = (int(head["cost"]) - int(head["bound"])) / max(int(head["cost"]), 1)
    return f"{figures}  gap {gap:.2%}, ended by {head['ended']}"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("command")
    parser.add_argument("--baseline", help="a command with neither --gap nor --threads")
    parser.add_argument("--kinds", nargs="+", choices=FILES, default=list(FILES))
    parser.add_argument("--threads", nargs="*", default=["1", "2"])
    parser.add_argument("--sites", type=int, default=SITES)
    parser.add_argument("--scale", type=float, nargs="+", default=[1], help="times the files")
    parser.add_argument("--room", type=float, default=0.2, help="a site's, as a share of all files")
    parser.add_argument("--gap", default="1%")
    parser.add_argument("--time-limit", default="600")
    parser.add_argument(
        "--keep", type=Path, help="a folder in which the tables are kept, and found"
    )
    split = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    args = parser.parse_args(sys.argv[1:split])
    flags = ["--time-limit", args.time_limit, *sys.argv[split + 1 :]]

    with tempfile.TemporaryDirectory() as scratch:
        for kind, files in ((it, round(by * FILES[it])) for it in args.kinds for by in args.scale):
            name = f"{kind}-{args.sites}x{files}-{args.room}"
            folder = (args.keep or Path(scratch)) / name
            if not (folder / "flags").exists():
                # A child's peak memory starts from its parent's, so this one must stay small.
                with ProcessPoolExecutor(1) as writer:
                    writer.submit(write, folder, kind, args.sites, files, args.room).result()
            for threads in args.threads:
                figures = run(
                    args.command, folder, ["--gap", args.gap, "--threads", threads, *flags]
                )
                print(f"{name:26} {threads:>2} threads {figures}", flush=True)
            if args.baseline:
                print(f"{name:26}   baseline {run(args.baseline, folder, flags)}", flush=True)


if __name__ == "__main__":
    main()
