"""Reads physical units through pint, as people spell them."""

import itertools
import math
import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

LENGTH, TIME, SPEED, SLOWNESS, PRESSURE, DENSITY = "m", "s", "m/s", "s/m", "Pa", "kg/m**3"

# No layer or wave is measured in megametres, megaseconds or millipascals: these are slips of the shift key.
_SLIPS = {"Mm": "mm", "Ms": "ms", "mPa": "MPa", "MBAR": "Mbar", "MBar": "Mbar"}
# What a word means once its case is lost, where pint would take it for something else or for nothing.
_WORDS = {
    **{(prefix + unit).lower(): prefix + unit for prefix in ("", "da", *"hkMGT") for unit in ("Pa", "N")},
    **{f"{prefix}v": f"{prefix}V" for prefix in ("", *"muμ")},
    **{f"{length}ps": f"{length}/s" for length in ("m", "km", "cm", "mm", "um")},
    "msi": "Mpsi", "mpsi": "Mpsi", "mil": "thou", "mils": "thou", "f": "ft", "c": "cm", "k": "kg", "gm": "g",
    "gr": "g", "lbm": "lb", "pcf": "lb/ft**3", "usec": "us", "msec": "ms", "å": "angstrom", "fps": "ft/s",
    "ips": "in/s",
    "км": "km", "м": "m", "см": "cm", "мм": "mm", "мкм": "um", "фут": "ft", "с": "s", "мс": "ms", "мкс": "us",
    "г": "g", "кг": "kg", "т": "t", "па": "Pa", "кпа": "kPa", "мпа": "MPa", "гпа": "GPa",
}  # fmt: skip
_NOT_ALONE = "a", "c", "k"  # a year; and a log's centimetre and kilogram, as in G/C3
_TYPOGRAPHIC = re.compile("point|pixel|pica|didot|cicero")  # lengths to pint, and counts to everyone else
_METRIC_TON = re.compile(r"^(?:tons?(?=\W*(?:[cdm]?m)\W*3)|mg(?=\W*m\W*3))", re.IGNORECASE)
_INCHES = re.compile(r"""(?:^|(?<=[(\[]))(?:["″”“]|['’′]{2})(?=[)\]]|$)""")
_FEET = re.compile(r"(?<=[(\[])['’′](?=[)\]])")
_MULTIPLIER = re.compile(
    r"[xX×*]?\s*(?:(?:1\s*[xX×*]\s*)?(?:10\s*(?:\^|\*\*)\s*|1[eE])([+-]?\d\d?)|(10+\b|0?\.0*1))"
)
_TERM = re.compile(r"([^\W\d_]+)(?:\s*(?:\^|\*\*)?[({]?(-?[1-3])[)}]?)?")
_BETWEEN_TERMS = re.compile(r"[\s()\[\]{}/*·⋅._-]*")
_QUANTITY = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*?)\s*")
_HERTZ = re.compile(r"([kmgt]?)(hz|rad/s)")
_LONGEST_UNIT, _MOST_TERMS = 40, 4

Terms = list[tuple[str, int]]  # words and their powers


def tidied(text: str) -> str:
    """Return the text without differences of Unicode form, spacing and apostrophes. `(")` becomes `(in)`."""
    text = re.sub("(?<=10)(?=[⁰¹²³⁴⁵⁶⁷⁸⁹⁻])", "^", text)
    text = _FEET.sub("ft", _INCHES.sub("in", text))
    text = unicodedata.normalize("NFKC", text).replace("´", "").replace("−", "-")
    return " ".join(re.sub("['’‘`ʼ\u0301\u200b\ufeff]", "", text).split())


def folded(text: str) -> str:
    """Return the tidied text without differences of case."""
    return tidied(text).casefold()


