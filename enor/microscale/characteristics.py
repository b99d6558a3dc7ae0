"""The waves of a layered bar by characteristics, which is quick if every layer is many ticks thick.

The bar is cut into cells that a wave crosses in one tick. The displacement is the sum of a
right-going and a left-going part. Each is stored in its own moving frame, so travelling costs
nothing and only interfaces do work. An interface acts at the nearest cell edge, and its echoes
are shifted in time by what that rounding took away, so the error is of second order in the tick.
"""

import numpy as np

from enor.microscale.bar import Bar
from enor.microscale.loads import Load, Source
from enor.support.arrays import Array
from enor.support.compiling import compiled

_ONE = np.uint64(1)  # unsigned indices spare numba a test for negative ones


def ticks_per_step(bar: Bar, dt: float, ticks_per_layer: int) -> int:
    """Return how many ticks make one output step; a multiple of 10 suits round travel times."""
    # At a high contrast the quickly crossed half of the layers sets the pace.
    ordered = np.sort(bar.travel_time)
    half = (ordered.size + 1) // 2
    wanted = ticks_per_layer * dt / min(ordered.mean(), 2 * ordered[:half].mean())
    return 10 * round(wanted / 10) if wanted > 7 else max(1, round(wanted))


def by_characteristics(bar: Bar, load: Load, x: Array, steps: Array, dt: float, subdivision: int) -> Array:
    """Return the displacement at positions `x` and ascending times `steps * dt`, shape (steps, x)."""
    output_ticks, tick = steps * subdivision, dt / subdivision
    tick_count = int(output_ticks[-1])
    # Rounding the running total keeps the error of each interface below half a tick.
    exact_edges = np.concatenate([[0], np.cumsum(bar.travel_time)]) / tick
    edge_cells = np.rint(exact_edges).astype(np.int64)
    cell_count = int(edge_cells[-1])
    position = np.minimum(np.interp(x, bar.edges, exact_edges), cell_count)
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

    lateness = np.interp(interfaces, edge_cells, 2 * (exact_edges - edge_cells))

    inside = position <= cell_count
    u = np.zeros((output_ticks.size, position.size))
    u[:, inside] = _march(
        left_share, interfaces, lateness, drive, gain, impulse, position[inside], output_ticks
    )
    return u


@compiled(fastmath={"contract"})
def _march(
    left_share: Array,
    interfaces: Array,
    lateness: Array,  # of the echo from each interface to its left, in ticks
    drive: Array,
    gain: Array,
    impulse: Array,
    position: Array,
    output_ticks: Array,
) -> Array:
    """Step through time. At an edge, u = share · (wave from the left) + (2 − share) · (from the right)."""
    cells = left_share.size - 1
    last_tick = output_ticks[-1]
    rightward = np.zeros(cells + last_tick + 2)
    leftward = np.zeros(cells + last_tick + 2)
    last_from_left, last_from_right = np.zeros(interfaces.size), np.zeros(interfaces.size)
    late, early = np.maximum(lateness, 0), np.maximum(-lateness, 0)
    interface_share = left_share[interfaces]
    cell = np.minimum(position.astype(np.int64), cells - 1)
    fraction = position - cell
    u = np.zeros((output_ticks.size, position.size))
    driven = drive.size > 0
    active = 1 if driven else interfaces.size
    # An interface can run ahead for as long as nothing from its neighbours reaches it. That is much quicker.
    longest_stretch = last_tick if driven else 1
    for i in range(1, interfaces.size):
        longest_stretch = min(longest_stretch, max(interfaces[i] - interfaces[i - 1] - 1, 1))
    row = now = 0
    while True:
        shift = last_tick - now + 1
        while row < output_ticks.size and output_ticks[row] == now:
            for node in range(position.size):
                for edge, weight in ((cell[node], 1 - fraction[node]), (cell[node] + 1, fraction[node])):
                    share = left_share[edge]
                    value = share * rightward[edge + shift] + (2 - share) * leftward[edge + now]
                    u[row, node] += weight * (drive[now] if driven and edge == 0 else value)
            row += 1

        if row == output_ticks.size:
            break

        count = min(longest_stretch, output_ticks[row] - now)
        while active < interfaces.size and interfaces[active] < now + count:
            active += 1
        for tick in range(count if driven else 0):
            rightward[shift - tick] = drive[now + tick] - leftward[now + tick]
        for i in range(1 if driven else 0, active):
            right, left = np.uint64(interfaces[i] + shift), np.uint64(interfaces[i] + now)
            share, is_late, is_early = interface_share[i], late[i], early[i]
            last_left, from_left = last_from_left[i], rightward[right]
            last_right, from_right = last_from_right[i], leftward[left]
            for _ in range(count):
                next_left, next_right = rightward[right - _ONE], leftward[left + _ONE]
                left_echo = from_left + is_late * (last_left - from_left) + is_early * (next_left - from_left)
                right_echo = (
                    from_right + is_early * (last_right - from_right) + is_late * (next_right - from_right)
                )
                rightward[right] = share * from_left + (1 - share) * right_echo
                leftward[left] = (2 - share) * from_right + (share - 1) * left_echo
                last_left, from_left, last_right, from_right = from_left, next_left, from_right, next_right
                right, left = right - _ONE, left + _ONE
            last_from_left[i], last_from_right[i] = last_left, last_right

        if now < impulse.size:
            _add_scaled(rightward[shift : shift + cells], gain, impulse[now])
            _add_scaled(leftward[now + 1 : now + 1 + cells], gain, impulse[now])
        now += count
    return u


@compiled(fastmath={"contract"})
def _add_scaled(target: Array, values: Array, factor: float) -> None:
    for i in range(values.size):
        target[i] += factor * values[i]
