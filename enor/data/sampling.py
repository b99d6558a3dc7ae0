"""How an instrument's text file tells its times: a rate above the numbers, a running index, or a clock."""

import re
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from enor.support.arrays import Array
from enor.text import units

CLOCK = re.compile(r"(?<![\d:])(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)")
_RATE = r"(?:(?:sampl\w*|scan|measurement|acquisition)[ _]?(?:rate|freq\w*)|rate|fs)"
_STEP = r"(?:(?:sampl\w*|time|x)[ _]?(?:interval|period|step|increment)|increment|delta[ _]?[xt]|dt)"
_STATED = re.compile(rf"\W*(?:({_RATE})|{_STEP})\b ?(?:[(\[]([^()\[\]]*)[)\]])?[ :=]*(.*)", re.IGNORECASE)
_PER_SECOND = re.compile(r"(?:sa?(?:mples)?/s|sps)$", re.IGNORECASE)
_INDEX = re.compile(
    r"|#|n|no\.?|nr\.?|i|idx|index|row|record|sequence|(?:sample|point|scan)s?(?: ?(?:#|n\w+))?"
)
_DAY = 86_400


def stated_step(rows: Sequence[Sequence[str]]) -> float | None:
    """Return the time step in seconds that some cells give, with the number in, beside or below their name."""
    for row, below in zip_longest(rows, rows[1:], fillvalue=()):
        for place, cell in enumerate(row):
            for part in re.split(r"[|;\t]", cell[:400]):
                if not (match := _STATED.fullmatch(part.strip())):
                    continue
                for text in (match[3], *row[place + 1 : place + 2], *below[place : place + 1]):
                    if step := _step(text, match[2] or "", is_rate=bool(match[1])):
                        return step
    return None


def is_index(heading: str, values: Array) -> bool:
    """Tell whether a column only counts the rows."""
    return (
        bool(_INDEX.fullmatch(heading.lower())) and values[0] % 1 == 0 and bool((np.diff(values) == 1).all())
    )


def clock_seconds(cells: Sequence[str]) -> Array:
    """Return the seconds since the first of some times of day. They may pass midnight."""
    matches = map(CLOCK.search, cells)
    parts = [[float(each.replace(",", ".")) for each in m.groups()] if m else [np.nan] * 3 for m in matches]
    seconds = np.array(parts) @ [3600, 60, 1]
    return np.asarray((seconds - seconds[0]) % _DAY)


def _step(text: str, unit: str, is_rate: bool) -> float | None:
    if not (parts := units.split_quantity(text.replace(",", "."))) or not 0 < parts[0] < 1e100:
        return None
    number, unit = parts[0], _PER_SECOND.sub("Hz", parts[1] or unit)
    try:
        (value,), _ = units.quantities(f"{number} {unit}", "Hz" if is_rate else units.TIME)
    except ValueError:
        return None
    return 1 / value if is_rate else value
