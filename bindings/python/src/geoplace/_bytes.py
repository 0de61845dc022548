"""Real data, stored and read by a coded plan."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from . import _native
from ._errors import InputError, unknown
from ._units import Array, whole
from .results import Fetch

Bytes: TypeAlias = bytes | bytearray | memoryview | Array


def encode(slot: str | Mapping[str, int], files: Mapping[str, Bytes]) -> bytes:
    """The contents of one slot of a result's `placement`: a file's name, or a mix of files.

    `files` holds the contents of those files, which must be of one length.
    """
    terms = []
    for file, coefficient in ({slot: 1} if isinstance(slot, str) else slot).items():
        if file not in files:
            raise unknown("files", "file", file, map(str, files))
        terms.append((f"files[{file!r}]", coefficient, files[file]))
    return _combine(terms, "slot: it has no files", is_decoding=False)


def decode(recovery: Iterable[Fetch], slots: Mapping[str, Sequence[Bytes | None]]) -> bytes:
    """The contents of a file, from the `recovery` of a route to it.

    `slots[site]` holds the contents of that site's slots, in the order of the result's `placement`.
    Only those that `recovery` names are read.
    """
    terms = []
    for fetch in recovery:
        place, held = f"slots[{fetch.site!r}][{fetch.slot}]", slots.get(fetch.site, ())
        if fetch.slot >= len(held) or held[fetch.slot] is None:
            raise InputError(f"{place}: the recovery needs this slot, and it is not given")
        terms.append((place, fetch.coefficient, held[fetch.slot]))
    empty = "recovery: it is empty, since the file is lost or the placement has no coded slot"
    return _combine(terms, empty, is_decoding=True)


def _combine(terms: Sequence[tuple[str, int, Any]], if_empty: str, is_decoding: bool) -> bytes:
    if not terms:
        raise InputError(if_empty)
    coefficients = [whole(f"the coefficient of {place}", it, most=255) for place, it, _ in terms]
    sources: list[Array] = []
    for place, _, data in terms:
        try:
            sources.append(np.frombuffer(data, np.uint8))
        except (TypeError, ValueError, BufferError):
            raise InputError(f"{place}: expected contiguous bytes, not {data!r:.40}") from None
        if len(sources[-1]) != len(sources[0]):
            first = f"{terms[0][0]} has {len(sources[0]):,}"
            raise InputError(f"{place}: it has {len(sources[-1]):,} bytes, and {first}; pad them")
    return _native.combine(coefficients, sources, is_decoding)
