"""Finding a unit in a heading, whatever else that says."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from enor.text import units

BRACKETED = re.compile(r"[(\[{][^()\[\]{}]*[)\]}]")
LONGEST_HEADING = 80
_WORD = re.compile(r"[^\s_/,:()\[\]{}]+")
_MOST_WORDS = 3  # of a unit


class Unit(NamedTuple):
    spelling: str
    size: float  # in SI


def unit_in(heading: str, si_unit: str) -> Unit | None:
    """Return a unit of this kind that stands in brackets, or among the words as in `end_velocity_mm_s`."""
    found = (Unit(text, size) for text in _spellings(heading) if (size := units.in_si(text, si_unit)))
    return next(found, None)


def _spellings(heading: str) -> Iterator[str]:
    """Yield what may be a unit: all that is in brackets, and then runs of words, the longest first."""
    heading = heading[:LONGEST_HEADING]
    yield from (each[1:-1].strip() for each in reversed(BRACKETED.findall(heading)))
    # A capital may start a word, as in timeMs.
    text = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", BRACKETED.sub(" ", heading))
    words = list(_WORD.finditer(text))
    for count in range(min(len(words), _MOST_WORDS), 0, -1):
        for first in range(len(words) - count, -1, -1):
            run = text[words[first].start() : words[first + count - 1].end()]
            # Alone, these are names, as in `v`, `v_in` and `sensor_n`.
            is_name = run.lower() == "in" or (len(run) == 1 and (first == 0 or run not in "msSVNh"))
            if not is_name:
                yield run
