"""A user's own velocity of the bar's end: a table of time and value."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from enor.data.files import open_input, shown_name
from enor.data.numeric_text import read_block
from enor.data.records.axes import TIME, axis_named
from enor.data.tables import MAX_TABLE_BYTES
from enor.data.tables.cells import quoted
from enor.errors import SettingsError
from enor.support.arrays import Array
from enor.text import units

_UNIT = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_NOT_VELOCITY = re.compile(r"disp|accel|force|stress|pressure", re.IGNORECASE)


class Drive(NamedTuple):
    """It is linear between its samples, and zero outside them. The DNS takes it as a load."""

    times: tuple[float, ...]
    values: tuple[float, ...]
    has_time_unit: bool = False
    notes: tuple[str, ...] = ()

    @property
    def pace(self) -> float:
        """The root mean square of its angular frequencies, or half a turn over its length if that is more."""
        durations = np.diff(self.times)
        values = np.array(self.values) / np.abs(self.values).max()
        before, after = values[:-1], values[1:]
        change = ((after - before) ** 2 / durations).sum()
        size = (durations * (before**2 + before * after + after**2) / 3).sum()
        return float(max(np.sqrt(change / size), np.pi / durations.sum()))

    def velocity(self, t: Array) -> Array:
        return np.asarray(np.interp(t, self.times, self.values, left=0, right=0))


def read_drive_file(path: Path) -> Drive:
    with open_input(path, "drive") as file:
        return read_drive(file.read(MAX_TABLE_BYTES + 1), str(path))


def read_drive(content: bytes, name: str) -> Drive:
    """Read two columns of text. Values that have units are converted to SI."""
    source = shown_name(name)
    if len(content) > MAX_TABLE_BYTES:
        raise SettingsError(f"{source} is larger than a drive may be ({MAX_TABLE_BYTES // 10**6} MB).")
    headings, values, *_ = read_block(content, source)
    if headings and not headings[0]:  # pandas' running index
        headings, values = headings[1:], values[:, 1:]
    if values.shape[1] != 2:
        raise SettingsError(f"{source} has {values.shape[1]} columns. A drive has two: time and velocity.")
    if not headings:
        return drive_from(values, source)._replace(
            notes=("The first column is the time, the second the velocity.",)
        )
    if (axis_named(headings[1]) or ("",))[0] == TIME:
        headings, values = headings[::-1], values[:, ::-1]
    if _NOT_VELOCITY.search(headings[1]):
        raise SettingsError(f"{source}: a drive is the end's velocity, and {quoted(headings[1])} is not one.")
    sizes = [_unit_size(source, *each) for each in zip(headings, (units.TIME, units.SPEED), strict=True)]
    note = f"{quoted(headings[0])} is the time, and {quoted(headings[1])} the velocity."
    drive = drive_from(values * [size or 1 for size in sizes], source)
    return drive._replace(has_time_unit=sizes[0] is not None, notes=(note,))


def drive_from(table: Any, source: str = "The drive") -> Drive:
    try:
        values = np.array(table, dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 2 or values.shape[1] != 2 or len(values) < 2 or not np.isfinite(values).all():
        raise SettingsError(f"{source} must have two or more rows, each with a time and a velocity.")
    times, velocity = values[:: 1 if values[-1, 0] > values[0, 0] else -1].T
    if times[0] < 0 or (np.diff(times) <= 0).any():
        raise SettingsError(f"{source} must have times that rise, from zero or later.")
    if not velocity.any():
        raise SettingsError(f"{source} is zero throughout, so nothing would move.")
    return Drive(tuple(times.tolist()), tuple(velocity.tolist()))


def _unit_size(source: str, heading: str, si_unit: str) -> float | None:
    if match := _UNIT.search(heading):
        if (size := units.in_si(match[1], si_unit)) is None and match[1].strip("- "):
            kind = "time" if si_unit == units.TIME else "velocity"
            raise SettingsError(f"{source}: {quoted(match[1])} is not a unit of {kind}.")
        return size
    return units.in_si("".join(re.split(r"[_ /]+(?:in )?", heading, maxsplit=1)[1:]), si_unit)
