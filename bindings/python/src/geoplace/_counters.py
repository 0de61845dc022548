"""A demand that is counted as reads come, and fades."""

from collections.abc import Iterable
from fractions import Fraction

from . import _native, _tables
from ._errors import InputError
from ._index import Index
from ._units import UINT32_MAX, UINT64_MAX, whole


class Counters:
    """Counts the reads of each site and file. It never overflows: at 2**36 in all, it halves."""

    __module__ = "geoplace"

    sites: list[str]
    files: list[str]

    def __init__(self, sites: Iterable[str], files: Iterable[str]) -> None:
        self.sites = _names("sites", sites, _native.MAX_SITES)
        self.files = _names("files", files, _native.MAX_COUNTED_FILES)
        self._sites, self._files = Index("site", self.sites), Index("file", self.files)
        self._counters = _native.Counters(len(self.sites), len(self.files))

    def count(self, reader: str, file: str, amount: int = 1) -> None:
        """Adds `amount` to what `reader` asks of `file`."""
        cell = self._sites.of("reader", reader), self._files.of("file", file)
        self._counters.count(*cell, whole("amount", amount, most=UINT64_MAX))

    def decay(self, keep: float | Fraction) -> None:
        """Multiplies every count by `keep`. With 0.5 once an hour, an hour halves a read's weight."""
        try:
            share = Fraction(str(keep)).limit_denominator(UINT32_MAX)
        except (ValueError, ZeroDivisionError):
            share = None
        if share is None or not 0 <= share <= 1:
            raise InputError(f"keep: expected a number from 0 to 1, not {keep!r}")
        self._counters.decay(share.numerator, share.denominator)

    def carried(self, sites: Iterable[str], files: Iterable[str]) -> "Counters":
        """New counters for these sites and files, which keep the counts of those that stay."""
        new = Counters(sites, files)
        was = [*map(self._sites.get, new.sites)], [*map(self._files.get, new.files)]
        new._counters = self._counters.carried(*was)
        return new

    @property
    def total(self) -> int:
        """The sum of all counts."""
        return self._counters.total

    @property
    def demand(self) -> dict[str, dict[str, int]]:
        """A copy of the counts, as `plan` takes them."""
        weights = iter(self._counters.weights)
        return {site: {file: next(weights) for file in self.files} for site in self.sites}


def _names(place: str, given: Iterable[str], most: int) -> list[str]:
    names = _tables.labels(place, given)
    if not 1 <= len(names) <= most:
        raise InputError(f"{place}: there may be from 1 to {most:,}, not {len(names):,}")
    return names
