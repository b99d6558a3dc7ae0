"""Finding the record, and its two axes, among the arrays of a file."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from enor.data.records.record import Hints, Measurement
from enor.data.sizes import FEWEST_POSITIONS, FEWEST_TIMES, require_size
from enor.data.tables.cells import listed, quoted
from enor.errors import SettingsError
from enor.support.arrays import Array
from enor.text import units

POSITION, TIME = "position", "time"
_NAMES = {
    POSITION: r"x+s?|z|dist(?:ance)?s?|pos(?:ition)?s?|offsets?|depths?|locations?|space|range",
    TIME: r"t+s?|times?(?: ?stamps?)?|zeit",
}
_AXIS = {
    kind: re.compile(
        rf"(?:coord )?(?:{names})(?: ?(?:axis|vec(?:tor)?|coords?|grid|values?))?\b[ ,:/]*(?:in )?(.*)"
    )
    for kind, names in _NAMES.items()
}
_SI, _KEYS = {POSITION: units.LENGTH, TIME: units.TIME}, {POSITION: "dx", TIME: "dt"}
_NO_UNIT = ("", "-", "1", "none", "dimensionless", "a.u.")
_UNEVEN = 0.1  # of a step, which rounding in a text file can reach
_EPOCH_NANOSECONDS = 1e17


class Variable(NamedTuple):
    """An array of a file. Its shape is known before `load` reads it."""

    path: str
    shape: tuple[int, ...]  # without axes of length one
    load: Callable[[], Array]
    unit: str = ""
    dimensions: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def group(self) -> str:
        return self.path.rpartition("/")[0]


def axis_named(name: str) -> tuple[str, str] | None:
    """Return the kind of axis that a name such as `x_mm` or `Time (s)` stands for, and its unit."""
    text = units.folded(name[:80].replace("_", " "))
    for kind, pattern in _AXIS.items():
        if (match := pattern.fullmatch(text)) and (
            not match[1] or match[1][0] in "([" or units.in_si(match[1], _SI[kind])
        ):
            return kind, match[1].strip("()[] ")
    return None


def measurement(
    source: str, variables: Sequence[Variable], hints: Hints, notes: Sequence[str] = ()
) -> Measurement:
    record, notes = _the_record(source, variables, hints.variable), list(notes)
    require_size(source, record.shape)
    axes = {kind: _the_axis(source, kind, record, variables) for kind in (POSITION, TIME)}
    time_first = _is_time_first(source, record, axes, hints, notes)
    times, positions = record.shape if time_first else record.shape[::-1]
    if times < FEWEST_TIMES or positions < FEWEST_POSITIONS:
        raise SettingsError(
            f"{source} is too short: it has {positions:,} positions and {times:,} times, and needs "
            f"at least {FEWEST_POSITIONS} and {FEWEST_TIMES}."
        )
    (dx, x_has_unit), (dt, t_has_unit) = (
        _spacing(source, kind, axes[kind], variables, getattr(hints, _KEYS[kind]), notes) for kind in axes
    )
    if x_has_unit != t_has_unit:
        assumed = "times have no unit, and are taken as seconds" if x_has_unit else (
            "positions have no unit, and are taken as metres"
        )  # fmt: skip
        notes.append(f"The {assumed}.")
    u = np.squeeze(record.load())
    if u.dtype.kind not in "fiu":
        raise SettingsError(
            f"{source}: {quoted(record.name)} holds {u.dtype.name}, and must hold real numbers."
        )
    u = (u if time_first else u.T)[:: int(np.sign(dt)), :: int(np.sign(dx))]
    scales = units.Scales(abs(dx), abs(dt), x_has_unit or t_has_unit)
    notes.insert(
        0,
        f"{quoted(record.name)} is the record: {positions:,} positions, {scales.text(1, 1, 0, 4)} apart, "
        f"at {times:,} times, {scales.text(1, 0, 1, 4)} apart.",
    )
    return Measurement(source, u, *scales, notes)


def _the_record(source: str, variables: Sequence[Variable], wanted: str) -> Variable:
    matrices = [each for each in variables if len(each.shape) == 2]
    if wanted:
        found = [each for each in variables if wanted.strip("/") in (each.path, each.name)]
    else:
        found = [each for each in matrices if not axis_named(each.name)] or matrices
        found = [each for each in found if min(each.shape) >= FEWEST_POSITIONS] or found
    if len(found) == 1 and len(found[0].shape) == 2:
        return found[0]
    if len(found) > 1:
        names = listed([each.path for each in found])
        raise SettingsError(
            f"{source} has several arrays that could be the record: {names}. Set data.variable."
        )
    shapes = listed([f"{each.name} {'×'.join(map(str, each.shape))}".strip() for each in found or variables])
    what = f"no matrix {quoted(wanted)}" if wanted else "no matrix of real numbers"
    raise SettingsError(f"{source} has {what}, over positions and times. It holds {shapes or 'no numbers'}.")


def _the_axis(source: str, kind: str, record: Variable, variables: Sequence[Variable]) -> Variable | None:
    named = [each for each in variables if len(each.shape) == 1 and _kind_of(each) == kind]
    fitting = [each for each in named if each.shape[0] in record.shape]
    if named and not fitting:
        raise SettingsError(
            f"{source}: {quoted(named[0].name)} has {named[0].shape[0]:,} values, but {quoted(record.name)} "
            f"is {record.shape[0]:,} by {record.shape[1]:,}."
        )
    return max(
        fitting, key=lambda each: (each.group == record.group, each.name in record.dimensions), default=None
    )


def _kind_of(axis: Variable) -> str | None:
    if named := axis_named(axis.name):
        return named[0]
    is_coordinate = axis.unit and axis.dimensions == (axis.name,)
    return next((kind for kind, si in _SI.items() if is_coordinate and units.in_si(axis.unit, si)), None)


def _is_time_first(
    source: str, record: Variable, axes: dict[str, Variable | None], hints: Hints, notes: list[str]
) -> bool:
    for place, name in enumerate(record.dimensions):
        if named := axis_named(name):
            return (named[0] == TIME) == (place == 0)
    for kind, axis in axes.items():
        if axis and axis.dimensions and axis.dimensions[0] in record.dimensions:
            return (kind == TIME) == (record.dimensions[0] == axis.dimensions[0])
        if axis and record.shape[0] != record.shape[1]:
            return (kind == TIME) == (axis.shape[0] == record.shape[0])
    if hints.time_axis != "auto":
        return hints.time_axis == "rows"
    if record.shape[0] == record.shape[1]:
        raise SettingsError(
            f"{source} is square, so it is not clear which way time runs. Set data.time_axis."
        )
    notes.append("The longer axis is taken as time; data.time_axis can say otherwise.")
    return record.shape[0] > record.shape[1]


def _spacing(
    source: str, kind: str, axis: Variable | None, variables: Sequence[Variable], given: str, notes: list[str]
) -> tuple[float, bool]:
    """Return the step, which is negative if the axis descends, and whether it is in SI."""
    key, step, unit = _KEYS[kind], None, ""
    if axis is not None:
        values = np.ravel(axis.load())
        step = _even_step(source, kind, axis.name, values)
        unit = axis.unit.partition(" since ")[0] or (axis_named(axis.name) or ("", ""))[1]
        unit = unit or "ns" * bool(kind == TIME and values[0] > _EPOCH_NANOSECONDS)
    elif scalar := next((each for each in variables if not each.shape and each.name.lower() == key), None):
        step, unit = float(np.ravel(scalar.load())[0]), scalar.unit
    if given and (parts := units.split_quantity(given)):
        if step is not None:
            notes.append(f"data.{key} is used in place of the file's own step.")
        step, unit = parts[0] * (-1 if (step or 0) < 0 else 1), parts[1]
    if step is None or not 1e-100 < abs(step) < 1e100:
        example = "0.5mm" if kind == POSITION else "0.1us"
        raise SettingsError(
            f"{source} does not give its {kind}s. Set data.{key} to their spacing, such as {example}."
        )
    if unit.strip().lower() in _NO_UNIT:
        return float(f"{step:.10g}"), False
    if (size := units.in_si(unit, _SI[kind])) is None:
        raise SettingsError(
            f"{source}: {quoted(unit)} is not a unit of {kind}. Set data.{key}, with its unit."
        )
    return float(f"{step * size:.10g}"), True


def _even_step(source: str, kind: str, name: str, values: Array) -> float:
    if values.dtype.kind not in "fiu" or not np.isfinite(values).all():
        raise SettingsError(f"{source}: the {kind}s in {quoted(name)} must all be numbers.")
    # Whole numbers are subtracted first: a float cannot hold a date in nanoseconds.
    exact = values if values.dtype.kind == "f" else values.astype(np.int64)
    offsets = (exact - exact[0]).astype(float)
    step = offsets[-1] / (offsets.size - 1)
    if step == 0 or np.abs(offsets - step * np.arange(offsets.size)).max() > _UNEVEN * abs(step):
        steps = np.diff(offsets)
        worst = int(np.abs(steps - np.median(steps)).argmax())
        raise SettingsError(
            f"{source}: its {kind}s are not evenly spaced. The step after {values[worst]:g} is {steps[worst]:g}, "
            f"and the usual one {np.median(steps):g}. Resample the record, or keep an even part."
        )
    return float(step)
