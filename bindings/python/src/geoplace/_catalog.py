"""The catalogue: each file's size, and its least and most copies."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from . import _tables
from ._errors import InputError
from ._tables import Names, Source, is_missing, is_pandas

#: `{file: size}`, `{file: {column: value}}`, a pandas frame or series, names, or sizes in order.
CatalogLike: TypeAlias = Iterable[Any]

COLUMNS = ("size", "copies", "max_copies")


class Catalog:
    """A catalogue in memory. Without `names`, its rows follow the files."""

    def __init__(self, given: Any) -> None:
        self.names: list[str] | None
        if is_pandas(given):
            if "file" in given.columns:
                given = given.set_index("file")
            self.names = _tables.axis("catalog", given.index)
            values = [dict(zip(given.columns, row[1:], strict=True)) for row in given.itertuples()]
        elif is_pandas(given, "Series"):
            self.names, values = _tables.axis("catalog", given.index), list(given)
        elif isinstance(given, Mapping):
            self.names, values = _tables.labels("catalog", given), list(given.values())
        else:
            self.names, values = None, _tables.items("catalog", given, "a table of files")
            if all(isinstance(it, str) for it in values):
                self.names, values = _tables.labels("catalog", values), [{}] * len(values)
            elif all(isinstance(it, Mapping) and "file" in it for it in values):
                self.names = _tables.labels("catalog", [it["file"] for it in values])
                values = [{key: it[key] for key in it.keys() - {"file"}} for it in values]
        self._rows = [it if isinstance(it, Mapping) else {"size": it} for it in values]

    def files(self) -> list[str]:
        """The names that are no patterns."""
        return [name for name in self.names or () if "*" not in name]

    def source(self, files: Names) -> Source:
        names = files.of("catalog", self.names, len(self._rows))
        return Source(records=[_record(*it) for it in zip(names, self._rows, strict=True)])


def _record(file: str, row: Mapping[str, Any]) -> tuple[str, ...]:
    # A misspelt column would silently drop a rule.
    for column in row.keys() - COLUMNS:
        raise InputError(f"catalog: the columns are file, {', '.join(COLUMNS)}; not {column!r}")
    return file, *("" if is_missing(row.get(it)) else str(row[it]) for it in COLUMNS)
