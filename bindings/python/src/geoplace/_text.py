"""Words and tables for a person. A name stays text, in a terminal and in a page."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape

#: The most names that a list shows, and the most rows that a table does.
NAMED = 12
ROWS = 60


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun if number == 1 else 'copies' if noun == 'copy' else noun + 's'}"


def listed(names: Sequence[str], most: int = NAMED) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def decimal(value: float | None) -> str:
    return "" if value is None else f"{value:.3f}".rstrip("0").rstrip(".")


def rounded_up(stretch: float | None) -> float | None:
    """To three decimals, so that as `stretch=` it admits the same plan."""
    return None if stretch is None else math.ceil(round(1000 * stretch, 9)) / 1000


def rounded_down(bound: float) -> float:
    return math.floor(round(1000 * bound, 9)) / 1000


def size(value: int, in_bytes: bool) -> str:
    if not in_bytes:
        return f"{value:,}"
    unit = min((len(str(value)) - 1) // 3, 6)
    return f"{float(f'{value / 1000**unit:.3g}'):g} {' kMGTPE'[unit].strip()}B"


def printable(text: str) -> str:
    return "".join(it if it.isprintable() else ascii(it)[1:-1] for it in text)


@dataclass
class Sheet:
    """A headline, a table under it, and remarks under that."""

    headline: str
    headings: Sequence[str] = ()
    rows: Sequence[Sequence[str | float | None]] = ()
    remarks: list[str] = field(default_factory=list)

    def text(self) -> str:
        table = self._table()
        widths = [max(len(cell) for cell, _ in column) for column in zip(*table, strict=True)]
        lines = [
            "  ".join(
                cell.ljust(width) if is_text else cell.rjust(width)
                for (cell, is_text), width in zip(row, widths, strict=True)
            ).rstrip()
            for row in table
        ]
        return "\n".join([printable(self.headline), *lines, *self._remarks()])

    def html(self) -> str:
        rows = ""
        for number, row in enumerate(self._table()):
            tag = "td" if number else "th"
            cells = (
                f'<{tag} style="text-align: {"left" if is_text else "right"}">{escape(cell)}</{tag}>'
                for cell, is_text in row
            )
            rows += f"<tr>{''.join(cells)}</tr>"
        headline = f"<p><strong>{escape(printable(self.headline))}</strong></p>"
        table = rows and f"<table>{rows}</table>"
        remarks = "".join(f"<div>{escape(remark)}</div>" for remark in self._remarks())
        # A notebook would typeset whatever lies between two dollar signs.
        return f'<div class="tex2jax_ignore mathjax_ignore">{headline}{table}{remarks}</div>'

    def _table(self) -> list[list[tuple[str, bool]]]:
        """Each cell, and whether its column holds text."""
        if not self.rows:
            return []
        is_text = [isinstance(cell, str) for cell in self.rows[0]]
        shown = [
            [printable(cell) if isinstance(cell, str) else decimal(cell) for cell in row]
            for row in [self.headings, *self.rows[:ROWS]]
        ]
        return [list(zip(row, is_text, strict=True)) for row in shown]

    def _remarks(self) -> list[str]:
        hidden = [f"and {count(len(self.rows) - ROWS, 'more row')}"] * (len(self.rows) > ROWS)
        return hidden + [printable(remark) for remark in self.remarks]
