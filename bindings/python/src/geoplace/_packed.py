"""A placement in its packed form, and the lookups in it."""

from collections.abc import Iterable

from . import _native, _tables
from ._errors import InputError
from ._index import Index


class Packed:
    """A placement as bytes that are the same on every machine. `bytes(packed)` gives them.

    If it was packed without names, its sites and files are called "0", "1" and so on.
    """

    __module__ = "geoplace"

    sites: list[str]
    files: list[str]
    #: The version of the library that packed it: 1.2.3 is 1002003.
    version: int
    #: Equal for placements that were packed with the same problem.
    fingerprint: int
    epoch: int
    #: Equal on nodes that serve from the same bytes.
    checksum: int

    def __init__(self, data: bytes) -> None:
        self._packed = _native.Packed(data)
        self.version, self.fingerprint, self.epoch, self.checksum = self._packed.header
        sites, files = self._packed.shape
        if (names := self._packed.names) is None:
            self.sites, self.files = [*map(str, range(sites))], [*map(str, range(files))]
        else:
            listed = names.decode(errors="surrogateescape").split("\0")
            self.sites, self.files = listed[:sites], listed[sites:-1]
        self._sites, self._files = Index("site", self.sites), Index("file", self.files)

    def holders(self, reader: str, file: str, failed: str | Iterable[str] = ()) -> list[str]:
        """The holders of `file` in the order for `reader` to try them.

        The first is the nearest, and the second the nearest in another zone if there is one. The
        `failed` sites are left out, and so are those that the reader has no link to.
        """
        listed = [failed] if isinstance(failed, str) else _tables.items("failed", failed, "names")
        down = [self._sites.of("failed", site) for site in listed]
        asked = self._sites.of("reader", reader), self._files.of("file", file)
        return [self.sites[site] for site in self._packed.holders(*asked, down)]

    def leader(self, file: str) -> str | None:
        """The site that takes the writes to `file`, if it has one."""
        site = self._packed.leader(self._files.of("file", file))
        return None if site is None else self.sites[site]

    @property
    def placement(self) -> dict[str, list[str]]:
        """The files that each site holds."""
        holds = self._packed.holds
        return {name: [self.files[it] for it in holds(at)] for at, name in enumerate(self.sites)}

    def __bytes__(self) -> bytes:
        return self._packed.data

    def __reduce__(self) -> tuple[type["Packed"], tuple[bytes]]:
        return Packed, (bytes(self),)

    def __repr__(self) -> str:
        return f"<Packed: {len(self.files):,} files on {len(self.sites):,} sites>"


def unpack(data: bytes | bytearray | memoryview) -> Packed:
    """Opens what `pack`, the command or a node in another language has packed.

    Raises:
        InputError: The bytes are cut short, damaged, or in a later version's format.
    """
    try:
        return Packed(bytes(memoryview(data)))
    except TypeError:
        raise InputError(f"data: expected bytes, not {data!r:.40}") from None
