"""Decides which files each site of a geo-distributed store should hold.

`plan` finds a placement and says how good it is, and `evaluate` measures any placement. Times are
in milliseconds. `geoplace.results` has the types of everything that they return.
"""

from . import _native, results
from ._assign import assign
from ._bytes import decode, encode
from ._errors import InputError, Interrupted
from ._explain import explain
from ._mds import mds
from ._plan import evaluate, plan
from ._rtt import estimated_rtt, shortest_paths
from .results import Assignment, Explanation, Result

__version__: str = _native.text(_native.lib.geoplace_version())

__all__ = [
    "Assignment",
    "Explanation",
    "InputError",
    "Interrupted",
    "Result",
    "assign",
    "decode",
    "encode",
    "estimated_rtt",
    "evaluate",
    "explain",
    "mds",
    "plan",
    "results",
    "shortest_paths",
]
