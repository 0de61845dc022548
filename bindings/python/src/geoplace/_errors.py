"""The exceptions."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .results import Result


class InputError(ValueError):
    """An argument is wrong. The message names the place and the cause."""

    __module__ = "geoplace"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped `plan`. `result` holds the best that it had found."""

    __module__ = "geoplace"
    result: "Result"

    def __init__(self, result: "Result") -> None:
        super().__init__()
        self.result = result


def unknown(place: str, kind: str, name: str, known: Iterable[str]) -> InputError:
    near = get_close_matches(name, list(known), n=1)
    hint = f"; did you mean {near[0]!r}?" if near else ""
    return InputError(f"{place}: no {kind} named {name!r}{hint}")
