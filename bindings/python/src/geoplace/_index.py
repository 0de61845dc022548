"""Finds a site or a file by its name."""

from ._errors import unknown
from ._tables import refuse_repeats


class Index(dict[str, int]):
    """The position of each name."""

    def __init__(self, kind: str, names: list[str]) -> None:
        refuse_repeats(f"{kind}s", names)
        super().__init__((name, at) for at, name in enumerate(names))
        self.kind = kind

    def of(self, place: str, name: object) -> int:
        if (at := self.get(str(name))) is None:
            raise unknown(place, self.kind, str(name), self)
        return at
