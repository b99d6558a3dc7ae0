"""A record in a text file: wide, long, or a bare matrix."""

import re
from functools import partial

import numpy as np

from enor.data.numeric_text import Block
from enor.data.records.axes import POSITION, TIME, Variable, axis_named
from enor.data.records.record import Hints
from enor.data.sampling import is_index
from enor.data.sizes import FEWEST_POSITIONS, FEWEST_TIMES, require_size
from enor.data.tables.cells import listed
from enor.data.tables.heading_units import BRACKETED
from enor.errors import SettingsError
from enor.support.arrays import Array
from enor.text import units

_NUMBER = r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?"
# 0.5, 0.5 mm, x=0.5mm or u(x=0.5); but not ch1 or x1, which count the sensors.
_PLACE = re.compile(
    rf"(?:\D*[=@] ?|(?:x|z|t|pos|position)(?:[ _:]|(?=\d+\.)))?({_NUMBER}) ?[(\[]?([^\W\d]*)[)\]]*", re.I
)
_OTHER = {POSITION: TIME, TIME: POSITION}


def text_variables(block: Block, source: str, hints: Hints) -> list[Variable]:
    if block.values.shape[1] < FEWEST_POSITIONS and (columns := _long_columns(block)):
        return _from_long(block, source, columns, hints.variable)
    block = _with_time_first(block)
    if block.headings and axis_named(block.headings[0]):
        _require_filled(block, source, [0])
    found = _channels(block) if block.values.shape[1] < FEWEST_TIMES else _wide(block, hints.time_axis)
    return [*found, _variable("dt", np.array(block.step), "s")] if block.step else found


def _with_time_first(block: Block) -> Block:
    """Move a wide table's one column of times to the front, from the end."""
    kinds = [(axis_named(heading) or ("",))[0] for heading in block.headings[:1] + block.headings[-1:]]
    if kinds != ["", TIME] or len(block.headings) < FEWEST_TIMES:
        return block
    return block._replace(
        headings=block.headings[-1:] + block.headings[:-1],
        values=np.roll(block.values, 1, axis=1),
        columns=block.columns[-1:] + block.columns[:-1],
    )


def _require_filled(block: Block, source: str, axes: list[int]) -> None:
    if (gaps := np.argwhere(~np.isfinite(block.values[:, axes]))).size:
        row, place = gaps[0]
        raise SettingsError(
            f"{source}, line {block.lines[row]}, column {block.columns[axes[place]]}: "
            "the position or the time is missing."
        )


def _channels(block: Block) -> list[Variable]:
    """Read a column for each sensor. Columns are then too few to be the times."""
    headings, values, notes = block.headings or [""] * block.values.shape[1], block.values, block.notes
    if is_index(headings[0], values[:, 0]) and (block.headings or block.step):
        notes.append("The first column counts the rows, and is left out.")
        headings, values = headings[1:], values[:, 1:]
    elif is_index(headings[-1], values[:, -1]) and (block.headings or block.step):
        notes.append("The last column counts the rows, and is left out.")
        headings, values = headings[:-1], values[:, :-1]
    named = (i for i, heading in enumerate(headings) if (axis_named(heading) or ("",))[0] == TIME)
    column, found = next(named, 0 if _is_axis(values[:, 0]) else None), []
    if column is not None:
        found.append(_variable(TIME, values[:, column], _unit_of_time(headings[column])))
        if not axis_named(headings[column]):
            notes.append("The first column is taken as the time.")
        if block.step and not found[0].unit:
            found = []  # the stated step has a unit
    others = [i for i in range(len(headings)) if i != column]
    if (places := _places([headings[i] for i in others])) and (places[1] or not _is_count(places[0])):
        found.append(_variable(POSITION, *places))
    return [_variable("values", values[:, others], "", (TIME, POSITION)), *found]


def _unit_of_time(heading: str) -> str:
    if (named := axis_named(heading)) and named[0] == TIME:
        return named[1]
    bracketed = (each.strip("()[]") for each in BRACKETED.findall(heading))
    return next((unit for unit in bracketed if units.in_si(unit, units.TIME)), "")