@lru_cache(maxsize=4096)
def in_si(spelling: str, si_unit: str) -> float | None:
    """Return the size of a unit such as `kg·m⁻³`, `US/F` or `10^6 psi`, or None if it is none of this kind.

    The spelling as typed comes first, so `Mbar` is not `mbar`. Case is ignored where that gives no such unit.
    """
    if len(spelling) > _LONGEST_UNIT:
        return None
    text = re.sub(r"(?i)\bper\b", "/", tidied(spelling).replace("_", " ").replace("–", "-")).strip("()[]{} ")
    multiplier = 1.0
    if match := _MULTIPLIER.match(text):
        multiplier, text = 10.0 ** int(match[1]) if match[1] else float(match[2]), text[match.end() :].strip()
    text = _METRIC_TON.sub("t", re.sub(r"(?i)^(k?g)(?=c?m3|cc)", r"\1 ", text))
    terms = [(word, int(power or 1)) for word, power in _TERM.findall(text)]
    if not 0 < len(terms) <= _MOST_TERMS or not _BETWEEN_TERMS.fullmatch(_TERM.sub("", text)):
        return None
    if text.startswith("/") or text.lower() in _NOT_ALONE:
        return None
    sizes = (_size(each, si_unit) for each in _ways_to_part(terms))
    size = next(filter(None, sizes), None)
    return None if size is None else float(f"{multiplier * size:.15g}")


def split_quantity(text: str) -> tuple[float, str] | None:
    """Split `0.5 mm` into its number and its unit, which may be empty."""
    match = _QUANTITY.fullmatch(text[:100])
    return (float(match[1]), match[2]) if match else None


def quantities(text: str, si_unit: str) -> tuple[list[float], bool]:
    """Read a list such as `0.3m,1.4m` into SI, and tell whether it had units. The last unit serves for all.

    Raises ValueError, with a sentence, for other text.
    """
    values, size = [], None
    for item in reversed(re.split("[,;]", text.strip("[]() "))):
        if (parts := split_quantity(item)) is None or not abs(parts[0]) < 1e100:
            raise ValueError(f"{item.strip()[:40]!r} is not a number.")
        if parts[1]:
            size = in_hertz(parts[1]) if si_unit == "Hz" else in_si(parts[1], si_unit)
            if size is None:
                raise ValueError(f"{parts[1][:40]!r} is not a unit like {si_unit}.")
        values.append(parts[0] * (size or 1))
    return values[::-1], size is not None


def in_hertz(unit: str) -> float | None:
    if not (match := _HERTZ.fullmatch(folded(unit))):
        return None
    power = -1 if tidied(unit) in ("mHz", "mrad/s") else " kmgt".index(match[1] or " ")
    return 1e3**power / (1 if match[2] == "hz" else 2 * math.pi)


def _ways_to_part(terms: Terms) -> Iterator[Terms]:
    """Yield the terms, and then the ways in which one such as `ms-1` or `gcm-3` may be two."""
    yield terms
    *others, (word, power) = terms
    if power < 0 and not others:
        for cut in range(len(word) - 1, 0, -1):
            yield [(word[:cut], 1), (word[cut:], power)]


def _size(terms: Terms, si_unit: str) -> float | None:
    # A heading such as density_kg_m3 does not say what is divided, but only one way fits.
    powers = [
        (power,) if power < 0 or place == 0 else (-power, power) for place, (_, power) in enumerate(terms)
    ]
    for units in itertools.product(*(_meanings(word) for word, _ in terms)):
        for signed in itertools.product(*powers):
            size: Any = math.prod((1.0 * unit) ** power for unit, power in zip(units, signed, strict=True))
            if size.is_compatible_with(si_unit):
                return float(size.to(si_unit).magnitude)
    return None


def _meanings(word: str) -> list[Any]:
    """Return the units that a word may be, the likeliest first. Capitals throughout say nothing of case."""
    typed = [] if word.isupper() or word.islower() else [word]
    names = [_SLIPS[word]] if word in _SLIPS else [*typed, _WORDS.get(word.casefold(), word.casefold())]
    return [unit for unit in map(_unit, names) if unit is not None]


@lru_cache(maxsize=4096)
def _unit(name: str) -> Any:
    """pint is given single words only: it would evaluate any arithmetic in a user's text."""
    import pint

    try:
        unit = _registry().parse_units(name)
        # A temperature or a level in decibels cannot be multiplied.
        return None if (1.0 * unit * unit).dimensionless or _TYPOGRAPHIC.search(str(unit)) else unit
    except (pint.PintError, ValueError, AttributeError):
        return None


@cache
def _registry() -> Any:
    import pint  # takes a second, which a run without units should not pay

    return pint.UnitRegistry()
