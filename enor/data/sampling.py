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
_UNIT_SETTING = re.compile(r"(?:vert\w*|y)[ _]?units?(?:[ _]label)?:?", re.IGNORECASE)
_DAY = 86_400
_FEWEST_ROUNDED, _FEWEST_ODD_STEPS = 16, 4  # with fewer, uneven times may well be meant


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


def stated_unit(rows: Sequence[Sequence[str]]) -> str:
    """Return the unit of the values, if an oscilloscope lists it among its settings."""
    return next((row[1] for row in rows if len(row) > 1 and _UNIT_SETTING.fullmatch(row[0])), "")


def evened(times: Array) -> Array | None:
    """Return even times, if these are such times printed with too few digits."""
    steps = np.diff(times)
    if times.size < _FEWEST_ROUNDED or not np.isfinite(times).all() or not is_monotonic(times):
        return None
    if (np.abs(steps - np.median(steps)) > 0.05 * abs(steps.mean())).sum() < _FEWEST_ODD_STEPS:
        return None
    last_digit, rows = _last_digit(times), np.arange(times.size)
    even = times[0] + np.polynomial.Polynomial.fit(
        rows, times - times[0], 1, w=last_digit.min() / last_digit
    )(rows)
    # Rounding moves a time by half its last digit, and the fitted line is a little off too.
    return even if (np.abs(even - times) <= 0.75 * last_digit).all() else None


def is_monotonic(values: Array) -> bool:
    """Tell whether values only rise or only fall, apart from repeats."""
    steps = np.diff(values[np.isfinite(values)])
    return bool((steps > 0).any() != (steps < 0).any())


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


def _last_digit(values: Array) -> Array:
    """Return the size of each value's last digit, whether they were printed with fixed decimals or fixed digits."""
    is_zero = np.abs(values) < 1e-100
    first_digit = 10.0 ** np.floor(np.log10(np.abs(np.where(is_zero, 1e-100, values))) + 1e-12)

    def coarsest(start: Array) -> Array:
        for digits in range(13):
            counts = values / (start / 10**digits)
            if (np.abs(counts - np.rint(counts)) <= 1e-14 * np.abs(counts)).all():
                return start / 10**digits
        return np.spacing(np.abs(values))

    sizes = np.maximum(coarsest(first_digit), coarsest(np.full(values.size, first_digit.max())))
    return np.where(is_zero, sizes[~is_zero].min(initial=1), sizes)


def _step(text: str, unit: str, is_rate: bool) -> float | None:
    if not (parts := units.split_quantity(text.replace(",", "."))) or not 0 < parts[0] < 1e100:
        return None
    number, unit = parts[0], _PER_SECOND.sub("Hz", parts[1] or unit)
    try:
        (value,), _ = units.quantities(f"{number} {unit}", "Hz" if is_rate else units.TIME)
    except ValueError:
        return None
    return 1 / value if is_rate else value
