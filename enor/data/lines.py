"""Going through the lines of a large text without holding them all."""

import re
from collections.abc import Iterator

_CHUNK = 2**18  # characters
_NO_NUMBER_FIRST = re.compile(r'\n(?![ \t,;|"+.-]*+[0-9])')


def numbered_lines(
    text: str, start: int = 0, end: int | None = None, first: int = 1
) -> Iterator[tuple[int, str]]:
    """Yield the lines of `text[start:end]`, counted from `first`."""
    end = len(text) if end is None else end
    while start < end:
        stop = text.find("\n", start + _CHUNK, end)
        stop = end if stop < 0 else stop
        lines = text[start:stop].split("\n")
        yield from enumerate(lines, first)
        start, first = stop + 1, first + len(lines)


def count_rows(text: str, start: int, end: int) -> int:
    """Count the lines that begin with a number, after the first line of `text[start:end]`."""
    return text.count("\n", start, end) - sum(1 for _ in _NO_NUMBER_FIRST.finditer(text, start, end))
