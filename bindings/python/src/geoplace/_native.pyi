from os import PathLike
from typing import Any, TypeAlias

from numpy.typing import NDArray

VERSION: str
MAX_SITES: int
MAX_FILES: int
MAX_CELLS: int
MAX_RTT: int
FORBIDDEN: int

_Page: TypeAlias = str | PathLike[str] | None

class InputError(ValueError): ...
class Panic(BaseException): ...

class Stop:
    def set(self) -> None: ...

# A problem, a table and a budget are any objects with the attributes that native/arguments.rs names.
def plan(
    problem: object, budget: object, stretch: str | None, coded: bool, routes: bool, page: _Page
) -> tuple[bytes, str | None]: ...
def evaluate(
    problem: object,
    placement: object,
    fail: list[str],
    stretch: str | None,
    routes: bool,
    page: _Page,
) -> bytes: ...
def sweep(
    problem: object,
    budget: object,
    stretches: list[str],
    add_slots: list[str],
    bills: list[str] | None,
    stretch: str | None,
    page: _Page,
) -> bytes: ...
def explain(problem: object, budget: object) -> bytes: ...
def export(name: str, json: bytes, options: object) -> str | dict[str, str]: ...
def mds(problem: object) -> list[tuple[str, list[str], list[dict[str, int]]]]: ...
def assign(costs: NDArray[Any], budget: object) -> dict[str, Any]: ...
def shortest_paths(links: NDArray[Any], budget: object) -> NDArray[Any]: ...
def estimated_rtt(degrees: list[tuple[float, float]]) -> NDArray[Any]: ...
def combine(coefficients: list[int], sources: list[NDArray[Any]], is_decoding: bool) -> bytes: ...