def _wide(block: Block, time_axis: str) -> list[Variable]:
    headings, values = block.headings, block.values
    if (
        len(headings) > 2
        and is_index(headings[0], values[:, 0])
        and (axis_named(headings[1]) or not _places(headings[1:]) or _is_axis(values[:, 1]))
    ):
        block.notes.append("The first column counts the rows, and is left out.")
        headings, values = headings[1:], values[:, 1:]
    if _are_counted(headings):
        headings = []
        if not _is_axis(values[:, 0]):
            return [_variable("values", values)]
    # The corner may name both axes, as in "time (s) \ x (mm)".
    first, *second = map(
        axis_named, re.split(r"\s*\\\s*|\s+/\s+|(?<=[)\]])/", headings[0] if headings else "")
    )
    if first is None and not _is_axis(values[1:, 0]):
        places = _places(headings)
        return [_variable("values", values), *([_variable(POSITION, *places)] if places else [])]
    places = _places(headings[1:])
    if not headings and _is_axis(values[0, 1:]):
        places, values = (values[0, 1:], ""), values[1:]
    kind, unit = first or (TIME, "")
    if (
        first is None
        and headings
        and (named := axis_named("t " + "".join(BRACKETED.findall(headings[0])[:1])))
    ):
        unit = named[1]
    if first is None and time_axis != "auto":
        kind = TIME if time_axis == "rows" else POSITION
    elif first is None and places and values.shape[1] > values.shape[0]:
        kind = POSITION
    if first is None:
        block.notes.append(f"The first column is taken as the {kind}; a heading can say otherwise.")
    found = [
        _variable("values", values[:, 1:], "", (kind, _OTHER[kind])),
        _variable(kind, values[:, 0], unit),
    ]
    if places:
        found.append(
            _variable(_OTHER[kind], places[0], places[1] or next((each[1] for each in second if each), ""))
        )
    return found


def _variable(name: str, values: Array, unit: str = "", dimensions: tuple[str, ...] = ()) -> Variable:
    return Variable(name, values.shape, partial(np.asarray, values), unit, dimensions)


def _is_axis(values: Array) -> bool:
    steps = np.diff(values)
    return steps.size > 1 and bool(
        np.mean(np.abs(steps - np.median(steps)) < 0.3 * abs(np.median(steps))) > 0.9
    )


def _is_count(values: Array) -> bool:
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _are_counted(headings: list[str]) -> bool:
    """Tell whether headings only number the columns."""
    return bool(headings) and all(map(str.isdecimal, headings)) and _is_count(np.array(headings, float))


def _places(headings: list[str]) -> tuple[Array, str] | None:
    matches = [match for heading in headings if (match := _PLACE.fullmatch(heading[:80]))]
    if not headings or len(matches) < len(headings) or len({match[2] for match in matches}) > 1:
        return None
    return np.array([float(match[1].replace(",", ".")) for match in matches]), matches[0][2]


def _long_columns(block: Block) -> dict[str, tuple[int, str]] | None:
    """Return the column and the unit of each axis, if the table has a row for each sample."""
    named = [(i, axis) for i, heading in enumerate(block.headings) if (axis := axis_named(heading))]
    columns = {kind: (i, unit) for i, (kind, unit) in reversed(named)}
    if not block.headings and block.values.shape[1] == 3:
        columns = {POSITION: (0, ""), TIME: (1, "")}
    if len(columns) < 2 or len(named) > 3:
        return None
    # In a row for each sample, the times come again for every position.
    if 2 * max(np.unique(block.values[:, i]).size for i, _ in columns.values()) > len(block.values):
        return None
    if not block.headings:
        block.notes.append("The columns are taken as position, time and value; headings can say otherwise.")
    return columns


def _from_long(block: Block, source: str, columns: dict[str, tuple[int, str]], wanted: str) -> list[Variable]:
    values, axes = block.values, [columns[kind][0] for kind in (TIME, POSITION)]
    headings = block.headings or [POSITION, TIME, "values"]
    _require_filled(block, source, axes)
    (times, rows), (positions, places) = (np.unique(values[:, i], return_inverse=True) for i in axes)
    require_size(source, (times.size, positions.size))
    if np.unique(rows * positions.size + places).size < rows.size:
        raise SettingsError(f"{source} has two rows for one position and time. Keep one record in a file.")
    others = [
        i for i, heading in enumerate(headings) if i not in axes and heading and not _is_axis(values[:, i])
    ]
    if not others:
        raise SettingsError(f"{source} has no column of values among {listed(headings)}.")

    def matrix(column: int) -> Array:
        u = np.full((times.size, positions.size), np.nan)
        u[rows, places] = values[:, column]
        return u

    def name(heading: str) -> str:
        return wanted if wanted and heading.startswith(f"{wanted} ") else heading.replace("/", "∕")

    shape = times.size, positions.size
    return [
        *(Variable(name(headings[i]), shape, partial(matrix, i), "", (TIME, POSITION)) for i in others),
        _variable(TIME, times, columns[TIME][1]),
        _variable(POSITION, positions, columns[POSITION][1]),
    ]
