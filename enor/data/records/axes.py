"""Finding the record, and its two axes, among the arrays of a file."""

import math
import re
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from enor.data.records.overloads import without_overloads
from enor.data.records.record import Hints, Measurement
from enor.data.sampling import evened, is_monotonic
from enor.data.sizes import FEWEST_POSITIONS, FEWEST_TIMES, require_size
from enor.data.tables.cells import listed, quoted
from enor.data.tables.heading_units import unit_in
from enor.errors import SettingsError
from enor.support.arrays import Array
from enor.text import units
from enor.text.scales import Scales

POSITION, TIME, SOURCE = "position", "time", "source"
_NAMES = {
    POSITION: r"x+s?|z|dist(?:ance)?s?|pos(?:ition)?s?|offsets?|depths?|locations?|space|range",
    TIME: r"t+s?|times?(?: ?stamps?)?|zeit",
}
_AXIS = {
    kind: re.compile(
        rf"(?:coord )?(?:{names})(?: ?(?:axis|vec(?:tor)?|coords?|grid|values?))?\b[ ,:/]*(?:in )?(.*)",
        re.IGNORECASE,
    )
    for kind, names in _NAMES.items()
}
_SI, _KEYS = {POSITION: units.LENGTH, TIME: units.TIME}, {POSITION: "dx", TIME: "dt"}
_NO_UNIT = ("", "-", "1", "none", "dimensionless", "a.u.")
_COUNTED = re.compile(
    r"_(px|pix(?:els?)?|points?|samples?|frames?|steps?|idx|ind(?:ex|ices))$", re.IGNORECASE
)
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
    text = units.tidied(name[:80].replace("_", " "))
    for kind, pattern in _AXIS.items():
        if (match := pattern.fullmatch(text)) and (
            not match[1] or match[1][0] in "([" or _is_unit(match[1], kind)
        ):
            return kind, match[1].strip("()[] ")
    return None


def _is_unit(ending: str, kind: str) -> bool:
    """Most single letters, as in `x_f` or `t_d`, are part of a name."""
    return (len(ending) > 1 or ending.lower() in "msh") and units.in_si(ending, _SI[kind]) is not None


def measurement(
    source: str, variables: Sequence[Variable], hints: Hints, notes: Sequence[str] = ()
) -> Measurement:
    """Return the record as its file has it. `placed` then completes its positions."""
    record, notes = _the_record(source, variables, hints.variable), list(notes)
    require_size(source, record.shape)
    variables = _within_reach(record, variables)
    axes = {kind: _the_axis(source, kind, record, variables) for kind in (POSITION, TIME)}
    time_first = _is_time_first(source, record, axes, hints, notes)
    u = np.reshape(record.load(), record.shape)
    if u.dtype.kind not in "fiu":
        raise SettingsError(
            f"{source}: {quoted(record.name)} holds {u.dtype.name}, and must hold real numbers."
        )
    u = without_overloads(u if time_first else u.T, source, notes)
    if len(u) < FEWEST_TIMES:
        raise SettingsError(
            f"{source} is too short: it has {len(u):,} times, and needs at least {FEWEST_TIMES}."
        )
    dt, t_has_unit = _time_step(source, axes[TIME], variables, hints.dt, notes)
    x, source_x, x_has_unit = _positions(source, axes[POSITION], variables, u.shape[1], hints, notes)
    if x is not None and x_has_unit != t_has_unit:
        assumed = "positions have no unit, and are taken as metres"
        notes.append(f"The {'times have no unit, and are taken as seconds' if x_has_unit else assumed}.")
    notes.insert(0, f"{quoted(record.name)} is the record.")
    return Measurement(
        source, u[:: int(np.sign(dt))], math.nan, abs(dt), x_has_unit or t_has_unit, notes, x, source_x
    )


