"""The scales between a user's units and the model's."""

import math
from typing import Any, NamedTuple

from enor.text.units import LENGTH, TIME, in_hertz, in_si, split_quantity

Powers = tuple[int, int]  # of length and of time

_PREFIXES = dict(zip(range(-15, 13, 3), (*"fpnµm", "", *"kMGT"), strict=True))


class Scales(NamedTuple):
    """What the model's units of length and time stand for: in SI, or else in the input's own numbers."""

    length: float = 1.0
    time: float = 1.0
    is_si: bool = False

    @property
    def is_own(self) -> bool:
        """Whether the input has units or numbers of its own, which are not the model's."""
        return self != Scales()

    @property
    def frequency_symbol(self) -> str:
        """Frequencies count cycles wherever there are units, and otherwise radians, as in the paper."""
        return "f" if self.is_si else "ω"

    def factor(self, length: int, time: int) -> float:
        """Return the model's unit of a quantity that has these powers of length and time."""
        return self.length**length * self.time**time

    def shown(self, length: int, time: int) -> tuple[float, str]:
        """Return the same in a unit that people would choose, and that unit's name."""
        factor = self.factor(length, time)
        if not self.is_si:
            return factor, ""
        (metres, m), (seconds, s) = with_prefix(self.length, "m", 3), with_prefix(self.time, "s", 0)
        hertz, hz = with_prefix(1 / (math.tau * self.time), "Hz", 12)
        size, name = {
            (1, 0): (metres, m),
            (0, 1): (seconds, s),
            (0, -1): (math.tau * hertz, hz),
            (1, -1): (1.0, "m/s"),
            (-1, 0): (1 / metres, f"rad/{m}"),
            (-1, -1): (1 / (metres * seconds), f"1/({m} {s})"),
            (-1, -2): (1 / (metres * seconds**2), f"1/({m} {s}²)"),
        }[length, time]
        return factor / size, name

    def text(self, value: float, length: int, time: int, digits: int = 3) -> str:
        """Write a value that is in the model's units for people, as in `12.5 mm`."""
        factor, name = self.shown(length, time)
        return f"{float(f'{value * factor:.{digits}g}'):g} {name}".strip()

    def frequency(self, *omega: float, between: str = " to ", digits: int = 3) -> str:
        """Write one or more frequencies for a sentence, as in `20 kHz to 90 kHz` or `ω = 2 to 4`."""
        words = between.join(self.text(each, 0, -1, digits) for each in omega)
        return words if self.is_si else f"ω = {words}"

    def cycles(self, omega: float) -> str:
        """Write an angular frequency that is in the model's units as cycles, as in `12.5 kHz`."""
        hertz = omega / (2 * math.pi * self.time)
        size, name = with_prefix(max(hertz / 3, 1), "Hz", 12) if self.is_si else (1, "")
        return f"{float(f'{hertz / size:.3g}'):g} {name}".strip()

    def read(self, text: str, length: int, time: int, bare: float = 1.0) -> float:
        """Return a length, time or frequency such as `3 mm` or `50 kHz` in the model's units.

        A number with no unit is divided by `bare`. Raises ValueError, with a sentence, for other text.
        """
        if (parts := split_quantity(text)) is None:
            raise ValueError(f"{text[:40]!r} is not a number.")
        number, unit = parts
        if unit.startswith(","):
            raise ValueError(f"{text[:40]!r} has a comma. Write one number with a decimal point, as in 2.5.")
        if not abs(number) < 1e100:
            raise ValueError(f"{text[:40]!r} is too large.")
        if not unit:
            return number / bare
        if not self.is_si:
            raise ValueError(f"{text[:40]!r} has a unit, but the input names none. Give a plain number.")
        size = in_hertz(unit) if time < 0 else in_si(unit, TIME if time else LENGTH)
        if size is None:
            raise ValueError(f"{unit[:40]!r} is not a unit of {('length', 'time', 'frequency')[time]}.")
        if time < 0:
            size *= 2 * math.pi
        return float(f"{number * size / self.factor(length, time):.12g}")

    def read_each(self, text: str, length: int, time: int, bare: float = 1.0) -> list[float]:
        """Read a list such as `20,50kHz`. A number without a unit takes the next one that is given."""
        values: list[float] = []
        unit = ""
        for item in reversed([each for each in text.strip("[]() ").split(",") if each.strip()]):
            parts = split_quantity(item)
            if parts and parts[1] and values and not unit:
                raise ValueError(f"{text[:40]!r} ends without a unit. Give its last number one.")
            unit = (parts and parts[1]) or unit
            values.append(self.read(f"{item} {unit}" if parts and not parts[1] else item, length, time, bare))
        return values[::-1]

    def as_attributes(self) -> dict[str, Any]:
        """Return what a dataset of predictions stores, which is nothing for the model's own units."""
        stored = {"scale_length": self.length, "scale_time": self.time, "scale_is_si": int(self.is_si)}
        return stored if self.is_own else {}

    @classmethod
    def of(cls, attributes: Any) -> "Scales":
        length, time = (float(attributes.get(f"scale_{name}", 1)) for name in ("length", "time"))
        return cls(length, time, bool(attributes.get("scale_is_si", 0)))


def with_prefix(scale: float, unit: str, highest: int) -> tuple[float, str]:
    """Return the size and the name of the unit with the prefix that suits this scale, up to 10 ** highest."""
    power = min(max(3 * math.floor(math.log10(scale) / 3 + 0.2), -15), highest)
    return 10.0**power, _PREFIXES[power] + unit
