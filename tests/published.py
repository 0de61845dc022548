"""Checks that RTT files, as others published them, read the same as their clean twins.

Usage: published.py GEOPLACE DATA, where DATA holds the folders as-published/ and rtt/.
"""

import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path

# Each file's clean twin, the flags that it needs, and what must be said when they are left out.
CASES = {
    "aws-21-regions.csv": ("aws-21.csv", [], ""),
    "aws-cloudping-p50.json": ("aws-33.csv", [], ""),
    "gcp-ping": ("gcp-20.csv", [], ""),
    "azure-latency.csv": ("azure-46.csv", ["--gaps", "drop"], "--gaps drop"),
    "wonderproxy.csv": ("wonder-217.csv", [], '"Vancouver" to "Wellington"'),
    "SeattleData_1": ("seattle-99.csv", ["--rtt-unit", "s"], "--rtt-unit s"),
    "rocketfuel-1755-latencies.intra": (None, ["--multi-hop"], "--multi-hop"),
}


def write(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


def shortest_paths(links):
    """The clean table for a list of links, by Floyd and Warshall's method."""
    direct = {(a, b): int(ms) for a, b, ms in map(str.split, links.read_text().splitlines())}
    sites = sorted({site for pair in direct for site in pair})
    rtt = {a: {b: 0 if a == b else direct.get((a, b), 10**9) for b in sites} for a in sites}
    for via in sites:
        for row in rtt.values():
            row.update({b: min(ms, row[via] + rtt[via][b]) for b, ms in row.items()})
    return [["site", *sites], *([a, *rtt[a].values()] for a in sites)]


def check(geoplace, data, scratch, name):
    def run(*flags, check=True):
        command = [geoplace, *flags, "--format", "json"]
        return subprocess.run(command, capture_output=True, encoding="utf-8", check=check)

    def facts(*flags):
        report = json.loads(run(*flags).stdout)
        return report["exact"], sorted(report["sites"], key=lambda site: site["name"])

    twin_name, flags, advice = CASES[name]
    published = data / "as-published" / name
    if twin_name:
        twin = data / "rtt" / twin_name
    else:
        twin = write(scratch / "twin.csv", shortest_paths(published))
    with twin.open(encoding="utf-8") as file:
        sites = next(csv.reader(file))[1:]

    one_file = ["plan", "--files", "1", "--rtt", published]
    assert advice in run(*one_file, check=False).stderr, f"{name}: no word of {advice}"

    # With each file at one site of its own, the cost weighs every RTT of the table differently.
    rows = [
        [site, *range(i * len(sites) + 1, (i + 1) * len(sites) + 1)] for i, site in enumerate(sites)
    ]
    demand = write(scratch / "demand.csv", [["site", *(f"at {site}" for site in sites)], *rows])
    copies = write(
        scratch / "copies.csv",
        [["site", "file"], *([site, f"at {site}"] for site in sites)],
    )
    evaluate = ["evaluate", "--demand", demand, "--placement", copies]

    # The plan must not hang on the time limit, so it is one that is proven at once.
    rows = [[site, 1 + i % 7, 1 + i % 5, 1 + i % 3] for i, site in enumerate(sites)]
    demand = write(scratch / "three.csv", [["site", "a", "b", "c"], *rows])
    slots = [[site, int(i % (len(sites) // 10) == 0)] for i, site in enumerate(sites)]
    plan = [
        "plan",
        "--demand",
        demand,
        "--sites",
        write(scratch / "sites.csv", [["site", "capacity"], *slots]),
    ]

    for command in evaluate, plan:
        same = facts(*command, "--rtt", published, *flags) == facts(*command, "--rtt", twin)
        assert same, f"{name}: {command[0]} differs from its clean twin"
    print(f"ok  {name}: {len(sites)} sites")


def main():
    geoplace, data = sys.argv[1], Path(sys.argv[2])
    with tempfile.TemporaryDirectory() as scratch:
        for path in sorted((data / "as-published").iterdir()):
            check(geoplace, data, Path(scratch), path.name)


if __name__ == "__main__":
    main()
