"""Bad input."""

from collections.abc import Iterable
from difflib import get_close_matches

from ._native import InputError as InputError  # noqa: PLC0414 - others import it from here.


def unknown(place: str, kind: str, name: str, known: Iterable[str]) -> InputError:
    near = get_close_matches(name, list(known), n=1)
    hint = f"; did you mean {near[0]!r}?" if near else ""
    return InputError(f"{place}: no {kind} named {name!r}{hint}")
