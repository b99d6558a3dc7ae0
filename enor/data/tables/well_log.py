"""From a well log's curves to layers: which stretch is used, what is repaired, and what Backus averaging says."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from enor.data.tables.backus import TOLERANCE, backus_speed, highest_frequencies, in_blocks
from enor.data.tables.header import Chosen
from enor.data.tables.las import Curves, read_curves
from enor.data.tables.table import LayerTable
from enor.errors import SettingsError
from enor.microscale.bar import Bar
from enor.support.arrays import Array

_BLOCKS = 100  # as many layers as the default bar has, so that it spans the whole stretch
_FEWEST_ROWS, _LONGEST_SPIKE, _LONGEST_STEP = 10, 3, 1.5
_SPEEDS, _DENSITIES = (200, 10_000), (500, 8000)  # beyond those of any rock
_SPIKE_RATIO, _SPIKE_WINDOW = 2.0, 7
_SHORTEST_STUCK, _LONGEST_LIVELY = 30, 2.5  # rows of one value: when a tool is stuck, and on average when not
_ROUND_LENGTHS = np.outer(10.0 ** np.arange(-3, 4), [1, 2, 5]).ravel()


class WellLog(NamedTuple):
    """What the page shows of a log. Depths are in its own unit, and lengths in metres."""

    depth: Array
    depth_unit: str
    speed: Array  # as read, without values that no rock has
    stretch: tuple[float, float]
    block_speed: Array
    backus_speed: float
    lengths: Array  # of running averages
    frequencies: Array  # in Hz, up to which each holds


def read_log(content: bytes, source: str, chosen: Chosen, wanted: tuple[float, float] | None) -> LayerTable:
    curves = read_curves(content, source, chosen)
    depth, unit, notes = curves.depth, curves.depth_unit, curves.notes
    density = np.ones(depth.size) if curves.density is None else curves.density
    spikes = _spikes(curves.speed, _SPEEDS) | (curves.density is not None and _spikes(density, _DENSITIES))
    is_present = np.isfinite(curves.speed * density)
    # The user who names a stretch may know better, and is only told.
    is_present &= ~_stuck(curves, wanted, notes) | (wanted is not None)
    rows = _stretch(curves, is_present & ~_long_runs(spikes), wanted, source)
    good = rows[~spikes[rows]]
    if good.size < _FEWEST_ROWS:
        raise SettingsError(
            f"{source} has fewer than {_FEWEST_ROWS} valid rows in a row, {_where(curves, rows)}."
        )
    slowness, density = (
        np.interp(depth[rows], depth[good], each[good]) for each in (1 / curves.speed, density)
    )
    bar = Bar(np.gradient(depth[rows]) * curves.metres, density / slowness**2, density)

    notes.append(f"The stretch used is {_where(curves, rows)}: {rows.size:,} of the {depth.size:,} rows.")
    if rows.size < depth.size:
        outside = np.ones(depth.size, bool)
        outside[rows] = False
        lacking = int((outside & (~is_present | spikes)).sum())
        why = "bar.depth sets it" if wanted else "It is the longest without a gap"
        notes.append(f"{why}. Of the {outside.sum():,} rows left out, {lacking:,} lack a valid value.")
    if count := rows.size - good.size:
        first = depth[rows[spikes[rows]][0]]
        notes.append(f"Spikes replaced from their neighbours: {count:,} rows, the first at {first:g} {unit}.")
    blocks = in_blocks(bar, _BLOCKS) if rows.size > _BLOCKS else bar
    if blocks is not bar:
        notes.append(f"The rows are Backus-averaged into {_BLOCKS} layers of {bar.length / _BLOCKS:.3g} m.")

    shortest = max(3 * np.median(bar.thickness), bar.length / 600)
    lengths = _ROUND_LENGTHS[(shortest < _ROUND_LENGTHS) & (bar.length / 2 > _ROUND_LENGTHS)][:6]
    whole, *frequencies = highest_frequencies(bar, np.append(np.inf, lengths))
    notes.insert(
        0,
        f"The Backus speed is {backus_speed(bar):,.0f} m/s: one average speed for the whole stretch, "
        f"which holds up to {_hertz(whole)}.",
    )
    if frequencies:
        pairs = ", ".join(f"{m:g} m up to {_hertz(f)}" for m, f in zip(lengths, frequencies, strict=True))
        notes.append(f"Averaging lengths that keep waves within {TOLERANCE:.0%}: {pairs}.")
    log = WellLog(
        depth, unit, np.where(curves.speed <= _SPEEDS[1], curves.speed, np.nan),
        (float(depth[rows[0]]), float(depth[rows[-1]])), np.sqrt(blocks.modulus / blocks.density),
        backus_speed(bar), lengths, np.array(frequencies),
    )  # fmt: skip
    # With no density, that of water stands in: it cancels from all speeds and times.
    scale = 1000.0 if curves.density is None else 1.0
    layers = np.column_stack([blocks.thickness, scale * blocks.modulus, scale * blocks.density])
    rounded = tuple((float(f"{h:.8g}"), float(f"{e:.8g}"), float(f"{rho:.8g}")) for h, e, rho in layers)
    return LayerTable(rounded, ("m", "Pa", "kg/m3"), tuple(notes), log)


def _spikes(values: Array, possible: tuple[float, float]) -> Array:
    """Mark values that no rock has, or that are far from those on both sides."""
    marked, present = np.zeros(values.size, bool), np.isfinite(values)
    own = values[present]
    ratio = own / median_filter(own, _SPIKE_WINDOW, mode="mirror") if own.size else own
    marked[present] = (
        (own < possible[0]) | (own > possible[1]) | (np.abs(np.log(ratio)) > np.log(_SPIKE_RATIO))
    )
    return marked


def _runs(mask: Array, breaks: Array | bool = False) -> tuple[Array, Array]:
    """Return the first and the last row of each unbroken run of True. `breaks[i]` parts row i from the next."""
    is_parted = ~(mask[:-1] & mask[1:]) | breaks
    return np.flatnonzero(mask & np.append(True, is_parted)), np.flatnonzero(
        mask & np.append(is_parted, True)
    )


def _long_runs(spikes: Array) -> Array:
    """Mark spikes that last too long to be repaired, and so count as gaps."""
    starts, ends = _runs(spikes)
    marked, sizes = spikes.copy(), ends + 1 - starts
    marked[spikes] = np.repeat(sizes > _LONGEST_SPIKE, sizes)
    return marked


def _stuck(curves: Curves, wanted: tuple[float, float] | None, notes: list[str]) -> Array:
    """Mark and name long runs of one value. A blocky model has them too, but not among values that keep changing."""
    marked = np.zeros(curves.depth.size, bool)
    inside = True if wanted is None else (wanted[0] <= curves.depth) & (curves.depth <= wanted[1])
    for word, values in (("sonic", curves.speed), ("density", curves.density)):
        if values is None:
            continue
        is_present = np.isfinite(values)
        starts, ends = _runs(is_present, np.diff(values) != 0)
        sizes = ends + 1 - starts
        is_long = sizes >= _SHORTEST_STUCK
        if (~is_long).sum() < _FEWEST_ROWS or sizes[~is_long].mean() > _LONGEST_LIVELY:
            continue
        own = is_present.copy()
        own[is_present] = np.repeat(is_long, sizes)
        if (rows := np.flatnonzero(own & inside)).size:
            fate = "They are left out" if wanted is None else "bar.depth keeps them"
            notes.append(
                f"The {word} curve keeps one value, as a stuck tool does, in {rows.size:,} rows "
                f"{_where(curves, rows)}. {fate}."
            )
        marked |= own
    return marked


def _jumps(depth: Array) -> Array:
    """Mark steps over missing rows. Steps may change or scatter along a log, so each is held against those near it."""
    steps = np.diff(depth)
    if not steps.size:
        return steps > 0
    usual = median_filter(steps, 21, mode="mirror")
    scatter = median_filter(np.abs(steps - usual), 41, mode="mirror")
    return np.asarray(steps > _LONGEST_STEP * (usual + 4 * scatter))


def _stretch(curves: Curves, is_valid: Array, wanted: tuple[float, float] | None, source: str) -> Array:
    depth = curves.depth
    inside = np.ones(depth.size, bool) if wanted is None else (wanted[0] <= depth) & (depth <= wanted[1])
    starts, ends = _runs(is_valid & inside, _jumps(depth))
    if not starts.size:
        within = "" if wanted is None else f" within bar.depth, {wanted[0]:g} to {wanted[1]:g},"
        raise SettingsError(
            f"{source} has no row{within} with a sonic value and a density that a rock could have. "
            f"Its depths are {_where(curves, np.arange(depth.size))}. Check the units too."
        )
    best = (depth[ends] - depth[starts]).argmax()
    longest = np.arange(starts[best], ends[best] + 1)
    if wanted is not None and starts.size > 1:
        raise SettingsError(
            f"{source} has a gap {_where(curves, np.array([ends[0], starts[1]]))}, within bar.depth. "
            f"The longest part without one is {_where(curves, longest)}."
        )
    return longest


def _where(curves: Curves, rows: Array) -> str:
    if not rows.size:
        return "missing"
    return f"from {curves.depth[rows[0]]:g} to {curves.depth[rows[-1]]:g} {curves.depth_unit}"


def _hertz(frequency: float) -> str:
    return f"{float(f'{frequency:.2g}'):,g} Hz"
