"""Reports what geoplace takes of a Cortex-M3, and fails where that is over a limit.

`make report` builds and runs the images that it reads.
"""

import argparse
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from image import Image, Unbounded, stack_of

KIB = 1024
STACK_LIMIT = 2 * KIB - 1
# The calls that may take more, by a pattern of their names. The first that matches counts.
OUTER_STACK_LIMITS = {
    # These have the whole store planner's state on the stack.
    r"geoplace_(store|bulk)_(plan|conflict)": 16 * KIB - 1,
    # These build the parts of a paused search on the stack.
    r"geoplace_(store_)?plan_step": 8 * KIB - 1,
    # These run the whole plain planner beneath frames of their own.
    r"geoplace_plan_(coded|conflict)": 4 * KIB - 1,
    r"geoplace_(migrate|pack)_step|geoplace_(store|bulk)_\w+": 4 * KIB - 1,
}
# These go on with work that another call has left in the workspace.
BEGUN_BY = {
    "geoplace_plan_step": "geoplace_plan_begin",
    "geoplace_migrate_step": "geoplace_migrate_begin",
    "geoplace_pack_step": "geoplace_pack_begin",
    "geoplace_store_plan_step": "geoplace_store_plan_begin",
}
FLASH_LIMITS = {
    "paper": 16 * KIB,
    "small": 32 * KIB,
    "small-proof": 64 * KIB,
    "prove": 64 * KIB,
    "plan": 128 * KIB,
    "rust": 128 * KIB,
}
RAM_LIMITS = {"paper": 8 * KIB, "small": 32 * KIB, "small-proof": 32 * KIB, "prove": 16 * KIB}
# The run of the whole planner that each small one is held to, and what it may cost over that.
# With no excess, it must be proven too.
SMALL_PLANS = {
    "small": ("small-optimum", 0.02),
    "small-proof": ("small-optimum", 0),
    "prove": ("plan", 0),
}
# Twice Budget::STOP_INTERVAL, and 1,024 instructions for each step of it.
STEP_GAP_LIMIT = 1 << 15
INSTRUCTION_GAP_LIMIT = 1 << 24

# Each program's source, and its entry point.
PROGRAMS = {
    "paper": ("paper.c", "reset"),
    "small": ("small.c", "reset"),
    "small-proof": ("small.c -DWITH_PROOF", "reset"),
    "prove": ("prove.c", "reset"),
    "plan": ("plan.c", "reset"),
    "rust": ("rust/", "Reset"),
    "trials": ("trials/", "reset"),
}

EXAMPLES = [name for name in PROGRAMS if name != "trials"]

FORBIDDEN = {
    "an allocator": r"malloc|sbrk|__rust_alloc|\balloc::",
    "formatting code": r"printf|core::fmt::",
}
# Parts of the library, and the programs that never call them.
UNCALLED = {
    "floating point": (
        r"^__aeabi_(c?[df][a-z2]|u?[il]2[df])|[ds]f[23]$|libm::",
        ["paper", "small"],
    ),
    "the plain planner": (r"geoplace::plan::(prove|improve|search)", ["paper"]),
    "the proof and the annealer": (
        r"geoplace::plan::(prove::Prover|improve::annealer::Annealer)",
        ["small", "small-proof", "prove"],
    ),
    "the compact proof": (
        r"geoplace::plan::small::proof::master::Master>::pivot",
        ["paper", "small", "plan", "rust"],
    ),
    "planning in slices": (r"geoplace::plan::resume::(run|Planning)", EXAMPLES),
    "sizes and writes": (r"geoplace::(\w+::store::|model::store)", EXAMPLES),
    "the paper's method": (
        r"geoplace_plan_paper|geoplace::plan::paper",
        [name for name in EXAMPLES if name != "paper"],
    ),
    "the coded part": (r"geoplace::(code|plan::coded)::", EXAMPLES),
    "unit conversions": (
        r"geoplace_(micros|weights)|::units::",
        EXAMPLES,
    ),
}


def row(*cells: object) -> None:
    print("|", " | ".join(f"{c:,}" if isinstance(c, int) else str(c) for c in cells), "|")


def heading(*titles: str) -> None:
    print()
    row(*titles)
    row("---", *["---:"] * (len(titles) - 1))


def within(what: str, value: int, limit: int) -> Iterator[str]:
    if value > limit:
        yield f"{what} is {value:,}, over {limit:,}"


def sizes(images: dict[str, Image]) -> Iterator[str]:
    heading("Program", "Flash", "Static RAM", "Stack, painted", "Stack, bound")
    for name, (source, entry) in PROGRAMS.items():
        image = images[name]
        output = image.path.with_suffix(".out").read_text()
        painted = int(re.findall(r"# stack (\d+)", output)[0])
        bound = stack_of(image.deepest(entry))
        row(f"`{source}`", image.flash, image.static_ram, painted, bound)
        yield from within(f"{source}: the painted stack", painted, bound)
        if name in FLASH_LIMITS:
            yield from within(f"{source}: flash", image.flash, FLASH_LIMITS[name])
            yield from within(f"{source}: the stack's bound", bound, STACK_LIMIT)
        if name in RAM_LIMITS:
            yield from within(f"{source}: RAM", image.static_ram + bound, RAM_LIMITS[name])


