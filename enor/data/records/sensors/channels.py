"""From records as they were read to shots on one line of sensors, without their dead and clipped channels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from enor.data.records.record import Measurement
from enor.data.sizes import MOST_SENSORS
from enor.errors import SettingsError
from enor.support.arrays import Array

_MOST_MISSING = 0.05  # of a channel's samples
# A clipped channel has so many samples at its limit, and so many times those of the next level.
_FEWEST_AT_THE_LIMIT, _OVER_THE_NEXT = 5, 3
_NEEDED_BESIDE_CLIPPED = 2
_GOLDEN = (5**0.5 - 1) / 2


class Shot(NamedTuple):
    u: Array  # (times, channels), each with a range of 1
    ranges: Array  # that they had
    sensors: Array  # each channel's place among the line's positions
    source_x: float | None


class Line(NamedTuple):
    positions: Array  # ascending
    shots: list[Shot]
    has_clipped: bool  # whether clipped channels had to stay


def line_of(measurements: Sequence[Measurement], notes: list[str]) -> Line:
    first = measurements[0]
    for each in measurements:
        if each.is_si != first.is_si or abs(each.dt / first.dt - 1) > 1e-4:
            raise SettingsError(
                f"{each.source} has another time step than {first.source}. Records of one run share it."
            )
    positions = np.unique(np.concatenate([each.positions for each in measurements]))
    if positions.size > MOST_SENSORS:
        notes.append(f"Of its {positions.size:,} positions, {MOST_SENSORS} are used.")
        positions = positions[_scattered(positions.size)]
    shots, has_clipped = [], False
    for each in measurements:
        own: list[str] = []
        shot, is_clipped = _shot(each, positions, own)
        notes += [f"{each.source}: {' '.join(own)}"] if own and len(measurements) > 1 else own
        shots.append(shot)
        has_clipped |= is_clipped
    return Line(positions, shots, has_clipped)


def numbered(places: Array) -> str:
    """Name channels or sensors by their numbers, which count from 1."""
    return "number " + ", ".join(map(str, places[:8] + 1)) + (", …" if places.size > 8 else "")


def _shot(record: Measurement, positions: Array, notes: list[str]) -> tuple[Shot, bool]:
    channels = np.flatnonzero(np.isin(record.positions, positions))
    u = record.u[:, channels].astype(float)
    u = u[np.isfinite(u).any(axis=1).cumsum() > 0]
    u = u[np.isfinite(u).any(axis=1)[::-1].cumsum()[::-1] > 0]
    is_dead = np.array([not _filled(trace) for trace in u.T])
    if is_dead.any():
        notes.append(f"Dead channels, or ones with long gaps, are left out: {numbered(channels[is_dead])}.")
    if (live := int((~is_dead).sum())) < 2:
        raise SettingsError(
            f"{record.source} has {live} live sensor{'s' * (live != 1)}, and a speed needs two."
        )
    is_clipped = np.array([not dead and _is_clipped(trace) for dead, trace in zip(is_dead, u.T, strict=True)])
    must_stay = live - is_clipped.sum() < _NEEDED_BESIDE_CLIPPED
    if is_clipped.any():
        fate = "must stay, since too few others are left" if must_stay else "are left out"
        notes.append(f"Clipped channels {fate}: {numbered(channels[is_clipped])}.")
    kept = ~is_dead & (must_stay | ~is_clipped)
    ranges = np.ptp(u[:, kept], axis=0)
    sensors = np.searchsorted(positions, record.positions[channels[kept]])
    return Shot((u[:, kept] - u[0, kept]) / ranges, ranges, sensors, record.source_x), bool(must_stay)


def _filled(trace: Array) -> bool:
    """Fill a trace's few missing values in place, and tell whether it is of use."""
    is_known = np.isfinite(trace)
    if trace.size == 0 or is_known.mean() < 1 - _MOST_MISSING:
        return False
    times = np.arange(trace.size)
    trace[~is_known] = np.interp(times[~is_known], times[is_known], trace[is_known])
    return bool(np.ptp(trace) > 0)


def _is_clipped(trace: Array) -> bool:
    """A coarse converter also repeats its peak value, but the level next to it about as often."""
    for values in (trace, -trace):
        peak = values.max()
        at_limit = values == peak
        is_at_rest = peak - np.median(values) < 0.2 * np.ptp(values) or at_limit[-1]
        next_level = (values == values[~at_limit].max()).sum()
        if not is_at_rest and at_limit.sum() >= max(_FEWEST_AT_THE_LIMIT, _OVER_THE_NEXT * next_level):
            return True
    return False


def _scattered(count: int) -> Array:
    """Pick one of each group of neighbours. Even steps would make short waves look like long ones."""
    edges = np.linspace(0, count, MOST_SENSORS + 1).astype(int)
    return np.asarray(
        edges[:-1] + (np.diff(edges) * (np.arange(MOST_SENSORS) ** 2 * _GOLDEN % 1)).astype(int)
    )
