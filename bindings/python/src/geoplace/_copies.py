"""A placement as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Copies:
    """The plain copies: copy `i` is of `files[file[i]]`, and lies at `sites[site[i]]`."""

    __module__ = "geoplace.results"

    sites: list[str]
    files: list[str]
    site: NDArray[np.uint16]
    file: NDArray[np.uint32]

    def __len__(self) -> int:
        return len(self.file)

    def __repr__(self) -> str:
        return f"<{len(self):,} copies of {len(self.files):,} files on {len(self.sites):,} sites>"

    def dense(self) -> NDArray[np.bool_]:
        """The whole table of sites by files."""
        table = np.zeros((len(self.sites), len(self.files)), bool)
        table[self.site, self.file] = True
        return table


def listed(
    sites: list[str], files: Sequence[str], held: Sequence[NDArray[np.uint32]], first: Sequence[str]
) -> Copies:
    """`held` has the numbers among `files` of each site's. Those in `first` come first, in its order."""
    known = set(files)
    order = list(dict.fromkeys([*(name for name in first if name in known), *files]))
    position = {name: at for at, name in enumerate(order)}
    numbers = np.fromiter((position[name] for name in files), np.uint32, len(files))
    site = np.repeat(np.arange(len(sites), dtype=np.uint16), [len(it) for it in held])
    return Copies(sites=sites, files=order, site=site, file=numbers[np.concatenate(held)])


def named(holds: dict[str, list[str]]) -> Copies:
    """Of each site's files by name."""
    files = sorted({name for names in holds.values() for name in names})
    position = {name: at for at, name in enumerate(files)}
    held = [np.fromiter(map(position.__getitem__, it), np.uint32) for it in holds.values()]
    return listed(list(holds), files, held, ())
