"""The placement problem as an integer program, and HiGHS and CP-SAT on one thread to solve it.

The two solvers' libraries clash in one process, so each is imported only when it is called.
"""

import math
import time
from collections.abc import Callable, Iterable
from fractions import Fraction
from importlib import import_module
from itertools import groupby
from typing import NamedTuple

from problem import Placement, Problem


class Answer(NamedTuple):
    """What a solver ended with. A proof with no placement says that there is none."""

    placement: Placement | None
    proven: bool
    seconds: float


class Program:
    """Least cost and then fewest moves, over variables from 0 to 1, with each row a sum >= a number."""

    def __init__(self, problem: Problem, within: Callable[[Fraction], bool]) -> None:
        """A read may come from a site if `within` accepts its stretch."""
        self.problem = problem
        self.costs: list[int] = []
        self.rows: list[tuple[dict[int, int], int]] = []
        # The variable that says whether a site holds a file. Only these need be whole numbers.
        self.holds = [
            {site: self.variable() for site in sorted(problem.allowed(file))}
            for file in problem.files
        ]
        self.integers = len(self.costs)
        for site, slots in enumerate(problem.capacity):
            self.at_most((it[site] for it in self.holds if site in it), slots)
        for file in problem.files:
            self.add_rules(file)
            for reader in problem.sites:
                stretches = problem.read_stretches(reader, file).items()
                self.add_read(reader, file, [s for s, own in stretches if within(own)])
        unit = math.gcd(*self.costs) or 1
        self.costs = [cost // unit for cost in self.costs]
        if problem.current is not None:
            self.add_moves(problem.current)

    def variable(self, cost: int = 0) -> int:
        self.costs.append(cost)
        return len(self.costs) - 1

    def at_most(self, variables: Iterable[int], most: int) -> None:
        self.rows.append((dict.fromkeys(variables, -1), -most))

    def held_in(self, file: int, sites: Iterable[int]) -> dict[int, int]:
        return {self.holds[file][site]: 1 for site in sites if site in self.holds[file]}

    def add_rules(self, file: int) -> None:
        problem = self.problem
        for place in problem.places("pin", file):
            self.rows.append((self.held_in(file, place), 1))
        if problem.copies > 1:
            present = []
            for _, sites in groupby(sorted(problem.sites, key=problem.zone), problem.zone):
                present.append(self.variable())
                self.rows.append(({**self.held_in(file, sites), present[-1]: -1}, 0))
            self.rows.append((dict.fromkeys(present, 1), problem.copies))

    def add_read(self, reader: int, file: int, sites: list[int]) -> None:
        """One unit flows outwards from the reader, paying for each step, until a holder takes it."""
        weight, row = int(self.problem.demand[reader, file]), self.problem.rtt[reader]
        if weight == 0 or not sites:
            self.rows.append((self.held_in(file, sites), 1))
            return
        radii = sorted({row[site] for site in sites})
        inflow: dict[int, int] = {}
        for radius, farther in zip(radii, [*radii[1:], None]):
            ring = self.held_in(file, (site for site in sites if row[site] == radius))
            outflow = [self.variable(weight * (farther - radius))] if farther else []
            terms = ring | inflow | dict.fromkeys(outflow, 1)
            self.rows.append((terms, 0 if inflow else 1))
            inflow = dict.fromkeys(outflow, -1)

    def add_moves(self, current: Placement) -> None:
        moves = [
            variable
            for holds, today in zip(self.holds, current)
            for site, variable in holds.items()
            if site not in today
        ]
        most = self.problem.max_moves
        most = sum(self.problem.capacity) if most is None else most
        self.at_most(moves, most)
        self.costs = [cost * (most + 1) for cost in self.costs]
        for variable in moves:
            self.costs[variable] = 1

    def placement(self, values: list[float]) -> Placement:
        return [
            {site for site, variable in holds.items() if values[variable] > 0.5}
            for holds in self.holds
        ]


def highs(program: Program, seconds: float) -> Answer:
    highspy = import_module("highspy")
    solver, count = highspy.Highs(), len(program.costs)
    # HiGHS works best with costs near 1, and half of the least difference between two is exact.
    scale = 2.0 ** -max(max(program.costs, default=0).bit_length() - 14, 0)
    options = {"output_flag": False, "threads": 1, "time_limit": float(seconds)}
    for option in (options | {"mip_rel_gap": 0.0, "mip_abs_gap": scale / 2}).items():
        solver.setOptionValue(*option)
    solver.addVars(count, [0] * count, [1] * count)
    solver.changeColsCost(count, range(count), [scale * it for it in program.costs])
    for variable in range(program.integers):
        solver.changeColIntegrality(variable, highspy.HighsVarType.kInteger)
    for terms, least in program.rows:
        solver.addRow(least, math.inf, len(terms), list(terms), list(terms.values()))

    start = time.perf_counter()
    solver.run()
    elapsed, solution = time.perf_counter() - start, solver.getSolution()
    placement = program.placement(solution.col_value) if solution.value_valid else None
    status = solver.modelStatusToString(solver.getModelStatus())
    return Answer(placement, status in ("Optimal", "Infeasible"), elapsed)


def cpsat(program: Program, seconds: float) -> Answer:
    sat = import_module("ortools.sat.python.cp_model")
    model, solver = sat.CpModel(), sat.CpSolver()
    variables = [model.new_bool_var(f"x{it}") for it in range(len(program.costs))]
    for terms, least in program.rows:
        model.add(sum(sign * variables[it] for it, sign in terms.items()) >= least)
    model.minimize(sat.LinearExpr.weighted_sum(variables, program.costs))
    # Without the whole relaxation, one worker seldom finds a bound at all.
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    solver.parameters.max_time_in_seconds = seconds

    status, placement = solver.solve(model), None
    if status in (sat.OPTIMAL, sat.FEASIBLE):
        placement = program.placement([solver.value(it) for it in variables])
    return Answer(placement, status in (sat.OPTIMAL, sat.INFEASIBLE), solver.wall_time)
