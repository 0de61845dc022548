"""Reads a linked Cortex-M image: its sizes, its functions and the most stack that they can use."""

import bisect
import functools
import graphlib
import re
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

CONDITION = r"(?:eq|ne|cs|cc|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?"
INSTRUCTION = re.compile(r"\s*([0-9a-f]+):\t(\.?[a-z]\w*)(?:\.[nw])?\t([^@;\t]*)")

# These are given no closure but a budget's callback: the way into the plain planner, and the
# functions that work out the size of a workspace.
GIVEN_NO_CLOSURE = re.compile(r"geoplace::plan::solve::solve|<?geoplace::.*(::|_)size")


class Unbounded(Exception):
    """The code gives the stack no bound."""


@dataclass(eq=False)
class Function:
    name: str
    start: int
    size: int
    # Every push and reservation added up, as if one path took them all.
    frame: int = 0
    # A jump to another function counts too, since it may not have released the frame.
    calls: set["Function"] = field(default_factory=set)
    literals: set[int] = field(default_factory=set)
    # The functions whose address or vtable it takes.
    names: set["Function"] = field(default_factory=set)
    calls_pointer: bool = False
    moves_stack: str | None = None


Functions = frozenset[Function]


def reserved(mnemonic: str, operands: str) -> int | None:
    """The bytes of stack that an instruction takes, or None if that is not a constant."""
    if mnemonic.startswith("push") or (mnemonic.startswith("stmdb") and operands.startswith("sp!")):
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
        # The function that each slot of a vtable, or other word of data, points to.
        self.slots: dict[int, Function] = {}
        self._read_symbols()
        self._read_code()
        self._read_addresses()

    def _tool(self, name: str, *flags: str) -> str:
        command = [f"arm-none-eabi-{name}", *flags, str(self.path)]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout

    def _at(self, address: int) -> Function | None:
        index = bisect.bisect_right(self.functions, address, key=lambda f: f.start) - 1
        function = self.functions[index]
        return function if function.start <= address < function.start + function.size else None

    def _read_symbols(self) -> None:
        found: dict[int, Function] = {}
        for line in self._tool("readelf", "--syms", "--wide", "--demangle").splitlines():
            columns = line.split(maxsplit=7)
            if len(columns) < 8 or columns[3] not in ("FUNC", "OBJECT") or columns[6] == "UND":
                continue
            self.symbols.append(columns[7])
            start, size = int(columns[1], 16) & ~1, int(columns[2], 0)
            if columns[3] == "FUNC" and (start not in found or size > found[start].size):
                found[start] = Function(columns[7], start, size)
        self.functions = [found[start] for start in sorted(found)]
        # Some assembly routines state no size.
        for function, following in zip(self.functions, self.functions[1:]):
            function.size = function.size or following.start - function.start

    def _read_code(self) -> None:
        for line in self._tool("objdump", "--disassemble", "--no-show-raw-insn").splitlines():
            parts = INSTRUCTION.match(line)
            if not parts or not (function := self._at(int(parts[1], 16))):
                continue
            mnemonic, operands = parts[2], parts[3].strip()
            if mnemonic == ".word":
                function.literals.add(int(operands, 16))
            taken = reserved(mnemonic, operands)
            function.frame += taken or 0
            if taken is None:
                function.moves_stack = f"{mnemonic} {operands}"
            if re.fullmatch(f"bl?x{CONDITION}", mnemonic):
                function.calls_pointer |= operands != "lr" or mnemonic.startswith("blx")
            elif branch := re.fullmatch(f"b(l)??{CONDITION}", mnemonic):
                target = self._at(int(operands.split()[0], 16))
                if not target:
                    raise Unbounded(f"{function.name} branches to {operands}, which is no function")
                if branch[1] or target is not function:
                    function.calls.add(target)

    def _read_addresses(self) -> None:
        starts = {function.start | 1: function for function in self.functions}
        sections = self._tool("readelf", "--relocs", "--wide").split("Relocation section '")[1:]
        if not sections:
            raise Unbounded(f"{self.path.name} was linked without --emit-relocs")
        for section in sections:
            if not section.startswith((".rel.text", ".rel.rodata", ".rel.data")):
                continue
            for place, value in re.findall(r"(?m)^(\w+) +\w+ R_ARM_\w*ABS\w* +(\w+)", section):
                if target := starts.get(int(value, 16)):
                    if holder := self._at(int(place, 16)):
                        holder.names.add(target)
                    else:
                        self.slots[int(place, 16)] = target
        for function in self.functions:
            for table in function.literals:
                function.names |= self._methods(table)

    def _methods(self, vtable: int) -> set[Function]:
        """Those of a closure, which follow its destructor, size and alignment."""
        return {
            self.slots[slot] for slot in range(vtable + 12, vtable + 24, 4) if slot in self.slots
        }

    def _stop_closures(self) -> Functions:
        shims = [
            slot for slot, f in self.slots.items() if "<(&geoplace::budget::Progress,)>" in f.name
        ]
        return frozenset().union(*(self._methods(slot - 12) for slot in shims))

    def matching(self, pattern: str) -> list[str]:
        return [symbol for symbol in self.symbols if re.search(pattern, symbol)]

    def deepest(self, entry: str, after: str | None = None) -> list[Function]:
        """The chain of calls from `entry` whose frames add up to most.

        A call through a pointer may reach a callback that is waiting: a C function whose address is
        taken, or a stop closure that any caller has made. It may also reach a closure on offer: any
        other that this function has made, or that the nearest caller to make any has. An offer
        ends at a function that is given no closure. What the call `after` and its callees have
        made is on offer, or waiting, from the start.
        """
        self._refuse_recursion()
        named = frozenset().union(*(function.names for function in self.functions))
        in_c = frozenset(function for function in named if "::" not in function.name)
        # With no known maker, it could be called from anywhere.
        strays = frozenset(self.slots.values()) - named
        callbacks = in_c | strays | self._stop_closures()

        @functools.cache
        def chain(function: Function, offered: Functions, waiting: Functions) -> list[Function]:
            if function.moves_stack:
                raise Unbounded(f"{function.name} has `{function.moves_stack}`")
            if GIVEN_NO_CLOSURE.fullmatch(function.name):
                offered = frozenset()
            if function in callbacks:
                waiting -= {function} | {shim for shim in waiting if function in shim.calls}
            waiting |= function.names & callbacks
            made = frozenset(function.names - callbacks)
            below = [chain(f, made or offered, waiting) for f in function.calls]
            if function.calls_pointer:
                is_budget = function.name.startswith("<geoplace::budget::Budget>")
                targets = waiting | made | (frozenset() if is_budget else offered)
                below += [chain(f, frozenset(), waiting) for f in targets]
            return [function, *max(below, key=stack_of, default=[])]

        kept = frozenset() if after is None else self._made_below(self._named(after))
        return chain(self._named(entry), kept - callbacks, in_c | strays | kept & callbacks)

    def _named(self, name: str) -> Function:
        return next(function for function in self.functions if function.name == name)

    def _made_below(self, function: Function) -> Functions:
        return frozenset(function.names).union(*map(self._made_below, function.calls))

    def _refuse_recursion(self) -> None:
        try:
            graphlib.TopologicalSorter({f: f.calls for f in self.functions}).prepare()
        except graphlib.CycleError as cycle:
            raise Unbounded("recursion: " + ", ".join(f.name for f in cycle.args[1])) from None


def stack_of(chain: list[Function]) -> int:
    return sum(function.frame for function in chain)
