"""The tests run on the installed package, and read the command and docs of this checkout."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[3]

# Example 1 of the paper.
SITES, FILES = list("ABCD"), ["W1", "W2", "W3"]
RTT = [[0, 2, 7, 2], [2, 0, 5, 2], [7, 5, 0, 5], [2, 2, 5, 0]]
DEMAND = [[8, 1, 1], [1, 8, 1], [1, 1, 8], [1, 1, 8]]
EXAMPLE = {"rtt": RTT, "demand": DEMAND, "sites": SITES, "files": FILES}


def generated(seed, sites, files):
    """Frames of RTTs on a plane, with four decimals, and of demand. No names are in sorted order."""
    random = np.random.default_rng(seed)
    names = [f"{'sSéz'[site % 4]}{site}" for site in random.permutation(sites)]
    points = random.uniform(0, 100, (sites, 2))
    rtt = np.linalg.norm(points[:, None] - points, axis=2) + random.uniform(1, 3, (sites, sites))
    demand = random.integers(0, 100, (sites, files)) ** 2
    titles = [f"{'ab'[file % 2]}/{file}" for file in random.permutation(files)]
    return pd.DataFrame(rtt.round(4), names, names), pd.DataFrame(demand, names, titles)


@pytest.fixture(scope="session")
def binary():
    # Asking for a test shares the build of `cargo test`, whose features differ from `cargo build`'s.
    build = ["cargo", "test", "--locked", "--no-run", "--test", "read"]
    build.append("--message-format=json-render-diagnostics")
    output = subprocess.run(build, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    built = (json.loads(line) for line in output.splitlines())
    return next(it["executable"] for it in built if it.get("target", {}).get("kind") == ["bin"])


@pytest.fixture
def command(binary, tmp_path):
    """Runs a subcommand with the arguments of the Python call, and gives its JSON."""

    def run(subcommand, **arguments):
        line = [binary, subcommand, "--format=json"]
        for name, value in arguments.items():
            flag, path = f"--{name.replace('_', '-')}", tmp_path / name
            if isinstance(value, pd.DataFrame):
                is_named = name in ("rtt", "demand", "sites")
                value.to_csv(path, index=is_named, index_label="site")
                line += [flag, path]
            elif hasattr(value, "to_json"):
                path.write_text(value.to_json())
                line += [flag, path]
            elif isinstance(value, list):
                line += [f"{flag}={item}" for item in value]
            else:
                line.append(flag if value is True else f"{flag}={value}")
        done = subprocess.run(line, capture_output=True, check=False)
        assert done.returncode in (0, 1, 3), done.stderr.decode()
        return json.loads(done.stdout)

    return run
