"""Seeded stores with sizes, writes, failure and budgets, laid out as the reference cases are."""

import csv
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from generate import Random, demand, network, numpy
from problem import Array, Table

# Sites that are nearer than this, in microseconds, share a zone.
SAME_ZONE = 12_000


@dataclass
class Store:
    """Its tables by flag, each with its header first, and its other flags."""

    name: str
    rtt: Table
    tables: dict[str, Sequence[Iterable[object]]] = field(default_factory=dict)
    flags: dict[str, str | None] = field(default_factory=dict)


def names(letter: str, count: int) -> list[str]:
    return [f"{letter}{index:0{len(str(count))}}" for index in range(count)]


def grid(counts: Array) -> list[list[object]]:
    sites, files = names("s", counts.shape[0]), names("f", counts.shape[1])
    return [["site", *files], *([site, *row] for site, row in zip(sites, counts.tolist()))]


def deal(random: Array, sizes: Array, capacity: Array, copies: int) -> list[list[object]]:
    """A placement that heeds no demand: the largest files first, each where there is most room."""
    sites, files, room = names("s", len(capacity)), names("f", len(sizes)), capacity.copy()
    held: list[list[object]] = [["site", "file"]]
    for file in numpy.argsort(-sizes, kind="stable"):
        for site in numpy.argsort(-room * random.uniform(0.5, 1, len(room)))[:copies]:
            room[site] -= sizes[file]
            held.append([sites[site], files[file]])
    return held


def store(
    seed: int, sites: int, files: int, kinds: Iterable[str], copies: int = 1, spread: float = 0.9
) -> Store:
    """A store with these `kinds` of input. `spread` is the deviation of the sizes' logarithm."""
    random, kinds = Random(seed), set(kinds)
    rtt = network(random, sites)
    it = Store("-".join([str(seed), f"{sites}x{files}x{copies}", *sorted(kinds)]), rtt)
    it.flags = {"stretch": "least" if "least" in kinds else "none", "copies": str(copies)}
    reads = demand(random, rtt, files)
    it.tables |= {"rtt": [["site", *names("s", sites)]], "demand": grid(reads)}
    it.tables["rtt"] = [
        *it.tables["rtt"],
        *([site, *(x / 1000 for x in row)] for site, row in zip(names("s", sites), rtt)),
    ]

    sizes = numpy.ones(files, dtype=int)
    if "sizes" in kinds:
        sizes += random.lognormal(5.3, spread, files).astype(int)
    it.tables["catalog"] = [["file", "size"], *zip(names("f", files), sizes.tolist())]
    least = max(copies, 2 if "survive" in kinds else 1)
    room = sizes.sum() * (least * random.uniform(1.15, 1.6) + random.uniform(0, 2.5))
    room *= 2.5 if kinds & {"bill", "slo"} else 1.5 if "survive" in kinds else 1
    capacity = numpy.ceil(room / sites * random.uniform(0.65, 1.35, sites)).astype(int)
    capacity[numpy.argsort(-capacity)[: least + 1]] += max(0, sizes.max() - capacity.min())
    prices = random.randint(20, 41, sites)
    zones = [min(s for s in range(sites) if row[s] < SAME_ZONE) for row in rtt]
    zones = zones if "zones" in kinds and len(set(zones)) > least else list(range(sites))
    columns = zip(names("s", sites), capacity.tolist(), (f"z{z}" for z in zones), prices.tolist())
    it.tables["sites"] = [["site", "capacity", "zone", "price"], *columns]

    if kinds & {"writes", "all"}:
        shares = random.choice([0.02, 0.2, 1.0], files)
        it.tables["writes"] = grid(
            random.poisson(reads * shares * random.lognormal(size=reads.shape) / 2)
        )
        it.flags["quorum"] = "all" if "all" in kinds else "majority"
    if "most" in kinds:
        it.flags["max-copies"] = str(least + random.randint(3))
    if "survive" in kinds:
        it.flags["survive"] = None
    if "latency" in kinds:
        it.flags["max-latency"] = str(
            int(numpy.percentile(rtt, random.uniform(80, 95), axis=1).max() / 1000)
        )
    if "ratio" in kinds:
        it.flags["stretch"] = str(random.choice(["2", "2.5", "4"]))
    if "bill" in kinds:
        it.flags["max-bill"] = str(int(30 * sizes.sum() * (least + random.uniform(0.3, 2))))
    if "slo" in kinds:
        it.flags["slo"] = (
            f"{random.choice([80, 90, 95])}%:{int(numpy.percentile(rtt, 40) / 1000)}ms"
        )
        it.flags["minimise"] = "latency" if "bill" in kinds else "bill"
    if kinds & {"moved", "gain"}:
        it.tables["current"] = deal(random, sizes, capacity, least)
    if "moved" in kinds:
        it.flags["max-moved"] = str(int(sizes.sum() * random.uniform(0.2, 0.8)))
    if "gain" in kinds:
        it.flags["min-gain"] = f"{max(0.001, round(1.3 / files, 3))}ms"
    return it


def mixed(seed: int, sites: tuple[int, int], files: tuple[int, int]) -> Store:
    """A store of a size within these ranges, with inputs that are drawn by lot."""
    random = Random(seed)
    odds = {"sizes": 0.6, "zones": 0.4, "most": 0.3, "survive": 0.25, "bill": 0.15, "slo": 0.15}
    odds |= {"writes": 0.35, "all": 0.15, "moved": 0.15, "gain": 0.15}
    kinds = [kind for kind, chance in odds.items() if random.rand() < chance]
    kinds += random.choice(["least", "ratio", "latency"], int(random.rand() < 0.45)).tolist()
    count = int(numpy.exp(random.uniform(*numpy.log(files))))
    return store(seed, random.randint(*sites), count, kinds, int(random.choice([1, 2, 3])))


def write(stores: Iterable[Store], folder: Path) -> Path:
    """Writes each store's tables into a folder of its own, and returns the index of them all."""
    index = []
    for it in stores:
        (folder / it.name).mkdir()
        for table, rows in it.tables.items():
            with (folder / it.name / f"{table}.csv").open(
                "w", newline="", encoding="utf-8"
            ) as text:
                csv.writer(text).writerows(rows)
        rtt = str(folder.resolve() / it.name / "rtt.csv")
        index.append({"name": it.name, "group": "generated", "rtt": rtt, "flags": it.flags})
    (folder / "cases.json").write_text(json.dumps(index))
    return folder / "cases.json"
