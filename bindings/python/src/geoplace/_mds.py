"""A code that meets every floor by design."""

from . import _placement
from ._errors import InputError
from ._native import check, lib, output, workspace
from ._network import Capacity, Network, Sites
from ._problem import Files, Problem
from ._tables import Table
from ._text import count
from .results import Slots


def mds(rtt: Table, *, files: Files, capacity: Capacity = 1, sites: Sites | None = None) -> Slots:
    """Builds an MDS code, which meets every floor whatever the demand, as a placement for `evaluate`.

    It always exists on up to 256 slots. `plan(coded=True)` has no such limit, and gives a far lower
    average. The arguments are those of `plan`.

    Raises:
        InputError: An argument is wrong, or the network has no such code.
    """
    problem = Problem(Network(rtt, sites, capacity), None, files)
    slots = int(problem.network.capacity.clip(max=len(problem.files)).sum())
    if slots < len(problem.files):
        raise InputError(
            f"capacity: {count(slots, 'slot')} cannot hold {len(problem.files):,} files"
        )
    memory = workspace(lib.geoplace_code_workspace_size(*problem.shape, slots, 0))
    code = output("code")
    error = lib.geoplace_code_mds(problem.c, *memory, code)
    if error == lib.GEOPLACE_ERROR_UNSUPPORTED:
        raise InputError("this takes more than the 256 rows of an MDS code; use plan(coded=True)")
    check(error)
    placement, names = _placement.of_code(len(problem.sites), code), problem.files
    return {
        problem.sites[site]: [*placement.holds(site, names), *placement.mixes(site, names)]
        for site in problem.sites.order
    }
