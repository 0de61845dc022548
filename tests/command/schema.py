"""Checks every kind of report against docs/plan.schema.json: schema.py PATH_TO_GEOPLACE.

The published schema allows fields and kinds that it does not know, so that they can be added. Here it
is closed: one that it lacks is a fault. So is a field, a kind or a null that no report has.
"""

import json
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator

SCHEMA = Path(__file__).resolve().parents[2] / "docs/plan.schema.json"
CITIES = "--rtt rtt-estimated.csv --demand demand.csv --sites sites.csv"
FIVE = "--rtt rtt-estimated.csv --files 5"
PAIR = "--rtt rtt-estimated.csv --only Dublin,Tokyo"
VIDEO = "--rtt rtt-estimated.csv --demand video-demand.csv --sites video-sites.csv"
VIDEO += " --catalog video-catalog.csv"
WRITES = "--rtt rtt-estimated.csv --demand db-reads.csv --writes db-writes.csv"
DATABASE = f"{WRITES} --sites db-sites.csv --copies 3"
STRICT = "--max-copies 2 --max-per-zone 1 --survive --quorum 2 --slo 99%:1ms --max-bill 1"
STRICT += " --sites eu.csv --max-moved 0"
HARD = "--rtt scattered.csv --files 12"


def scattered(sites: int) -> str:
    """RTTs with no pattern, on which no proof comes in time."""

    def rtt(a: int, b: int) -> int:
        return 0 if a == b else 20 + (a * 7919 + b * 104729 + a * a * b * b) % 997

    return "".join(" ".join(str(rtt(a, b)) for b in range(sites)) + "\n" for a in range(sites))


FILES = {
    "old.csv": "site,file\nTokyo,books\nTokyo,retired\n",
    "swapped.csv": "site,file\nDublin,y\nTokyo,x\n",
    "two.csv": "site,x,y\nDublin,1e-20,0\nTokyo,0,3e-20\n",
    "bad.csv": "site,file\nTokyo,f1\nTokyo,f2\n",
    "clash.csv": "rule,site,file\nonly,EU,music\npin,Tokyo,music\n",
    "clashes.csv": "rule,site,file\npin,Tokyo,f?\nforbid,Tokyo,f?\npin,Dublin,f?\n",
    "pins.csv": "rule,site,file\npin,Dublin,f?\n",
    "levels.csv": "site,zone,max_latency_ms\nDublin,eu,150\nFrankfurt,eu,\n",
    "tight.csv": "site,max_latency_ms\nDublin,20\n",
    "one-zone.csv": "site,zone\nDublin,z\nTokyo,z\n",
    "weak.csv": "site,file\nDublin,stock\nFrankfurt,stock\nTokyo,stock\nDublin,orders-eu\n",
    "apart.csv": "site,Dublin,Tokyo\nDublin,0,inf\nTokyo,inf,0\n",
    "uneven.csv": "site,x,y\nDublin,1e-20,1\nTokyo,1,0\n",
    "eu.csv": "site,zone\nDublin,eu\nFrankfurt,eu\n",
    "scattered.csv": scattered(150),
}
# Each command, and its status. A command's report is kept under that status for later ones.
RUNS = [
    (f"plan {CITIES} --routes", "optimal"),
    (f"mds {CITIES} --routes", "feasible"),
    (f"evaluate {CITIES} --placement optimal.json --fail EU --routes", "feasible"),
    (f"evaluate {CITIES} --placement optimal.json --current old.csv --drop-unlisted", "feasible"),
    (f"evaluate {CITIES} --placement optimal.json --rules rules.csv --copies 3", "invalid"),
    (f"evaluate {CITIES} --placement optimal.json --current old.csv --max-moves 1", "invalid"),
    (f"evaluate {FIVE} --placement bad.csv --sites tight.csv --stretch 1", "invalid"),
    (f"evaluate {FIVE} --placement bad.csv --rules clashes.csv --routes", "invalid"),
    (f"evaluate {PAIR} --files 3 --placement bad.csv", "invalid"),
    (f"plan {CITIES} --rules rules.csv --copies 2 --current old.csv --drop-unlisted", "optimal"),
    (f"plan {PAIR} --demand two.csv --current swapped.csv", "optimal"),
    (f"plan {FIVE} --sites levels.csv --stretch none", "optimal"),
    (f"plan {FIVE} --coded --routes", "feasible"),
    (f"evaluate {FIVE} --placement feasible.json --fail Tokyo --routes", "feasible"),
    (f"evaluate {FIVE} --placement feasible.json --rules clashes.csv --copies 2", "invalid"),
    (f"plan {PAIR} --files 2 --coded", "optimal"),
    (f"plan {FIVE} --coded --sites tight.csv", "impossible"),
    (f"plan {FIVE} --coded --max-steps 0", "undecided"),
    (f"plan {FIVE} --stretch 1", "impossible"),
    (f"plan {FIVE} --sites tight.csv", "impossible"),
    (f"plan {FIVE} --rules pins.csv", "impossible"),
    (f"plan {FIVE} --rules clashes.csv", "impossible"),
    (f"plan {CITIES} --rules clash.csv", "impossible"),
    (f"plan {CITIES} --copies 3", "impossible"),
    (f"plan {CITIES} --current old.csv --max-moves 1", "impossible"),
    (f"plan {PAIR} --files 1 --copies 2 --sites one-zone.csv", "impossible"),
    (f"plan {CITIES} --max-steps 0", "undecided"),
    (f"plan {PAIR} --demand uneven.csv", "optimal"),
    ("evaluate --rtt apart.csv --files 2 --capacity 2 --placement bad.csv", "invalid"),
    (f"plan {VIDEO} --slo 90%:150ms --minimise bill --max-steps 1000000", "feasible"),
    (f"plan {DATABASE} --survive --stretch least+5%", "optimal"),
    (f"plan {DATABASE} --stretch none --current optimal.json", "optimal"),
    (f"evaluate {WRITES} {STRICT} --placement weak.csv --current optimal.json", "invalid"),
    (f"plan {FIVE} --copies 2 --max-copies 2 --capacity 5 --stretch 1", "impossible"),
    (f"plan {PAIR} --files 1 --copies 2 --sites one-zone.csv --max-per-zone 1", "impossible"),
    (f"plan {DATABASE} --quorum 5", "impossible"),
    (f"plan {FIVE} --survive", "impossible"),
    (f"plan {FIVE} --slo 99%:1ms", "impossible"),
    (f"plan {FIVE} --max-bill 4", "impossible"),
    (f"plan {FIVE} --capacity 2 --current bad.csv --max-moved 1", "impossible"),
]

