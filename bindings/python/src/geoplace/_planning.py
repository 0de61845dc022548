"""Planning a slice at a time."""

from typing import TYPE_CHECKING

from . import _native
from ._budget import Gap, gap_text
from ._errors import InputError
from ._network import ONE_SLOT, Capacity, Sites
from ._placement import PlacementLike
from ._problem import Files, Problem, RuleRows, Rules, Terms
from ._tables import Path, Table
from ._tasks import Stretch, _limits, _result
from ._units import UINT64_MAX, whole
from .results import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Planning:
    """The search of `plan`, a slice at a time, for an event loop.

    However it is sliced, it gives the plan of one call with the same `max_steps`. It has no time
    limit: to end it, take no more steps. The other arguments are those of `plan`.

    Args:
        last: An earlier search on the same sites and files, whose plan and prices this one starts
            from. After a small shift in demand it is then near its bound far sooner.

    Attributes:
        steps: The steps so far.
        objective: What the best plan so far achieves, in the whole numbers of `Result.exact`. It is
            the cost of a plain problem, and None before a first plan.
        bound: No plan within that plan's limits achieves less.
    """

    __module__ = "geoplace"

    def __init__(
        self,
        rtt: Table | Path,
        demand: Table | Path | None = None,
        *,
        files: Files | None = None,
        capacity: Capacity = ONE_SLOT,
        sites: Sites | Path | None = None,
        copies: int = 1,
        rules: RuleRows | Path = (),
        current: PlacementLike | Path | None = None,
        max_moves: int | None = None,
        drop_unlisted: bool = False,
        stretch: Stretch | None = None,
        max_steps: int | None = None,
        gap: Gap | None = None,
        last: "Planning | None" = None,
        **terms: "Unpack[Terms]",
    ) -> None:
        if not isinstance(last, Planning | None):
            raise InputError(f"last: expected a Planning, not {type(last).__name__}")
        most = UINT64_MAX if max_steps is None else whole("max_steps", max_steps, 0, UINT64_MAX)
        ruling = Rules(copies, rules, current, max_moves, drop_unlisted)
        problem = Problem(rtt, demand, files, capacity, sites, ruling, terms)
        start = None if last is None else last._search
        self._search: _native.Planning = _native.Planning(
            problem, _limits(stretch), most, gap_text(gap), start
        )
        self._files = problem.file_names
        self.steps: int = 0
        self.objective: int | None = None
        self.bound: int | None = None

    def step(self, steps: int = 500_000) -> bool:
        """Works for about so many steps, by default a millisecond, and says whether there is more
        to do. It releases the GIL."""
        has_more, self.steps, figures = self._search.step(whole("steps", steps, 0, UINT64_MAX))
        self.objective, self.bound = figures or (None, None)
        return has_more

    def result(self, routes: bool = False) -> Result:
        """The report on the best plan so far, which takes time in proportion to its size.

        It runs no further search, so it lacks the conflicts and the cost of the limits that `plan`
        adds. While there is more to do, `search.ended` is "max_steps".
        """
        return _result(self._search.report(bool(routes)), self._files)
