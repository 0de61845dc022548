"""A problem as the files and flags of `geoplace plan`."""

import csv
from collections.abc import Iterable
from pathlib import Path

from problem import Problem


def write(problem: Problem, folder: Path) -> list[str]:
    """Writes the tables into `folder`, and returns the arguments. A name is a letter and an index."""
    arguments = ["plan", "--format", "json", "--stretch", problem.stretch]
    arguments += ["--copies", str(problem.copies)]

    def table(flag: str, header: list[str], rows: Iterable[Iterable[object]]) -> None:
        path = folder / f"{flag}.csv"
        with path.open("w", newline="", encoding="utf-8") as text:
            writer = csv.writer(text)
            writer.writerow(header)
            writer.writerows(rows)
        arguments.extend([f"--{flag}", str(path)])

    sites = [f"s{site}" for site in problem.sites]
    files = [f"f{file}" for file in problem.files]
    rtts = ([name, *(it / 1000 for it in row)] for name, row in zip(sites, problem.rtt))
    table("rtt", ["site", *sites], rtts)
    demands = ([name, *row.tolist()] for name, row in zip(sites, problem.demand))
    table("demand", ["site", *files], demands)

    columns: dict[str, Iterable[object]] = {"site": sites, "capacity": problem.capacity}
    if problem.zones:
        columns["zone"] = [f"z{zone}" for zone in problem.zones]
    if problem.regions:
        columns["region"] = [f"r{region}" for region in problem.regions]
    if levels := problem.max_latency:
        milliseconds = {site: level / 1000 for site, level in levels.items()}
        columns["max_latency_ms"] = map(milliseconds.get, problem.sites)
    table("sites", list(columns), zip(*columns.values()))

    if problem.rules:
        rules = (
            (kind, f"r{place}" if in_region else sites[place], files[file])
            for kind, in_region, place, file in problem.rules
        )
        table("rules", ["rule", "site", "file"], rules)
    if problem.current is not None:
        held = zip(files, problem.current)
        copies = ((sites[site], file) for file, holders in held for site in holders)
        table("current", ["site", "file"], copies)
    if problem.max_moves is not None:
        arguments += ["--max-moves", str(problem.max_moves)]
    return arguments
