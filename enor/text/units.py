"""Reads physical units through pint, as people spell them."""

import itertools
import math
import re
import unicodedata
from functools import cache, lru_cache
from typing import Any

LENGTH, TIME, SPEED, SLOWNESS, PRESSURE, DENSITY = "m", "s", "m/s", "s/m", "Pa", "kg/m**3"

# Case is ignored, since tables and logs write MM and mpa. These words would then mislead pint.
_WORDS = {
    **{f"{prefix.lower()}{unit.lower()}": prefix + unit for prefix in ("", *"kMGT") for unit in ("Pa", "N")},
    "msi": "Mpsi", "mpsi": "Mpsi", "mil": "thou", "mils": "thou", "f": "ft", "c": "cm", "k": "kg", "gm": "g",
    "lbm": "lb", "pcf": "lb/ft**3", "usec": "us", "msec": "ms", "å": "angstrom", "mps": "m/s", "fps": "ft/s",
}  # fmt: skip
_MULTIPLIER = re.compile(r"[x×*]?\s*(?:1\s*[x×*]\s*)?(?:10\s*(?:\^|\*\*)\s*|1e)([+-]?\d\d?)|[x×*]?\s*1(0+)\b")
_TERM = re.compile(r"([^\W\d_]+)(?:\s*(?:\^|\*\*)?\(?-?([1-3])\)?)?")
_BETWEEN_TERMS = re.compile(r"[\s()\[\]{}/*·⋅._-]*")
_QUANTITY = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*?)\s*")
_HERTZ = re.compile(r"([kmgt]?)(hz|rad/s)")
_LONGEST_UNIT, _MOST_TERMS = 40, 4


def folded(text: str) -> str:
    """Return the text without differences of case, Unicode form, spacing and apostrophes."""
    text = re.sub("(?<=10)(?=[⁰¹²³⁴⁵⁶⁷⁸⁹⁻])", "^", text)
    text = unicodedata.normalize("NFKC", text).casefold().replace("´", "").replace("−", "-")
    return " ".join(re.sub("['’‘`ʼ\u0301\u200b\ufeff]", "", text).split())


@lru_cache(maxsize=4096)
def in_si(spelling: str, si_unit: str) -> float | None:
    """Return the size of a unit such as `kg·m⁻³`, `US/F` or `10^6 psi`, or None if it is none of this kind."""
    text = re.sub(r"\bper\b", "/", folded(spelling[: _LONGEST_UNIT + 1]).replace("_", " ").replace("–", "-"))
    text = re.sub(r"^(k?g)(?=c?m-?3|cc)", r"\1 ", text.strip("()[]{} ").replace("mg/m3", "t/m3"))
    multiplier = 1.0
    if match := _MULTIPLIER.match(text):
        multiplier, text = 10.0 ** (int(match[1]) if match[1] else len(match[2])), text[match.end() :]
    terms = _TERM.findall(text)
    if not 0 < len(terms) <= _MOST_TERMS or not _BETWEEN_TERMS.fullmatch(_TERM.sub("", text)):
        return None
    # pint is given single words only: it would evaluate any arithmetic in a user's text.
    units = [(_unit(word), int(power or 1)) for word, power in terms]
    if len(spelling) > _LONGEST_UNIT or any(unit is None for unit, _ in units):
        return None
    # A heading such as density_kg_m3 does not say what is divided, but only one way fits.
    for signs in itertools.product((1,), *[(-1, 1)] * (len(units) - 1)):
        size: Any = math.prod(
            (1.0 * unit) ** (sign * power) for sign, (unit, power) in zip(signs, units, strict=True)
        )
        if size.is_compatible_with(si_unit):
            return float(f"{multiplier * size.to(si_unit).magnitude:.15g}")
    return None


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
    return 1e3 ** " kmgt".index(match[1] or " ") / (1 if match[2] == "hz" else 2 * math.pi)


def _unit(word: str) -> Any:
    import pint

    try:
        unit = _registry().parse_units(_WORDS.get(word, word))
        # A temperature or a level in decibels cannot be multiplied.
        return None if (1.0 * unit * unit).dimensionless else unit
    except (pint.PintError, ValueError, AttributeError):
        return None


@cache
def _registry() -> Any:
    import pint  # takes a second, which a run without units should not pay

    return pint.UnitRegistry()
