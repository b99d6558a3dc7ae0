"""Numbers as people write them, with a decimal point or a decimal comma."""

import re

from enor.data.tables.cells import Stored

_PLAIN = str.maketrans(
    {"−": "-", "’": "'", "\u200b": None}
    | dict.fromkeys("\xa0\u2007\u2009\u202f", " ")
    | dict(zip("０１２３４５６７８９．，", "0123456789.,", strict=True))  # NFKC would make 10³ 103
)


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?P<group>[{group} '])\d{{3}}(?:(?P=group)\d{{3}})*"
    grouped = rf"{whole}(?:[{decimal}]\d*)?"
    plain = rf"(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eEdD][+-]?\d+)?"
    return re.compile(rf"[+-]?(?:{grouped}|{plain})", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def readings(cell: str) -> dict[str, float]:
    """Return the cell's value under each decimal mark that makes it a number."""
    if isinstance(cell, Stored):
        return dict.fromkeys(_PATTERNS, float(cell))
    if len(cell) > 100:
        return {}
    # A leading apostrophe is how a spreadsheet keeps a number as text.
    text = cell.translate(_PLAIN).removeprefix("'")
    values = {}
    for mark, pattern in _PATTERNS.items():
        if match := pattern.fullmatch(text):
            digits = text.replace(match["group"], "") if match["group"] else text
            values[mark] = float(digits.replace(mark, ".").lower().replace("d", "e"))
    return values


def is_number(cell: str) -> bool:
    # Called on every cell, so the plainest numbers skip the patterns.
    plain = len(cell) <= 100 and cell.isascii() and cell.replace(".", "", 1).isdigit()
    return plain or (bool(cell) and bool(readings(cell)))
