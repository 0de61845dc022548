"""Packs a placement with what a lookup needs of its problem."""

import math
from typing import TYPE_CHECKING

from . import _native, _units
from ._budget import Budget
from ._network import ONE_SLOT, Capacity, Sites
from ._packed import Packed
from ._placement import PlacementLike
from ._problem import Files, Problem, RuleRows, Rules, Terms
from ._tables import Path, Table

if TYPE_CHECKING:
    from typing_extensions import Unpack


def pack(
    rtt: Table | Path,
    demand: Table | Path | None = None,
    *,
    placement: PlacementLike | Path,
    epoch: int = 0,
    files: Files | None = None,
    capacity: Capacity = ONE_SLOT,
    sites: Sites | Path | None = None,
    copies: int = 1,
    rules: RuleRows | Path = (),
    current: PlacementLike | Path | None = None,
    max_moves: int | None = None,
    drop_unlisted: bool = False,
    **terms: "Unpack[Terms]",
) -> Packed:
    """Packs a plain placement, its names and any leaders, for nodes to serve reads from.

    The other arguments are those of `evaluate`. The RTTs and zones set the order of each reader's
    holders, and the whole problem sets the fingerprint. The placement need not keep its rules.

    Args:
        epoch: Any number of yours, such as one that rises with each plan.

    Raises:
        InputError: An argument is wrong.
    """
    ruling = Rules(copies, rules, current, max_moves, drop_unlisted)
    problem = Problem(rtt, demand, files, capacity, sites, ruling, terms)
    given = problem.placement("placement", placement)
    epoch = _units.whole("epoch", epoch, most=_units.UINT64_MAX)
    return Packed(Budget(math.inf, None).run(lambda: _native.pack(problem, given, epoch)))
