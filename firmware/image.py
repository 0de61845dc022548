"""Reads a linked Cortex-M image: its sizes, its functions and the most stack that they can use."""

import bisect
import graphlib
import re
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

CONDITION = r"(?:eq|ne|cs|cc|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?"
INSTRUCTION = re.compile(r"\s*([0-9a-f]+):\t([a-z]\w*)(?:\.[nw])?\t([^@;\t]*)")


class Unbounded(Exception):
    """The code gives the stack no bound."""


@dataclass(eq=False)
class Function:
    name: str
    start: int
    size: int
    # Every push and reservation added up, as if one path took them all.
    frame: int = 0
    calls: set["Function"] = field(default_factory=set)
    # Branches to other functions, which may or may not have released the frame.
    jumps: set["Function"] = field(default_factory=set)
    # The functions whose address it takes.
    names: set["Function"] = field(default_factory=set)
    calls_pointer: bool = False
    moves_stack: str | None = None


def reserved(mnemonic: str, operands: str) -> int | None:
    """The bytes of stack that an instruction takes, or None if that is not a constant."""
    if mnemonic.startswith("push") or (
        mnemonic.startswith("stmdb") and operands.startswith("sp!")
    ):
        return 4 * len(operands[operands.index("{") :].split(","))
    if stored := re.search(r"\[sp, #-(\d+)\]!", operands):
        return int(stored[1])
    if not operands.startswith("sp,") or mnemonic.startswith(("cmp", "st", "ldm")):
        return 0
    constant = re.fullmatch(r"sp, (?:sp, )?#(\d+)", operands)
    if constant and mnemonic.startswith(("add", "sub")):
        return int(constant[1]) if mnemonic.startswith("sub") else 0
    return None


class Image:
    def __init__(self, path: Path) -> None:
        self.path = path
        text, data, bss = map(int, self._tool("size").splitlines()[1].split()[:3])
        self.flash, self.static_ram = text + data, data + bss
        self.symbols: list[str] = []
        self.functions: list[Function] = []
        # The functions that a vtable or other data points to.
        self.in_tables: set[Function] = set()
        self._read_symbols()
        self._read_code()
        self._read_addresses()

    def _tool(self, name: str, *flags: str) -> str:
        command = [f"arm-none-eabi-{name}", *flags, str(self.path)]
        return subprocess.run(
            command, check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    def _at(self, address: int) -> Function | None:
        index = bisect.bisect_right(self.functions, address, key=lambda f: f.start) - 1
        function = self.functions[index]
        return (
            function
            if function.start <= address < function.start + function.size
            else None
        )

    def _read_symbols(self) -> None:
        found: dict[int, Function] = {}
        for line in self._tool(
            "readelf", "--syms", "--wide", "--demangle"
        ).splitlines():
            columns = line.split(maxsplit=7)
            if (
                len(columns) < 8
                or columns[3] not in ("FUNC", "OBJECT")
                or columns[6] == "UND"
            ):
                continue
            self.symbols.append(columns[7])
            start, size = int(columns[1], 16) & ~1, int(columns[2], 0)
            if columns[3] == "FUNC" and (
                start not in found or size > found[start].size
            ):
                found[start] = Function(columns[7], start, size)
        self.functions = [found[start] for start in sorted(found)]
        # Some assembly routines state no size.
        for function, following in zip(self.functions, self.functions[1:]):
            function.size = function.size or following.start - function.start

    def _read_code(self) -> None:
        for line in self._tool(
            "objdump", "--disassemble", "--no-show-raw-insn"
        ).splitlines():
            parts = INSTRUCTION.match(line)
            if not parts or not (function := self._at(int(parts[1], 16))):
                continue
            mnemonic, operands = parts[2], parts[3].strip()
            taken = reserved(mnemonic, operands)
            function.frame += taken or 0
            if taken is None:
                function.moves_stack = f"{mnemonic} {operands}"
            if re.fullmatch(f"bl?x{CONDITION}", mnemonic):
                function.calls_pointer |= operands != "lr" or mnemonic.startswith("blx")
            elif branch := re.fullmatch(f"b(l)??{CONDITION}", mnemonic):
                target = self._at(int(operands.split()[0], 16))
                if not target:
                    raise Unbounded(
                        f"{function.name} branches to {operands}, which is no function"
                    )
                if branch[1]:
                    function.calls.add(target)
                elif target is not function:
                    function.jumps.add(target)

    def _read_addresses(self) -> None:
        starts = {function.start | 1: function for function in self.functions}
        sections = self._tool("readelf", "--relocs", "--wide").split(
            "Relocation section '"
        )[1:]
        if not sections:
            raise Unbounded(f"{self.path.name} was linked without --emit-relocs")
        for section in sections:
            if not section.startswith((".rel.text", ".rel.rodata", ".rel.data")):
                continue
            for place, value in re.findall(
                r"(?m)^(\w+) +\w+ R_ARM_\w*ABS\w* +(\w+)", section
            ):
                if target := starts.get(int(value, 16)):
                    holder = self._at(int(place, 16))
                    (holder.names if holder else self.in_tables).add(target)

    def matching(self, pattern: str) -> list[str]:
        return [symbol for symbol in self.symbols if re.search(pattern, symbol)]

    def deepest(self, entry: str) -> list[Function]:
        """The chain of calls from `entry` whose frames add up to most.

        A call through a pointer may reach any function whose address is taken, but for one that is
        already running: recursion is looked for among direct calls alone. The closures of the C
        interface only pass their call on to the C program.
        """
        self._refuse_recursion()
        pointed = self.in_tables.union(*(function.names for function in self.functions))
        in_c = {function for function in pointed if "::" not in function.name}
        chains: dict[tuple[Function, frozenset[Function]], list[Function]] = {}

        def chain(function: Function, running: frozenset[Function]) -> list[Function]:
            if function.moves_stack:
                raise Unbounded(f"{function.name} has `{function.moves_stack}`")
            running |= {function} & pointed
            if (function, running) not in chains:
                callees = function.calls | function.jumps
                if function.calls_pointer:
                    passes_on = (
                        function in pointed and "geoplace::ffi::" in function.name
                    )
                    callees |= (
                        in_c | function.names if passes_on else pointed
                    ) - running
                below = [chain(callee, running) for callee in callees]
                chains[function, running] = [
                    function,
                    *max(below, key=stack_of, default=[]),
                ]
            return chains[function, running]

        return chain(next(f for f in self.functions if f.name == entry), frozenset())

    def _refuse_recursion(self) -> None:
        try:
            graphlib.TopologicalSorter(
                {f: f.calls | f.jumps for f in self.functions}
            ).prepare()
        except graphlib.CycleError as cycle:
            raise Unbounded(
                "recursion: " + ", ".join(f.name for f in cycle.args[1])
            ) from None


def stack_of(chain: list[Function]) -> int:
    return sum(function.frame for function in chain)
