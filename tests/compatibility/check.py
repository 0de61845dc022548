"""Compares one public surface with its snapshot; see docs/compatibility.md.

    check.py rust LISTING | c HEADER | abi HEADER | python PACKAGE | flags COMMAND

With RECORD=1 it writes additions into the snapshot. It never records a break.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import listings

SNAPSHOTS = Path(__file__).with_name("snapshots")
LISTINGS = {it.__name__: it for it in (listings.rust, listings.c, listings.python, listings.flags)}
RECORD = os.environ.get("RECORD") == "1"
HINT = "To promise it for good, run this step again with RECORD=1."


def check_lines(surface: str, source: str) -> bool:
    """Says whether it recorded anything."""
    snapshot = SNAPSHOTS / f"{surface}.txt"
    old = set(snapshot.read_text(encoding="utf-8").splitlines())
    new = set(LISTINGS[surface](source))
    difference = [f"- {it}" for it in sorted(old - new)] + [f"+ {it}" for it in sorted(new - old)]
    if old - new:
        sys.exit("\n".join([f"error: this breaks what {snapshot.name} promises:", *difference]))
    if difference and not RECORD:
        sys.exit("\n".join([f"error: {snapshot.name} lacks what is new:", *difference, HINT]))
    if difference:
        snapshot.write_text("".join(f"{line}\n" for line in sorted(new)), encoding="utf-8")
    return bool(difference)


def check_abi(header: str) -> None:
    """Runs abidiff on a library of empty functions, compiled from the header.

    That has the debug information of a C caller's view, which the Rust library lacks. Other checks
    tie the header to the Rust source and to the exported symbols.
    """
    baseline = SNAPSHOTS / "geoplace.abi"
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(folder, "geoplace.c"), Path(folder, "libgeoplace.so")
        source.write_text("".join(f"{it} {{}}\n" for it in listings.c_functions(header)))
        listings.output(
            "cc", "-g", "-w", "-shared", "-include", header, str(source), "-o", str(library)
        )
        # Even what abidiff takes for harmless counts, such as a field's new name.
        compare = ["abidiff", "--no-architecture", "--no-default-suppression", "--harmless"]
        if not subprocess.run([*compare, baseline, library], check=False).returncode:
            return
        # A suppression for fields at a struct's end would hide its other changes too. So the lines
        # of the C snapshot, which hold the place of every field, tell growth from a break.
        has_grown = check_lines("c", header)
        if not (has_grown or (RECORD and not baseline.exists())):
            sys.exit(f"error: the ABI is not that of {baseline.name}, and no addition explains it")
        bare = ["architecture", "comp-dir-path", "corpus-path", "elf-needed", "show-locs"]
        options = ["--short-locs", "--type-id-style", "hash", *(f"--no-{it}" for it in bare)]
        baseline.write_text(listings.output("abidw", *options, str(library)), encoding="utf-8")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["abi", header]:
            check_abi(header)
        case [surface, source] if surface in LISTINGS:
            check_lines(surface, source)
        case _:
            sys.exit(__doc__)
