"""The kinds of value that a setting can hold. Each reads itself from TOML, Python or text."""

import math
import numbers
import os
import re
from abc import abstractmethod
from typing import Any, Protocol

import numpy as np
import param

from enor.data.records import Record, known_record
from enor.data.tables import LOWEST_Q, MAX_LAYERS, STORED_UNITS
from enor.text.scales import Powers
from enor.text.units import split_quantity

LENGTH, TIME, FREQUENCY = (1, 0), (0, 1), (0, -1)
_WITH_A_UNIT = {LENGTH: "3mm", TIME: "200us", FREQUENCY: "50kHz"}
_LONGEST_TEXT = 4096
_BETWEEN_ENDS = re.compile(r"(?<=\d)(?:-| ++- | *+(?:[–—;:]|to|\.\.+)| )")
_UNWRITABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


class Kind(Protocol):
    """What the Param parameters below share."""

    label: str
    doc: str
    default: Any

    @property
    def allowed(self) -> str:
        """The valid values, in words."""

    def convert(self, value: Any) -> Any:
        """Return the value in its stored type, or raise ValueError if it is not allowed."""


def as_text(value: Any) -> str:
    """Return a value as `convert` reads it back from a command line, a URL or a text box."""
    if isinstance(value, tuple):
        return (";" if value and isinstance(value[0], tuple) else ",").join(map(as_text, value))
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _number(value: Any, bounds: tuple[float, float], inclusive: tuple[bool, bool] = (True, True)) -> float:
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise ValueError(value)
    number = float(value)
    low, high = bounds
    above = number >= low if inclusive[0] else number > low
    below = number <= high if inclusive[1] else number < high
    if not (math.isfinite(number) and above and below):
        raise ValueError(value)
    return number


def items_of(value: Any) -> list[Any]:
    if isinstance(value, str):
        return [item for item in value.strip().strip("[]()").split(",") if item.strip()]
    return list(value) if isinstance(value, list | tuple | range | np.ndarray) else [value]


class Measured:
    """A kind that is a length, a time or a frequency if it has `powers`.

    A value with a unit stays text, until the input's scales are known.
    """

    __slots__ = ()
    bounds: Any
    powers: Powers | None

    @abstractmethod
    def between(self, low: str, high: str) -> str:
        """Say in words what lies within these bounds."""

    @abstractmethod
    def convert(self, value: Any) -> Any: ...

    def _allowed(self, words: tuple[str, ...] = ()) -> str:
        plain = " or ".join([self.between(*map(as_text, self.bounds)), *words])
        return (
            f"{plain}; or as in {_WITH_A_UNIT[self.powers]}, if the input has units" if self.powers else plain
        )

    def _with_unit(self, value: Any) -> str:
        """Return the value as text if it has a unit, and else nothing."""
        texts = [as_text(item).strip() for item in items_of(value)] if self.powers else []
        parts = [split_quantity(text) for text in texts]
        has_unit = all(parts) and any(each and each[1][:1].isalpha() for each in parts)
        return Text().convert(",".join(texts)) if has_unit else ""


class Real(Measured, param.Number):
    """A number, or one of a few `words`."""

    __slots__ = ("powers", "words")

    def __init__(
        self, default: Any, *, words: tuple[str, ...] = (), powers: Powers | None = None, **options: Any
    ) -> None:
        self.words = words
        self.powers = powers
        super().__init__(default=default, **options)

    @property
    def allowed(self) -> str:
        return self._allowed(self.words)

    def between(self, low: str, high: str) -> str:
        return f"a number from {low} to {'' if self.inclusive_bounds[1] else 'below '}{high}"

    def convert(self, value: Any) -> str | float:
        if isinstance(value, str) and value.strip() in self.words:
            return value.strip()
        return self._with_unit(value) or _number(value, self.bounds, self.inclusive_bounds)

    def _validate(self, value: Any) -> None:
        if value not in self.words:
            super()._validate(value)


class Count(Measured, param.Integer):
    __slots__ = ("powers",)

    def __init__(self, default: int, *, powers: Powers | None = None, **options: Any) -> None:
        self.powers = powers
        super().__init__(default=default, **options)

    @property
    def allowed(self) -> str:
        return self._allowed()

    def between(self, low: str, high: str) -> str:
        return f"a whole number from {low} to {high}"

    def convert(self, value: Any) -> str | int:
        if text := self._with_unit(value):
            return text
        number = _number(value, self.bounds)
        if not number.is_integer():
            raise ValueError(value)
        return int(number)


class Choice(param.Selector):
    @property
    def allowed(self) -> str:
        return "one of " + ", ".join(self.objects)

    def convert(self, value: Any) -> str:
        if not isinstance(value, str) or value not in self.objects:
            raise ValueError(value)
        return value


