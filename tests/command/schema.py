"""Checks every kind of report against docs/plan.schema.json: schema.py PATH_TO_GEOPLACE.

The published schema allows fields that it does not know, so that they can be added. Here it is
closed: a field that it lacks is a fault, and so is one that it describes and no report has.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from jsonschema import Draft202012Validator

SCHEMA = Path(__file__).resolve().parents[2] / "docs/plan.schema.json"
CITIES = "--rtt rtt-estimated.csv --demand demand.csv --sites sites.csv"
FIVE = "--rtt rtt-estimated.csv --files 5"
FILES = {
    "old.csv": "site,file\nTokyo,books\nTokyo,retired\n",
    "swapped.csv": "site,file\nDublin,y\nTokyo,x\n",
    "two.csv": "site,x,y\nDublin,1e-20,0\nTokyo,0,3e-20\n",
    "clash.csv": "rule,site,file\nonly,EU,music\npin,Tokyo,music\n",
    "levels.csv": "site,zone,max_latency_ms\nDublin,eu,150\nFrankfurt,eu,\n",
}
# Each command, and its status. A command's report is kept under that status for later ones.
RUNS = [
    (f"plan {CITIES} --routes", "optimal"),
    (f"evaluate {CITIES} --placement optimal.json --fail EU --routes", "feasible"),
    (
        f"evaluate {CITIES} --placement optimal.json --rules rules.csv --copies 3",
        "invalid",
    ),
    (f"plan {CITIES} --rules rules.csv --copies 2 --current old.csv", "optimal"),
    (
        "plan --rtt rtt-estimated.csv --only Dublin,Tokyo --demand two.csv --current swapped.csv",
        "optimal",
    ),
    (f"plan {FIVE} --sites levels.csv --stretch none", "optimal"),
    (f"plan {FIVE} --coded --routes", "feasible"),
    (f"evaluate {FIVE} --placement feasible.json --fail Tokyo --routes", "feasible"),
    (f"plan {FIVE} --stretch 1", "impossible"),
    (f"plan {CITIES} --rules clash.csv", "impossible"),
    (f"plan {CITIES} --copies 3", "impossible"),
    (f"plan {CITIES} --max-steps 0", "undecided"),
]


def objects(node):
    """Every part of the schema that describes an object field by field."""
    if isinstance(node, dict):
        if node.get("type") == "object" and "properties" in node:
            yield node
        for child in node.values():
            yield from objects(child)


def field_names(report):
    if isinstance(report, dict):
        yield from report
        report = list(report.values())
    if isinstance(report, list):
        for child in report:
            yield from field_names(child)


def main(binary):
    schema = json.loads(SCHEMA.read_text())
    Draft202012Validator.check_schema(schema)
    unseen = set()
    for node in list(objects(schema)):
        node["additionalProperties"] = False
        unseen.update(node["properties"])

    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([binary, "example", folder], check=True, capture_output=True)
        for name, text in FILES.items():
            Path(folder, name).write_text(text)
        for line, status in RUNS:
            command = [binary, *line.split(), "--format", "json"]
            run = subprocess.run(command, cwd=folder, capture_output=True, check=False)
            assert run.stdout, (line, run.stderr)
            report = json.loads(run.stdout)
            assert report["status"] == status, (line, report["status"])
            Draft202012Validator(schema).validate(report)
            unseen.difference_update(field_names(report))
            Path(folder, f"{status}.json").write_bytes(run.stdout)
    assert not unseen, f"no report has {sorted(unseen)}"
    print(f"{len(RUNS)} reports match the schema")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