# A part of the schema, by its place in it, and what a report may show there.
Fact = tuple[str, str]
# The format has room for an input with no lines. Every input so far has them.
RESERVED = {("#/$defs/line/properties/line", "null")}
# The command lends the full workspace, which no problem as small as these uses up.
RESERVED |= {("#/properties/search/properties/ended", "memory")}


def parts(node: Any, place: str = "#") -> Iterator[tuple[str, dict[str, Any]]]:
    """Every part of the schema that describes a value, but for the conditions of allOf."""
    yield place, node
    for group in ("properties", "$defs"):
        for name, child in node.get(group, {}).items():
            yield from parts(child, f"{place}/{group}/{name}")
    for key in ("items", "additionalProperties"):
        if isinstance(node.get(key), dict):
            yield from parts(node[key], f"{place}/{key}")


class Coverage:
    """The closed schema, and what it allows that no report has shown yet."""

    def __init__(self) -> None:
        schema = json.loads(SCHEMA.read_text())
        Draft202012Validator.check_schema(schema)
        self.parts = dict(parts(schema))
        self.validator = Draft202012Validator(schema)
        self.unseen: set[Fact] = set()
        for place, node in self.parts.items():
            if "properties" in node:
                node["additionalProperties"] = False
            if "examples" in node:
                node["enum"] = node["examples"]
            self.unseen.update((place, kind) for kind in node.get("enum", ["a value"]))
            if self.validator.evolve(schema=node).is_valid(None):
                self.unseen.add((place, "null"))

    def check(self, report: Any) -> None:
        self.validator.validate(report)
        self.see("#", report)

    def see(self, place: str, value: Any) -> None:
        node = self.parts[place]
        shown = "null" if value is None else value if "enum" in node else "a value"
        self.unseen.discard((place, shown))
        for choice in node.get("oneOf", [node]):
            if "$ref" in choice and self.validator.evolve(schema=choice).is_valid(value):
                self.see(choice["$ref"], value)
        if isinstance(value, list) and "items" in node:
            for item in value:
                self.see(f"{place}/items", item)
        if isinstance(value, dict) and "additionalProperties" in node:
            for name, field in value.items():
                step = f"properties/{name}" if "properties" in node else "additionalProperties"
                self.see(f"{place}/{step}", field)


def interrupt(process: subprocess.Popen[bytes]) -> None:
    """Presses Ctrl-C as soon as the process catches it."""
    while process.poll() is None:
        lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
        caught = next(int(line.split()[1], 16) for line in lines if line.startswith("SigCgt"))
        if caught >> (signal.SIGINT - 1) & 1:
            return process.send_signal(signal.SIGINT)
        time.sleep(0.01)


def main(binary: Path, folder: Path) -> None:
    coverage = Coverage()

    def report(line: str, interrupted: bool = False) -> Any:
        command = [str(binary), *line.split(), "--format", "json"]
        pipe = subprocess.PIPE
        process = subprocess.Popen(command, cwd=folder, stdout=pipe, stderr=pipe)
        if interrupted:
            interrupt(process)
        out, err = process.communicate()
        assert out, (line, err)
        coverage.check(found := json.loads(out))
        return found

    subprocess.run([binary, "example", folder], check=True, capture_output=True)
    for name, text in FILES.items():
        (folder / name).write_text(text)
    for line, status in RUNS:
        found = report(line)
        assert found["status"] == status, (line, found["status"])
        (folder / f"{status}.json").write_text(json.dumps(found))
    report(f"plan {HARD} --time-limit 2")
    report(f"plan {HARD} --stretch none --gap 50% --time-limit 100")
    report(f"plan {HARD} --time-limit 100", interrupted=True)
    assert coverage.unseen == RESERVED, f"no report has {sorted(coverage.unseen)}"
    print("the reports match the schema, and show all that it allows")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]).resolve(), Path(scratch))
