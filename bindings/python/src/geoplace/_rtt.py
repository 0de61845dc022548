"""Makes a table of RTTs from links, or from coordinates."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _native, _tables, _units
from ._budget import Budget
from ._errors import InputError
from ._network import Sites, check_count, details_of, square
from ._tables import Table, is_pandas
from ._units import Array


def shortest_paths(rtt: Table) -> Any:
    """Replaces each RTT with that of the fastest path over any number of relays.

    Args:
        rtt: The milliseconds of each direct link, one way as given. `inf`, NaN or no entry in a
            mapping means that there is none.

    Returns:
        A frame for a frame, a mapping for a mapping, and otherwise an array. A pair with no path of
        at most 16.7 s has `inf`, which `plan` takes for no link.

    Raises:
        InputError: An argument is wrong.
    """
    table = _tables.grid("rtt", rtt, absent=math.nan)
    named = list(dict.fromkeys([*(table.rows or []), *(table.columns or [])]))
    sites = named or [f"n{site}" for site in range(len(table.values))]
    links = square(table, sites)
    given = np.where(np.isnan(links) | (links == math.inf), 0, links)
    _units.check_times(given, lambda a, b: f"rtt{[sites[a], sites[b]]}")
    budget = Budget(math.inf, None)
    paths = budget.run(lambda: _native.shortest_paths(links, budget))
    return _like(rtt, named, paths.reshape(links.shape))


def estimated_rtt(sites: Sites) -> Any:
    """Estimates milliseconds between sites: 1, plus 1.5 for each 100 km of great circle.

    It knows nothing of where cables run, so prefer measurements.

    Args:
        sites: A frame or `{site: {column: value}}` as `plan` takes it, with each site's `latitude`
            and `longitude` in degrees.

    Returns:
        A frame for a frame, and a mapping for a mapping.

    Raises:
        InputError: An argument is wrong.
    """
    names, rows = details_of(sites)
    check_count("sites", len(rows))

    def degrees(column: str, most: int) -> Any:
        labels = names or range(len(rows))
        cells = zip(labels, (row.get(column) for row in rows), strict=True)
        return [_angle(f"the {column} of {label!r}", cell, most) for label, cell in cells]

    places = list(zip(degrees("latitude", 90), degrees("longitude", 180), strict=True))
    return _like(sites, names, _native.estimated_rtt(places).reshape(len(rows), -1))


def _angle(place: str, value: Any, most: int) -> float:
    try:
        if abs(float(value)) <= most:
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{place}: expected degrees from -{most} to {most}, not {value!r}")


def _like(given: Any, names: list[str] | None, table: Array) -> Any:
    """`table` in the kind of container that `given` is."""
    if is_pandas(given):
        return type(given)(table, index=names or None, columns=names or None)
    if names and isinstance(given, Mapping):
        rows = (dict(zip(names, row, strict=True)) for row in table.tolist())
        return dict(zip(names, rows, strict=True))
    return table
