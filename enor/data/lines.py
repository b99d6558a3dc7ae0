"""Going through the lines of a large text without holding them all."""

from collections.abc import Iterator

_CHUNK = 2**18  # characters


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