def placed(record: Measurement, hints: Hints) -> Measurement:
    """Apply what the user says of the sensors and the source, and put the sensors in order."""
    source, count, notes = record.source, record.u.shape[1], list(record.notes)
    if count < 2:
        raise SettingsError(
            f"{source} has only one sensor, and a speed needs two. Give the other files with it."
        )
    x, source_x, is_si = record.x, record.source_x, record.is_si
    if hints.positions:
        values, has_unit = _lengths("data.positions", hints.positions)
        if len(values) != count:
            raise SettingsError(f"data.positions has {len(values)} places, but {source} has {count} sensors.")
        notes += ["data.dx has no effect beside data.positions."] if hints.dx else []
        x, is_si = np.array(values), is_si or has_unit
    elif hints.dx and x is None:
        (step,), has_unit = _lengths("data.dx", hints.dx)
        x, is_si = step * np.arange(count), is_si or has_unit
    elif x is None and math.isfinite(record.dx):  # of a stored run
        x = record.positions
    if x is None:
        raise SettingsError(
            f"{source} does not give its positions. Set data.dx to their spacing, such as 0.5mm, or "
            f"data.positions to the places of its {count} sensors, such as 0.3m,1.4m. If you know where the "
            "waves start, set data.source."
        )
    if hints.source:
        places, _ = _lengths("data.source", hints.source)
        if len(places) != 1:
            raise SettingsError("data.source must be one place, such as -10m.")
        source_x = places[0]

    order = np.argsort(x, kind="stable")
    x = np.array([float(f"{place:.12g}") for place in x[order]])
    if not np.diff(x).all():
        place = x[np.diff(x).argmin()]
        raise SettingsError(f"{source} has two sensors at {place:g}. Keep one, or set data.positions.")
    dx = float(f"{(x[-1] - x[0]) / (count - 1):.10g}")
    is_even = np.abs(x - x[0] - dx * np.arange(count)).max() <= _UNEVEN * dx
    scales = Scales(dx, record.dt, is_si)
    apart = f"{scales.text(1, 1, 0, 4)} apart" if is_even else f"over {scales.text(count - 1, 1, 0, 4)}"
    notes[0] = (
        f"{notes[0].removesuffix('.')}: {count:,} positions, {apart}, at {len(record.u):,} times, "
        f"{scales.text(1, 0, 1, 4)} apart."
    )
    if source_x is not None:
        at_source, at_sensor = (scales.text(place / dx, 1, 0, 6) for place in (source_x, x[0]))
        notes.append(f"The source is at {at_source}, and the first sensor at {at_sensor}.")
    u = record.u if (np.diff(order) > 0).all() else record.u[:, order]
    return Measurement(source, u, dx if is_even else math.nan, record.dt, is_si, notes, x, source_x)


def _lengths(key: str, text: str) -> tuple[list[float], bool]:
    try:
        return units.quantities(text, units.LENGTH)
    except ValueError as error:
        raise SettingsError(f"{key}: {error}") from None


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
    raise SettingsError(
        f"{source} has {what}, over the times of two or more sensors. It holds {shapes or 'no numbers'}."
    )


def _within_reach(record: Variable, variables: Sequence[Variable]) -> list[Variable]:
    """Return the arrays that may describe the record, the nearest first. Another record's group has its own."""

    def is_in(path: str, group: str) -> bool:
        return not group or path.startswith(f"{group}/")

    others = {each.group for each in variables if len(each.shape) == 2 and not is_in(record.path, each.group)}
    kept = [each for each in variables if others.isdisjoint(accumulate(each.path.split("/"), "{}/{}".format))]
    return sorted(kept, key=lambda each: (each.group != record.group, not is_in(each.path, record.group)))


def _the_axis(source: str, kind: str, record: Variable, variables: Sequence[Variable]) -> Variable | None:
    named = [each for each in variables if len(each.shape) == 1 and _kind_of(each) == kind]
    fitting = [each for each in named if each.shape[0] in record.shape]
    if named and not fitting:
        raise SettingsError(
            f"{source}: {quoted(named[0].name)} has {named[0].shape[0]:,} values, but {quoted(record.name)} "
            f"is {record.shape[0]:,} by {record.shape[1]:,}."
        )
    step = _scalar(_KEYS[kind], variables)
    if not fitting and not step:
        like = [each for each in variables if _is_named_like(kind, each) and each.shape[0] in record.shape]
        return like[0] if len(like) == 1 and is_monotonic(np.ravel(like[0].load())) else None
    if step and step.group == record.group:
        fitting = [each for each in fitting if each.group == record.group or each.name in record.dimensions]
    return max(
        fitting, key=lambda each: (each.group == record.group, each.name in record.dimensions), default=None
    )


def _is_named_like(kind: str, axis: Variable) -> bool:
    """Tell whether a vector has an axis's name and some other word, as `x_c` and `t_out` do."""
    first, _, rest = axis.name.partition("_")
    return len(axis.shape) == 1 and bool(rest) and axis_named(first) == (kind, "")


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


