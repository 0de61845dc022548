#!/usr/bin/env python3
"""From logs to moved files on live servers, with the predicted latency beside the measured.

It needs nginx and rclone, and for SeaweedFS weed, curl and jq. docs/live.md has the method.
"""

import argparse
import json
import os
import re
import shutil
import signal
import statistics
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import nginx
from network import CONTROL, RTT, SITES, Namespaces, Proxies
from processes import PATIENCE, Failure, Processes, check, kill, run
from readers import Read, Readers, skewed
from stores import Files, Store, Volumes

ROOT = Path(__file__).resolve().parent.parent
STORES: dict[str, type[Store]] = {"rclone": Files, "seaweedfs": Volumes}
TOOLS = {"rclone": ["rclone"], "seaweedfs": ["weed", "curl", "jq"]}
#: A measured average may be off by this share, or else by this many milliseconds.
TOLERANCE, TOLERANCE_MS = 0.1, 2.0
#: A site's room, as a share of all files. It is tight, so some sites must delete before they copy.
ROOM = 0.42


class Scale(NamedTuple):
    files: int
    reads_a_site: int
    is_timed: bool


FULL, SHORT = Scale(30, 600, True), Scale(10, 40, False)


class Trial:
    def __init__(self, geoplace: Path, store: Store, scale: Scale) -> None:
        self.geoplace, self.store, self.scale = geoplace, store, scale
        self.folder, self.network, self.processes = store.folder, store.network, store.processes
        self.ports = [self.network.free_port() for _ in SITES]
        self.readers = Readers(self.network, self.ports)
        self.misses: list[str] = []

    def run(self) -> None:
        self.store.start(self.scale.files)
        self.addresses = self.network.link(self.store.ports)
        rows = [",".join(map(str, [site, *row])) for site, row in zip(SITES, RTT, strict=True)]
        (self.folder / "rtt.csv").write_text("\n".join([",".join(["site", *SITES]), *rows]))
        reads = skewed(self.store.objects, self.scale.reads_a_site)
        listing, today = self.store.listing(), self.placement()

        self.start_fronts(listing)
        before = self.readers.measure(reads)
        plan = self.plan(listing, ROOM, "--demand", "logs")
        planned = [set(site["holds"]) for site in plan["sites"]]
        self.compare("before", plan["current"]["average_ms"], today, before)

        self.move(reads, len(plan["migration"]["steps"]))
        check(self.placement() == planned, "the store is not as planned")
        after = self.readers.measure(reads)
        self.compare("after", plan["average_ms"], planned, after)
        check(plan["average_ms"] < plan["current"]["average_ms"], "the plan gains nothing")

        self.lose_a_site(reads, planned)
        check(not self.misses, "; ".join(self.misses))

    def placement(self) -> list[set[str]]:
        return [self.store.holds(site) for site in range(len(SITES))]

    def plan(self, listing: Path, room: float, *flags: str) -> Any:
        total = sum(len(it) for file in self.store.objects.values() for it in file.values())
        problem = ["--rtt", "rtt.csv", "--capacity", f"{room * total:.0f}B", *self.store.plan_flags]
        search = ["--stretch", "none", "--max-steps", "100000000", "--output", "plan.json"]
        run(self.geoplace, "plan", "--current", listing, *problem, *search, *flags, cwd=self.folder)
        return json.loads((self.folder / "plan.json").read_text())

    def export(self, *flags: str | Path) -> None:
        run(self.geoplace, "export", "plan.json", *flags, cwd=self.folder)

    def export_routes(self) -> None:
        """Once for each site, since with proxies each reaches the others at its own addresses."""
        for site, name in enumerate(SITES):
            flags = ["--to", "nginx", "--fragment", *self.store.route_flags]
            flags += ["--listen", f"{self.network.host(site)}:{self.ports[site]}"]
            flags += [
                f"--address={a}={b}" for a, b in zip(SITES, self.addresses[site], strict=True)
            ]
            self.export(*flags, "--output", self.folder / "fronts" / name / "export")

    def start_fronts(self, listing: Path) -> None:
        """Routes reads to today's nearest holders, which a plan with no moves gives."""
        equal = [
            {"site": site, "file": file, "reads": 1}
            for site in SITES
            for file in self.store.objects
        ]
        (self.folder / "equal.json").write_text(json.dumps(equal))
        self.plan(listing, 1, "--demand", "equal.json", "--max-moves", "0")
        self.export_routes()
        self.fronts = []
        for site, name in enumerate(SITES):
            home, log = self.folder / "fronts" / name, self.folder / "logs" / name / "access.log"
            shutil.copy(home / "export" / "moving" / f"{name}.conf", home / "routes.conf")
            with self.network.at(site):
                self.fronts.append(nginx.start(self.processes, home, log, "include routes.conf;"))

    def compare(
        self,
        when: str,
        predicted: float,
        placement: list[set[str]],
        times: list[tuple[Read, float]],
    ) -> None:
        rtts = [RTT[read.site][nearest(read, placement)] for read, _ in times]
        # The plan states this average only if it counted each read once.
        true, measured = statistics.fmean(rtts), statistics.fmean(ms for _, ms in times)
        check(abs(predicted - true) < 1e-3, f"{when}, the plan says {predicted} ms and not {true}")
        excess = statistics.median(ms - rtt for (_, ms), rtt in zip(times, rtts, strict=True))
        print(f"  {when}: predicted {predicted:.2f} ms, measured {measured:.2f} ms", end="; ")
        print(f"the median read takes {excess:.2f} ms more than its RTT")
        slack = max(TOLERANCE * predicted, TOLERANCE_MS)
        if self.scale.is_timed and abs(measured - predicted) > slack:
            self.misses.append(f"{when}, the measured average is over {slack:.1f} ms off")

    def move(self, reads: list[Read], steps: int) -> None:
        """Runs the script while reads go on, kills it halfway, and runs it again."""
        self.export_routes()
        self.export("--to", self.store.name, *self.store.script_flags(), "--output", "moves.sh")
        command = [
            "timeout",
            str(PATIENCE * 10),
            "bash",
            "moves.sh",
            sys.executable,
            nginx.__file__,
            str(self.folder),
        ]
        output = self.processes.output("moves")

        def begun() -> int:
            return len(re.findall("^(?:copy|delete) ", output.read_text(), re.MULTILINE))

        done = threading.Event()
        with ThreadPoolExecutor(1) as pool:
            reading = pool.submit(self.readers.replay, reads, until=done)
            try:
                with self.network.at(CONTROL):
                    script = self.processes.start("moves", command)
                    while begun() <= steps // 2 and script.poll() is None:
                        time.sleep(0.02)
                    time.sleep(0.1)
                    check(script.poll() is None, f"the script ended early:\n{output.read_text()}")
                    kill(script)
                    killed_in = begun()
                    status = self.processes.start("moves", command).wait()
                    check(status == 0, f"the script failed:\n{output.read_text()}")
            finally:
                done.set()
            print(f"  moves: {steps} steps, killed in step {killed_in} and run again")
            print(f"  meanwhile: {len(reading.result())} reads, all with the right bytes")

    def lose_a_site(self, reads: list[Read], placement: list[set[str]]) -> None:
        """Kills the site that most reads would have to go round."""

        def spared(lost: int) -> list[Read]:
            others = set().union(*placement[:lost], *placement[lost + 1 :])
            distinct = {(read.site, read.url): read for read in reads}.values()
            return [read for read in distinct if read.site != lost and read.file in others]

        def diverted(lost: int) -> int:
            return sum(nearest(read, placement) == lost for read in spared(lost))

        lost = max(range(len(SITES)), key=diverted)
        check(diverted(lost), "no read would notice the loss of a site")
        kill(self.store.servers[lost])
        kill(self.fronts[lost])
        count = len(self.readers.replay(spared(lost)))
        print(f"  without {SITES[lost]}: {count} reads succeed, {diverted(lost)} by a next holder")


