"""Filling the holes of a record: single missing values, and dead traces."""

import numpy as np
from scipy.interpolate import CubicSpline

from enor.data.sizes import FEWEST_POSITIONS
from enor.errors import SettingsError
from enor.support.arrays import Array

_MOST_MISSING, _MOST_DEAD, _WIDEST_HOLE = 0.2, 0.15, 4
_LONGEST_DROPOUT = 5  # time steps; a trace with a longer one is rebuilt from its neighbours
_SILENT = 0.1  # of both neighbours' size


def repaired(values: Array, source: str, notes: list[str]) -> Array:
    """Return the record in float32 with a peak of 1, and say in `notes` what was filled or left out."""
    known = np.isfinite(values)
    peak = max(float(values.max(where=known, initial=0)), -float(values.min(where=known, initial=0)))
    if known.mean() < 1 - _MOST_MISSING - _MOST_DEAD:
        raise SettingsError(
            f"{source}: {1 - known.mean():.0%} of its values are missing, which is too many to fill."
        )
    u: Array = np.empty(values.shape, np.float32)
    np.divide(values, peak or 1, out=u, dtype=np.float64, casting="unsafe")

    rows = np.flatnonzero(known.any(axis=1))
    if (cut := len(u) - (rows[-1] + 1 - rows[0])) > 0:
        u, known = u[rows[0] : rows[-1] + 1], known[rows[0] : rows[-1] + 1]
        notes.append(f"Times at the ends that have no values were left out: {cut:,}.")
    dead, filled = np.zeros(u.shape[-1], np.bool_), 0
    for trace in np.flatnonzero(~known.all(axis=0)):
        times, holes = np.flatnonzero(known[:, trace]), ~known[:, trace]
        if holes.mean() > _MOST_MISSING or _longest_run(holes) > _LONGEST_DROPOUT:
            dead[trace], u[:, trace] = True, 0
        else:
            u[holes, trace] = CubicSpline(times, u[times, trace])(np.flatnonzero(holes).clip(*times[[0, -1]]))
            filled += holes.sum()
    if filled:
        notes.append(f"Missing values filled from the times around them: {filled:,}.")

    size = np.ptp(u, axis=0)
    if not size.any():
        cause = "Every trace has a long gap in time." if dead.all() else "Nothing in it moves."
        raise SettingsError(f"{source} holds no usable waves. {cause}")
    dead |= (size == 0) | (size < _SILENT * np.minimum(np.append(0, size[:-1]), np.append(size[1:], 0)))
    live = np.flatnonzero(~dead)
    if (cut := dead.size - (live[-1] + 1 - live[0])) > 0:
        notes.append(f"Traces at the ends that are dead or at rest were left out: {cut:,}.")
    numbers = live[0] + 1 + np.flatnonzero(dead[live[0] : live[-1]])
    u, dead = u[:, live[0] : live[-1] + 1], dead[live[0] : live[-1] + 1]
    if dead.size < FEWEST_POSITIONS or dead.mean() > _MOST_DEAD or _longest_run(dead) > _WIDEST_HOLE:
        raise SettingsError(
            f"{source} has too many dead traces: only {live.size:,} are live, and up to {_longest_run(dead)} "
            f"in a row are missing between them. Up to {_MOST_DEAD:.0%} can be filled, {_WIDEST_HOLE} in a row."
        )
    for trace in np.flatnonzero(dead):
        near = np.sort(sorted(live - live[0], key=lambda other: abs(other - trace))[:8])
        u[:, trace] = u[:, near] @ CubicSpline(near, np.eye(near.size))(trace)
    if numbers.size:
        shown = ", ".join(map(str, numbers[:8])) + ", …" * (numbers.size > 8)
        notes.append(f"Dead traces filled from their neighbours: number {shown}.")
    return u


def _longest_run(mask: Array) -> int:
    return int(np.diff(np.flatnonzero(np.r_[True, ~mask, True])).max()) - 1
