"""Direct numerical simulation (DNS) of the layered bar by characteristics.

The bar is cut into cells that a wave crosses in one tick. The displacement is the sum of a
right-going and a left-going part. Each is stored in its own moving frame, so travelling costs
nothing and only interfaces do work. The one approximation that matters is that interfaces move to
the nearest cell edge.
"""

import numba
import numpy as np

from enor.arrays import Array
from enor.microscale.bar import Bar
from enor.microscale.loads import Load, Source

# Ticks that a wave needs to cross a typical layer. Rounding errors pile up with distance, so
# driven waves get more; a source does work in every cell, so it gets fewer.
_TICKS_PER_LAYER_DRIVEN = 600
_TICKS_PER_LAYER_SOURCE = 150


def ticks_per_step(bar: Bar, load: Load, dt: float) -> int:
    """How many ticks make one output step; a multiple of 10 suits round travel times."""
    wanted = _TICKS_PER_LAYER_SOURCE if isinstance(load, Source) else _TICKS_PER_LAYER_DRIVEN
    # At a high contrast the quickly crossed half of the layers sets the pace.
    ordered = np.sort(bar.travel_time)
    half = (ordered.size + 1) // 2
    typical = min(ordered.mean(), 2 * ordered[:half].mean())
    return 10 * max(1, round(wanted * dt / typical / 10))


def simulate(bar: Bar, load: Load, x: Array, steps: Array, dt: float) -> Array:
    """Displacement at the positions `x` and the ascending times `steps * dt`, shape (steps, x)."""
    subdivision = ticks_per_step(bar, load, dt)
    tick = dt / subdivision
    output_ticks = np.asarray(steps, dtype=np.int64) * subdivision
    tick_count = int(output_ticks[-1])
    # Rounding the running total keeps the error of each interface below half a tick.
    edge_cells = np.rint(np.concatenate([[0], np.cumsum(bar.travel_time)]) / tick).astype(np.int64)
    cell_count = int(edge_cells[-1])
    position = np.interp(x, bar.edges, edge_cells)
    midtick_times = (np.arange(tick_count) + 0.5) * tick

    drive = gain = impulse = np.empty(0)
    if isinstance(load, Source):
        centres = np.interp(np.arange(cell_count) + 0.5, edge_cells, bar.edges)
        density = np.repeat(bar.density, np.diff(edge_cells))
        gain = tick * load.profile(centres) / (2 * density)
        pulse = load.pulse(midtick_times)
        impulse = tick * (np.cumsum(pulse) - pulse / 2)
    else:
        drive = np.concatenate([[0], tick * np.cumsum(load.velocity(midtick_times))])
        # Nothing beyond the wave's reach moves, and no echo from beyond this cut returns in time.
        reached = position[position <= tick_count]
        farthest = int(reached.max()) if reached.size else 0
        cell_count = min(cell_count, (tick_count + farthest) // 2 + 3)

    impedance = np.repeat(bar.impedance, np.diff(np.minimum(edge_cells, cell_count)))
    # Zero impedance outside the bar makes both ends stress-free.
    before, after = np.append(0.0, impedance), np.append(impedance, 0.0)
    left_share = 2 * before / (before + after)
    interfaces = np.flatnonzero(before != after)

    inside = position <= cell_count
    u = np.zeros((output_ticks.size, position.size))
    u[:, inside] = _march(
        left_share, interfaces, drive, gain, impulse, position[inside], output_ticks
    )
    return u


@numba.njit(cache=True, nogil=True)
def _march(
    left_share: Array,
    interfaces: Array,
    drive: Array,
    gain: Array,
    impulse: Array,
    position: Array,
    output_ticks: Array,
) -> Array:
    """At an edge, u = share · (arriving from the left) + (2 − share) · (arriving from the right)."""
    cells = left_share.size - 1
    last_tick = output_ticks[-1]
    rightward = np.zeros(cells + last_tick + 1)
    leftward = np.zeros(cells + last_tick + 1)
    interface_share = left_share[interfaces]
    cell = np.minimum(position.astype(np.int64), cells - 1)
    fraction = position - cell
    u = np.zeros((output_ticks.size, position.size))
    driven = drive.size > 0
    active = 1 if driven else interfaces.size
    row = 0
    for now in range(last_tick + 1):
        shift = last_tick - now
        while row < output_ticks.size and output_ticks[row] == now:
            for node in range(position.size):
                for edge, weight in (
                    (cell[node], 1 - fraction[node]),
                    (cell[node] + 1, fraction[node]),
                ):
                    share = left_share[edge]
                    value = share * rightward[edge + shift] + (2 - share) * leftward[edge + now]
                    u[row, node] += weight * (drive[now] if driven and edge == 0 else value)
            row += 1

        while active < interfaces.size and interfaces[active] <= now:
            active += 1
        if driven:
            rightward[shift] = drive[now] - leftward[now]
        for i in range(1 if driven else 0, active):
            edge, share = interfaces[i], interface_share[i]
            from_left, from_right = rightward[edge + shift], leftward[edge + now]
            value = share * from_left + (2 - share) * from_right
            rightward[edge + shift] = value - from_right
            leftward[edge + now] = value - from_left

        if now < impulse.size:
            _add_scaled(rightward[shift : shift + cells], gain, impulse[now])
            _add_scaled(leftward[now + 1 : now + 1 + cells], gain, impulse[now])
    return u


@numba.njit(cache=True, nogil=True, fastmath={"contract"})
def _add_scaled(target: Array, values: Array, factor: float) -> None:
    for i in range(values.size):
        target[i] += factor * values[i]
