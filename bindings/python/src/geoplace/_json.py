"""The JSON plan's version, and its conversion to and from typed records."""

from collections.abc import Mapping
from fractions import Fraction
from typing import TypeVar

import msgspec

from ._errors import InputError

FORMAT = 1
Record = TypeVar("Record")


def parsed(place: str, document: object, kind: type[Record]) -> Record:
    # The version comes first, since a later format may differ in anything else.
    version = document.get("format") if isinstance(document, Mapping) else None
    if version != FORMAT:
        raise InputError(f'{place}: expected a "format" of {FORMAT}, not {version!r}')
    try:
        return msgspec.convert(document, kind, dec_hook=lambda number, text: number(text))
    except (msgspec.ValidationError, ArithmeticError) as error:
        raise InputError(f"{place}: {error}") from None


def written(number: int | Fraction) -> str:
    return str(number) if isinstance(number, int) else f"{number.numerator}/{number.denominator}"
