"""Names in which `*` stands for any text and `?` for any one letter."""

import fnmatch
import re


def prefix(pattern: str) -> str:
    """What comes before the first wildcard: all of it, if it is a plain name."""
    return re.split(r"[*?]", pattern)[0]


def compiled(pattern: str, flags: int = 0) -> re.Pattern[str]:
    return re.compile(fnmatch.translate(pattern.replace("[", "[[]")), flags)
