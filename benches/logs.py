"""How fast `geoplace` counts access logs, beside awk on the same lines.

Usage: python3 benches/logs.py target/release/geoplace [LINES]
"""

import gzip
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

FILES, BLOCK = 20_000, 100_000
AGENT = "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"
COMBINED = f'192.0.2.1 - - [14/Mar/2026:09:00:01 +0000] "GET @ HTTP/1.1" 200 5120 "-" "{AGENT}"\n'
JSON = (
    '{"time":"2026-03-14T09:00:01+00:00","remote_addr":"192.0.2.1","request":"GET @ HTTP/1.1",'
    f'"status":200,"bytes":5120,"http_user_agent":"{AGENT}"}}\n'
)
W3C = f"2026-03-14\t09:00:01\t192.0.2.1\tGET\t@\t200\t5120\t{AGENT.replace(' ', '+')}\n"
FIELDS = "#Fields: date time c-ip cs-method cs-uri-stem sc-status sc-bytes cs(User-Agent)\n"
#: Each case's header, line, and further flags.
CASES = {
    "Combined": ("", COMBINED, []),
    "Combined, gzipped": ("", COMBINED, []),
    "Combined, by a pattern": ("", COMBINED, ["--group-pattern", r"^media/\d+/"]),
    "JSON lines": ("", JSON, []),
    "W3C": (FIELDS, W3C, []),
}


def cost(command: list[str], folder: Path) -> tuple[float, int]:
    """The CPU seconds and the peak MB of a command that succeeds."""
    # A child starts with its parent's peak memory, so a small one reports it.
    subprocess.run(
        ["/usr/bin/time", "-o", "cost", "-f", "%U %S %M", *command],
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        check=True,
    )
    user, system, kilobytes = map(float, (folder / "cost").read_text().split())
    return user + system, round(kilobytes / 1000)


def main() -> None:
    geoplace = os.path.abspath(sys.argv[1])
    blocks = int(sys.argv[2]) // BLOCK if len(sys.argv) > 2 else 100
    weights = [1 / rank for rank in range(1, FILES + 1)]
    asked = random.Random(1).choices(range(FILES), weights, k=BLOCK)
    paths = [f"/media/{file % 100}/{file}.jpg" for file in asked]
    plan = [geoplace, "plan", "--rtt", "rtt.csv", "--demand", "a.log", "--capacity", str(FILES)]
    with tempfile.TemporaryDirectory() as scratch:
        folder, awk = Path(scratch), None
        (folder / "rtt.csv").write_text("site,a,b\na,0,9\nb,9,0\n")
        for name, (header, line, flags) in CASES.items():
            block = (header + "".join(line.replace("@", path) for path in paths)).encode()
            if "gzipped" in name:
                block = gzip.compress(block)
            with (folder / "a.log").open("wb") as log:
                log.writelines([block] * blocks)
            if awk is None:
                awk, _ = cost(["awk", '$6 == "\\"GET" && $9 == 200 { n[$7]++ }', "a.log"], folder)
                print(f"{blocks * BLOCK:,} lines; awk on Combined: {awk:.1f} s of CPU")
            seconds, megabytes = cost(plan + flags, folder)
            print(f"{name}: {seconds:.1f} s, {seconds / awk:.2f} of awk's, {megabytes} MB")


if __name__ == "__main__":
    main()
