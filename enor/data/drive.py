"""A user's own velocity of the bar's end: a table of time and value."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from enor.data.drive_columns import drive_columns, heading
from enor.data.drive_units import time_unit, velocity_unit
from enor.data.files import open_input, shown_name
from enor.data.numeric_text import Block, read_block
from enor.data.sampling import evened
from enor.data.tables import MAX_TABLE_BYTES
from enor.data.tables.cells import listed, quoted
from enor.data.tables.heading_units import Unit
from enor.errors import SettingsError
from enor.support.arrays import Array

# The waves are kept in float32, which must hold these times a duration or an impedance.
_SMALLEST, _LARGEST = 1e-20, 1e20
_ROWS = "two or more rows, each with a time and a velocity"


class Drive(NamedTuple):
    """It is linear between its samples, and zero outside them. The DNS takes it as a load.

    Its times keep the file's own clock, so they may start below zero or far above it. What had a unit is in SI.
    """

    times: tuple[float, ...]
    values: tuple[float, ...]
    has_time_unit: bool = False
    notes: tuple[str, ...] = ()
    has_value_unit: bool = False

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


def read_drive_file(path: Path, *, column: str | None = None, sensitivity: str | None = None) -> Drive:
    with open_input(path, "drive") as file:
        return read_drive(file.read(MAX_TABLE_BYTES + 1), str(path), column=column, sensitivity=sensitivity)


@np.errstate(all="ignore")  # values that are infinite or too large are refused by their line
def read_drive(
    content: bytes, name: str, *, column: str | None = None, sensitivity: str | None = None
) -> Drive:
    """Read a time and a signal from text. `name` is only for the messages.

    `column` picks the signal by its heading or its number. `sensitivity`, as in `125mm/s/V`, makes it a velocity.
    """
    source = shown_name(name)
    if len(content) > MAX_TABLE_BYTES:
        raise SettingsError(f"{source} is larger than a drive may be ({MAX_TABLE_BYTES // 10**6} MB).")
    block = read_block(content, source, "Save the drive as CSV.")
    time, signal = drive_columns(source, block, column and column.strip())
    notes: list[str] = []
    seconds = Unit("s", 1) if time is None else time_unit(source, heading(block, time))
    speed = velocity_unit(
        source, heading(block, signal), block.unit, sensitivity and sensitivity.strip(), notes
    )
    times = np.arange(len(block.values)) * (block.step or 1) if time is None else block.values[:, time]
    values = block.values[:, signal]

    def where(row: int) -> str:
        return f"{source}, line {block.lines[row]}"

    _require_numbers(times, values, where)
    # Steps that are drawn with two rows at each time look like rounded times, but never change between times.
    if np.diff(values)[np.diff(times) != 0].any() and (even := evened(times)) is not None:
        times = even
        notes.append("The times have too few digits for their steps, and are taken as evenly spaced.")
    if others := [place for place in range(len(block.columns)) if place not in (time, signal)]:
        names = [heading(block, place) or f"number {block.columns[place]}" for place in others]
        notes.append(f"Ignored columns: {listed(names)}.")
    of_time = (
        f"The rows are {block.step:g} s apart, as the file states."
        if time is None
        else _note(block, time, "time", seconds)
    )
    drive = _checked(
        times * (seconds.size if seconds else 1), values * (speed.size if speed else 1), source, where
    )
    return drive._replace(
        has_time_unit=seconds is not None,
        has_value_unit=speed is not None,
        notes=(of_time, _note(block, signal, "velocity", speed), *notes),
    )


def drive_from(table: Any, source: str = "The drive") -> Drive:
    try:
        values = np.array(table, dtype=float)
    except (TypeError, ValueError, OverflowError):
        values = np.empty(0)
    if values.ndim != 2 or values.shape[1] != 2:
        raise SettingsError(f"{source} must have {_ROWS}.")

    def where(row: int) -> str:
        return f"{source}, row {row + 1}"

    _require_numbers(values[:, 0], values[:, 1], where)
    return _checked(values[:, 0], values[:, 1], source, where)


def _require_numbers(times: Array, values: Array, where: Callable[[int], str]) -> None:
    for name, numbers in (("time", times), ("velocity", values)):
        if (bad := np.flatnonzero(~np.isfinite(numbers))).size:
            raise SettingsError(f"{where(bad[0])}: the {name} is missing or infinite. A drive needs {_ROWS}.")
        if (bad := np.flatnonzero(np.abs(numbers) > _LARGEST)).size:
            raise SettingsError(
                f"{where(bad[0])}: the {name} is {numbers[bad[0]]:g}, and may be at most {_LARGEST:g} in size. "
                "Check its unit, and whether an instrument marked an overload so."
            )


def _checked(times: Array, values: Array, source: str, where: Callable[[int], str]) -> Drive:
    if times.size < 2:
        raise SettingsError(f"{source} must have {_ROWS}.")
    order = 1 if times[-1] >= times[0] else -1
    if (bad := np.flatnonzero(order * np.diff(times) < _SMALLEST**2)).size:
        raise SettingsError(
            f"{where(bad[0] + 1)}: the time does not move on from the row before. A drive needs times that rise."
        )
    if not (peak := np.abs(values).max()):
        raise SettingsError(f"{source} is zero throughout, so nothing would move.")
    if not _SMALLEST <= peak <= _LARGEST:
        raise SettingsError(
            f"{source}: its largest velocity is {peak:g}, and must be from {_SMALLEST:g} to {_LARGEST:g}. "
            "Check its unit."
        )
    return Drive(tuple(times[::order].tolist()), tuple(values[::order].tolist()))


def _note(block: Block, place: int, quantity: str, unit: Unit | None) -> str:
    name = quoted(text) if (text := heading(block, place)) else f"Column {block.columns[place]}"
    return f"{name} is the {quantity}, {f'in {unit.spelling}' if unit else 'with no unit'}."