class Numbers(Measured, param.Parameter):
    """Distinct numbers, kept in ascending order, or one of a few `words`."""

    __slots__ = ("bounds", "counts", "powers", "words")

    def __init__(
        self,
        default: Any,
        *,
        bounds: tuple[float, float],
        counts: tuple[int, int],
        words: tuple[str, ...] = (),
        powers: Powers | None = None,
        **options: Any,
    ) -> None:
        self.bounds, self.counts, self.words = bounds, counts, words
        self.powers = powers
        super().__init__(default=default, **options)

    @property
    def allowed(self) -> str:
        return " or ".join([*self.words, self._allowed()])

    def between(self, low: str, high: str) -> str:
        fewest, most = self.counts
        amount = str(most) if fewest == most else f"{fewest} to {most}"
        order = "different numbers, ascending," if fewest == most else "different numbers"
        return f"{amount} {order} from {low} to {high}"

    def convert(self, value: Any) -> str | tuple[float, ...]:
        if isinstance(value, str) and value.strip() in self.words:
            return value.strip()
        if text := self._with_unit(value):
            return text
        values = [_number(item, self.bounds) for item in items_of(value)]
        fewest, most = self.counts
        if not fewest <= len(values) <= most or len(set(values)) < len(values):
            raise ValueError(value)
        # A fixed count is an interval, where the wrong order is a mistake; otherwise it is a set.
        if fewest == most and values != sorted(values):
            raise ValueError(value)
        values.sort()
        return tuple(values)


class Span(Numbers):
    """Two numbers in either order, as in `1650, 1750`, `1650-1750` or `1650 to 1750`."""

    def convert(self, value: Any) -> str | tuple[float, ...]:
        if isinstance(value, str) and "," not in value:
            value = _BETWEEN_ENDS.sub(",", value, count=1)
        is_word = isinstance(value, str) and value.strip() in self.words
        return super().convert(
            value if is_word else sorted(_number(item, self.bounds) for item in items_of(value))
        )

    @property
    def allowed(self) -> str:
        return " or ".join([*self.words, "two different numbers, as in 1650, 1750"])


class Text(param.String):
    @property
    def allowed(self) -> str:
        return f"text of up to {_LONGEST_TEXT} characters"

    def convert(self, value: Any) -> str:
        text = os.fspath(value) if isinstance(value, os.PathLike) else value
        if not isinstance(text, str) or len(text) > _LONGEST_TEXT or _UNWRITABLE.search(text):
            raise ValueError(value)
        return text


class Paths(param.Parameter):
    @property
    def allowed(self) -> str:
        return "the path of a file, or several"

    def convert(self, value: Any) -> tuple[str, ...]:
        paths = value if isinstance(value, list | tuple) else [value]
        return tuple(filter(None, map(Text().convert, paths)))


class Spacing(param.String):
    """A step, kept as text since it may have a unit."""

    @property
    def allowed(self) -> str:
        return "a positive number, with or without a unit"

    def convert(self, value: Any) -> str:
        text = Text().convert(as_text(float(value) if isinstance(value, np.floating) else value)).strip()
        parts = split_quantity(text)
        if text and not (parts and 0 < parts[0] < math.inf and re.fullmatch(r"[^\W\d]*", parts[1])):
            raise ValueError(value)
        return text


class Quantities(param.String):
    """Numbers that may have units, kept as text since only a record's reader knows its scales."""

    @property
    def allowed(self) -> str:
        return " or ".join(filter(None, [self.default, "numbers with or without a unit, between commas"]))

    def convert(self, value: Any) -> str:
        items = [
            as_text(float(each) if isinstance(each, np.floating) else each).strip()
            for each in items_of(value)
        ]
        text = Text().convert(",".join(items)) or self.default
        if text != self.default and not all(map(split_quantity, items)):
            raise ValueError(value)
        return text


class Recorded(param.Parameter):
    """A `Record`, which is written as its digest, or nothing."""

    @property
    def allowed(self) -> str:
        return "the digest of the record.nc beside the settings file"

    def convert(self, value: Any) -> Record | str:
        record = known_record(value) or value if isinstance(value, str) else value
        if isinstance(record, Record):
            record.remember()
        elif not isinstance(record, str) or record:
            raise ValueError(value)
        return record


class Units(param.Parameter):
    """A unit, or nothing, for each of a layer table's three columns."""

    @property
    def allowed(self) -> str:
        return "three units or blanks, such as mm,GPa,kg/m3"

    def convert(self, value: Any) -> tuple[str, ...]:
        units = value.split(",") if isinstance(value, str) else items_of(value)
        pairs = zip(units, STORED_UNITS, strict=True)
        if not all(isinstance(unit, str) and unit in ("", *known) for unit, known in pairs):
            raise ValueError(value)
        return tuple(units)


class Losses(param.Parameter):
    """The 1/Q of each row of a layer table, or nothing."""

    @property
    def allowed(self) -> str:
        return f"a number from 0 to {1 / LOWEST_Q:g} for each layer"

    def convert(self, value: Any) -> tuple[float, ...]:
        if len(items := items_of(value)) > MAX_LAYERS:
            raise ValueError(value)
        return tuple(_number(item, (0, 1 / LOWEST_Q)) for item in items)


class Rows(param.Parameter):
    """The rows of a layer table."""

    @property
    def allowed(self) -> str:
        return f"up to {MAX_LAYERS} rows of three positive numbers"

    def convert(self, value: Any) -> tuple[tuple[float, ...], ...]:
        rows = list(filter(None, value.split(";"))) if isinstance(value, str) else items_of(value)
        if len(rows) > MAX_LAYERS or any(len(items_of(row)) != 3 for row in rows):
            raise ValueError(value)
        return tuple(tuple(_number(cell, (1e-100, 1e100)) for cell in items_of(row)) for row in rows)
