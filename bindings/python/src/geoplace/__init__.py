"""Decides which files each site of a geo-distributed store should hold.

`plan` finds a placement and says how good it is, and `evaluate` measures any placement. Times are
in milliseconds. `geoplace.results` has the types of everything that they return.
"""

from . import _native, results
from ._assign import assign
from ._bytes import decode, encode
from ._counters import Counters
from ._errors import InputError
from ._export import export
from ._pack import pack
from ._packed import Packed, unpack
from ._planning import Planning
from ._problem import Reading, Terms
from ._rtt import estimated_rtt, shortest_paths
from ._tasks import Interrupted, evaluate, explain, mds, plan, sweep
from .results import Assignment, Explanation, Result, Sweep

__version__: str = _native.VERSION

__all__ = [
    "Assignment",
    "Counters",
    "Explanation",
    "InputError",
    "Interrupted",
    "Packed",
    "Planning",
    "Reading",
    "Result",
    "Sweep",
    "Terms",
    "assign",
    "decode",
    "encode",
    "estimated_rtt",
    "evaluate",
    "explain",
    "export",
    "mds",
    "pack",
    "plan",
    "results",
    "shortest_paths",
    "sweep",
    "unpack",
]