def small_plans(folder: Path) -> Iterator[str]:
    def read(name: str) -> tuple[str, int, str, int]:
        pattern = r"(\w+), cost (\d+)(?:, stretch (\S+), steps (\d+))?"
        status, cost, stretch, steps = re.findall(pattern, (folder / f"{name}.out").read_text())[0]
        return status, int(cost), stretch, int(steps or 0)

    heading("Program", "Status", "Stretch", "Cost over the optimum", "Steps")
    for name, (whole, excess) in SMALL_PLANS.items():
        source = PROGRAMS[name][0]
        status, cost, stretch, steps = read(name)
        proof, optimum, least, _ = read(whole)
        row(f"`{source}`", status, stretch, f"{cost / optimum - 1:.2%}", steps)
        if proof != "optimal" or least not in ("", stretch):
            yield f"{source}: the stretch is {stretch}, and that of the {proof} plan {least}"
        if excess == 0 and (status, cost) != (proof, optimum):
            yield f"{source}: {status} at {cost}, and the whole planner {proof} at {optimum}"
        yield from within(f"{source}: the cost", cost, optimum + int(optimum * excess))


def calls(library: Image) -> Iterator[str]:
    exports = [f.name for f in library.functions if f.name.startswith("geoplace_")]
    bounds = {name: stack_of(library.deepest(name, BEGUN_BY.get(name))) for name in exports}
    planners = [f"geoplace_plan{kind}" for kind in ("", "_small", "_small_prove", "_paper")]
    outer = [name for name, bound in bounds.items() if bound > STACK_LIMIT]
    listed = [*planners, "geoplace_assign", "geoplace_migrate", *outer]
    heading("Call", "Stack, bound")
    for name in dict.fromkeys(listed):
        row(f"`{name}`", bounds[name])
    row("any other", max(bound for name, bound in bounds.items() if name not in listed))
    for name, bound in bounds.items():
        limits = (limit for names, limit in OUTER_STACK_LIMITS.items() if re.fullmatch(names, name))
        yield from within(f"{name}: the stack's bound", bound, next(limits, STACK_LIMIT))


def gaps(output: str) -> Iterator[str]:
    trials = re.findall(r"(?m)^(\w+) (\d+) (\d+) .*\n# gap (\d+) (\d+)", output)
    heading("Longest gap between callbacks", "Steps", "Instructions", "The same, to 16 × 8")
    for call in "plan", "coded", "paper", "assign":
        own = [tuple(map(int, figures)) for name, *figures in trials if name == call]
        steps = max(steps for _, _, steps, _ in own)
        instructions = max(gap for _, _, _, gap in own)
        small = max(gap for rows, columns, _, gap in own if rows <= 16 and columns <= 8)
        row(call, steps, instructions, small)
        yield from within(f"{call}: the gap in steps", steps, STEP_GAP_LIMIT)
        yield from within(f"{call}: the gap in instructions", instructions, INSTRUCTION_GAP_LIMIT)


def contents(images: dict[str, Image]) -> Iterator[str]:
    for part, pattern in FORBIDDEN.items():
        for name, image in images.items():
            if found := image.matching(pattern):
                yield f"{name} holds {part}: {found[0]}"
    for part, (pattern, names) in UNCALLED.items():
        if not images["library"].matching(pattern):
            yield f"the pattern for {part} matches nothing in the whole library"
        for name in names:
            if found := images[name].matching(pattern):
                yield f"{name} holds {part}: {found[0]}"


def show_largest(image: Image, entry: str) -> None:
    heading(f"Largest in {image.path.name}", "Bytes")
    for function in sorted(image.functions, key=lambda f: -f.size)[:30]:
        row(function.name, function.size)
    heading(f"Deepest in {image.path.name}", "Frame")
    for function in image.deepest(entry):
        row(function.name, function.frame)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the images and their outputs are")
    parser.add_argument("--largest", choices=PROGRAMS, help="list its largest functions and frames")
    arguments = parser.parse_args()

    try:
        images = {name: Image(arguments.folder / f"{name}.elf") for name in [*PROGRAMS, "library"]}
        faults = [*sizes(images), *calls(images["library"]), *contents(images)]
        faults += small_plans(arguments.folder)
        faults += gaps((arguments.folder / "trials.out").read_text())
        if arguments.largest:
            show_largest(images[arguments.largest], PROGRAMS[arguments.largest][1])
    except Unbounded as reason:
        sys.exit(f"error: the stack has no bound: {reason}")
    print()
    if faults:
        sys.exit("\n".join(f"error: {fault}" for fault in faults))
    print("No limit passed. No recursion, allocator, formatting code or uncalled part.")


if __name__ == "__main__":
    main()