def nearest(read: Read, placement: list[set[str]]) -> int:
    holders = [site for site, files in enumerate(placement) if read.file in files]
    return min(holders, key=RTT[read.site].__getitem__)


def connect(processes: Processes, may_use_namespaces: bool) -> Proxies:
    try:
        return Namespaces(processes) if may_use_namespaces else Proxies(processes)
    except OSError as error:
        print(f"no network namespaces: {error}")
        return Proxies(processes)


def isolate(folder: Path) -> None:
    """Keeps the servers and scripts from the user's configuration, remotes and proxies."""
    path = os.environ["PATH"] + ":/usr/sbin:/sbin"
    os.environ.clear()
    os.environ.update(PATH=path, HOME=str(folder), TMPDIR=str(folder), LANG="C.UTF-8")
    os.environ.update(RCLONE_CONFIG=os.devnull, PYTHONDONTWRITEBYTECODE="1")


def build() -> Path:
    run("cargo", "build", "--locked", cwd=ROOT)
    return ROOT / "target" / "debug" / "geoplace"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--store", choices=STORES, help="only this one")
    parser.add_argument("--short", action="store_true", help="few reads, and no check on times")
    parser.add_argument("--proxies", action="store_true", help="even where namespaces can be made")
    parser.add_argument("--geoplace", type=Path, help="the command, in place of a fresh build")
    parser.add_argument("--keep", type=Path, help="a new folder to leave the logs and scripts in")
    options = parser.parse_args()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("terminated"))
    geoplace = (options.geoplace or build()).resolve()
    names = [options.store] if options.store else list(STORES)

    with tempfile.TemporaryDirectory(prefix="geoplace-live-") as scratch:
        isolate(Path(scratch))
        for tool in ["nginx", "setpriv", *(tool for name in names for tool in TOOLS[name])]:
            check(shutil.which(tool), f"{tool} is not on the PATH")
        for name in names:
            folder = (options.keep or Path(scratch)).resolve() / name
            folder.mkdir(parents=True)
            with Processes(folder) as processes:
                network = connect(processes, not options.proxies)
                print(f"nginx and {name}, over {network.name}")
                store = STORES[name](processes, network)
                Trial(geoplace, store, SHORT if options.short else FULL).run()


if __name__ == "__main__":
    try:
        main()
    except (Failure, OSError) as failure:
        sys.exit(f"error: {failure}")