def _time_step(
    source: str, axis: Variable | None, variables: Sequence[Variable], given: str, notes: list[str]
) -> tuple[float, bool]:
    """Return the step, which is negative if the axis descends, and whether it is in SI."""
    step, unit = None, ""
    if axis is not None:
        values = np.ravel(axis.load())
        if values.dtype.kind == "f" and not _is_even(values) and (even := evened(values)) is not None:
            values = even
            notes.append("The times have too few digits for their steps, and are taken as evenly spaced.")
        step = _even_step(source, TIME, axis.name, values)
        unit = _unit_of(axis) or "ns" * bool(values[0] > _EPOCH_NANOSECONDS)
    elif scalar := _scalar("dt", variables):
        step, unit = float(np.ravel(scalar.load())[0]), scalar.unit
    if given and (parts := units.split_quantity(given)):
        if step is not None:
            notes.append("data.dt is used in place of the file's own step.")
        step, unit = parts[0] * (-1 if (step or 0) < 0 else 1), parts[1]
    if step is None or not 1e-100 < abs(step) < 1e100:
        raise SettingsError(f"{source} does not give its times. Set data.dt to their spacing, such as 0.1us.")
    size = _size_of(source, TIME, unit)
    return float(f"{step * (size or 1):.10g}"), size is not None


def _positions(
    source: str,
    axis: Variable | None,
    variables: Sequence[Variable],
    count: int,
    hints: Hints,
    notes: list[str],
) -> tuple[Array | None, float | None, bool]:
    """Return the file's own positions and source, unless the user gives others, and whether they are in SI."""
    step, origin = _scalar("dx", variables), _scalar(SOURCE, variables) or _scalar("source_x", variables)
    if (hints.positions or hints.dx) and (axis or step):
        key = "positions" if hints.positions else "dx"
        notes.append(f"data.{key} is used in place of the file's own {'positions' if axis else 'step'}.")
    if hints.positions or not (axis or step):
        return None, None, False
    x = (
        np.ravel(axis.load())
        if axis
        else np.arange(count) * float(np.ravel(step.load())[0])
        if step
        else None
    )
    assert x is not None
    if x.dtype.kind not in "fiu" or not (np.abs(x) < 1e100).all():
        raise SettingsError(f"{source}: its positions must all be numbers.")
    if hints.dx:
        (spacing,), has_unit = _lengths("data.dx", hints.dx)
        return spacing * np.arange(count)[:: -1 if x[-1] < x[0] else 1], None, has_unit
    size = _size_of(source, POSITION, _unit_of(axis) if axis else step.unit if step else "")
    source_x = None
    if origin:
        own_size = _size_of(source, POSITION, origin.unit) or size or 1
        source_x = float(np.ravel(origin.load())[0]) * own_size
    return x.astype(float) * (size or 1), source_x, size is not None


def _scalar(name: str, variables: Sequence[Variable]) -> Variable | None:
    return next((each for each in variables if not each.shape and each.name.lower() == name), None)


def _unit_of(axis: Variable) -> str:
    if unit := axis.unit.partition(" since ")[0] or (axis_named(axis.name) or ("", ""))[1]:
        return unit
    counted = _COUNTED.search(axis.name)
    spelt = (unit_in(axis.name, _SI[kind]) for kind in _SI if _is_named_like(kind, axis))
    return counted[1] if counted else next((each.spelling for each in spelt if each), "")


def _size_of(source: str, kind: str, unit: str) -> float | None:
    """Return a unit's size in SI, or None if there is no unit."""
    if unit.strip().lower() in _NO_UNIT:
        return None
    if (size := units.in_si(unit, _SI[kind])) is None:
        why = ": it counts, and has no known size" if _COUNTED.search(f"_{unit}") else ""
        raise SettingsError(
            f"{source}: {quoted(unit)} is not a unit of {kind}{why}. Set data.{_KEYS[kind]}, with its unit."
        )
    return size


def _is_even(values: Array) -> bool:
    even, step = np.linspace(values[0], values[-1], values.size, retstep=True)
    return bool(step and np.abs(values - even).max() <= _UNEVEN * abs(step))


def _even_step(source: str, kind: str, name: str, values: Array) -> float:
    if values.dtype.kind not in "fiu" or not np.isfinite(values).all():
        raise SettingsError(f"{source}: the {kind}s in {quoted(name)} must all be numbers.")
    # Whole numbers are subtracted first: a float cannot hold a date in nanoseconds.
    exact = values if values.dtype.kind == "f" else values.astype(np.int64)
    offsets = (exact - exact[0]).astype(float)
    step = offsets[-1] / (offsets.size - 1)
    if not _is_even(offsets):
        steps = np.diff(offsets)
        worst = int(np.abs(steps - np.median(steps)).argmax())
        raise SettingsError(
            f"{source}: its {kind}s are not evenly spaced. The step after {values[worst]:g} is {steps[worst]:g}, "
            f"and the usual one {np.median(steps):g}. Resample the record, or keep an even part."
        )
    return float(step)
