"""The JSON plan's version, and its conversion to and from typed records."""

import json
from collections.abc import Mapping
from fractions import Fraction
from typing import TypeVar

import msgspec

from ._errors import InputError

FORMAT = 1
Record = TypeVar("Record")


def loaded(place: str, text: str | bytes) -> object:
    """Parses `text`, and refuses a repeated key, of which `json` would keep only the last value."""

    def distinct(pairs: list[tuple[str, object]]) -> dict[str, object]:
        fields: dict[str, object] = {}
        for key, value in pairs:
            if key in fields:
                raise InputError(f"{place}: an object has the key {key!r} twice")
            fields[key] = value
        return fields

    try:
        return json.loads(text, object_pairs_hook=distinct)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{place} is not JSON: {error}") from None


def parsed(place: str, document: object, kind: type[Record]) -> Record:
    # The version comes first, since a later format may differ in anything else.
    version = document.get("format") if isinstance(document, Mapping) else None
    if version != FORMAT:
        raise InputError(f'{place}: expected a "format" of {FORMAT}, not {version!r}')
    try:
        return msgspec.convert(document, kind, dec_hook=lambda number, text: number(text))
    except (msgspec.ValidationError, ArithmeticError) as error:
        raise InputError(f"{place}: {error}") from None


def decoded(text: bytes, kind: type[Record]) -> Record:
    """What the extension wrote."""
    return msgspec.json.decode(text, type=kind, dec_hook=lambda number, text: number(text))


def written(number: int | Fraction) -> str:
    """A stretch, which is a plain Fraction, keeps its "/1"."""
    is_stretch = type(number) is Fraction
    return f"{number.numerator}/{number.denominator}" if is_stretch else str(number)
