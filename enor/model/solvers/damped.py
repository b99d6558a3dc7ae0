"""The compiled solves with damping, which take every time step.

A step is velocity Verlet, with the damping applied to the velocity half-way through its change:

    a = A u + force,    v += a + G (v + a/2),    u += v.

It is of second order in the time step. Verlet's own energy falls in each step, if G is not negative.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from enor.model.solvers.single_step import finish_moments
from enor.model.solvers.vector_code import Tile, address, copy_rows, multiply_block
from enor.support.arrays import Array
from enor.support.compiling import compiled

_FAINT = 1e-9  # of a collar whose peak is 1


@cache
def damped_solve(tile: Tile) -> Callable[..., None]:
    """Compile the ensemble's solve. It takes what `single_step_solve` does, and the packed damping."""
    lanes, block = tile

    @compiled(fastmath={"contract", "reassoc"}, error_model="numpy")
    def solve(
        packed: Array,
        damping: Array,
        work: Array,  # scratch, (2, rows, lanes)
        data: Array,
        force: Array,
        pulse: Array,
        state: Array,  # scratch, (members, 3, rows, lanes), of which u and v are the first two
        sums: Array,
        nodes: int,
        gamma: float,
        slot_of_step: Array,
        kept: Array,
        loss: Array,
    ) -> None:
        members, blocks = packed.shape[:2]
        bonds = (packed.shape[2] - block) // 2
        steps, chunk, end = data.shape[0], sums.shape[1], nodes - bonds
        change, midway = work[0], work[1]
        for member in range(members):
            copy_rows(data[1], state[member, 0])
            _combine(data[1], -1, data[0], state[member, 1], 1)

        for first in range(2, steps, chunk):
            last = min(first + chunk, steps)
            for member in range(members):
                u, v = state[member, 0], state[member, 1]
                for step in range(first, last):
                    for index in range(blocks):
                        places = _places(packed[member], index, u, force, change)
                        multiply_block(lanes, block, bonds, pulse[step - 1], places)
                    _combine(v[bonds:end], 0.5, change[bonds:end], midway[bonds:end], 1)
                    _combine(data[step, :bonds], -1, data[step - 2, :bonds], midway[:bonds], 0.5)
                    _combine(data[step, end:], -1, data[step - 2, end:], midway[end:], 0.5)
                    for index in range(blocks):
                        places = _places(damping[member], index, midway, change, change)
                        multiply_block(lanes, block, bonds, data.dtype.type(1), places)
                    _move(u[bonds:end], v[bonds:end], change[bonds:end])
                    copy_rows(data[step, :bonds], u[:bonds])
                    copy_rows(data[step, end:], u[end:])
                    total, squares = sums[0, step - first], sums[1, step - first]
                    _add_errors(u[bonds:end], data[step, bonds:end], total[bonds:end], squares[bonds:end])

            for step in range(first, last):
                mean, deviation = sums[0, step - first], sums[1, step - first]
                finish_moments(mean[bonds:end], deviation[bonds:end], members, gamma, loss)
                if slot_of_step[step] >= 0:
                    copy_rows(mean[bonds:end], kept[0, slot_of_step[step]])
                    copy_rows(deviation[bonds:end], kept[1, slot_of_step[step]])
                mean[:] = 0
                deviation[:] = 0

    return solve


@cache
def damped_driven_solve(tile: Tile) -> Callable[..., None]:
    """Compile the solve of a bar at rest that is driven through its left collar, in float32."""
    lanes, block = tile

    @compiled(fastmath={"contract", "reassoc"}, error_model="numpy")
    def solve(
        packed: Array, damping: Array, collar: Array, work: Array, nodes: int, steps: Array, out: Array
    ) -> None:
        """`collar` has shape (steps, bonds, lanes), and `work` is four sheets of zeros. `out` gets u at `steps`."""
        bonds, loads = collar.shape[1], out.shape[2]
        u, v, change, midway = work[0], work[1], work[2], work[3]
        reach, slot = bonds, np.searchsorted(steps, 2)  # beyond `reach` the bar is still at rest
        for step in range(2, steps[-1] + 1):
            copy_rows(collar[step - 1], u[:bonds])
            stop = min(reach + bonds, nodes - bonds)
            blocks = (stop - bonds + block - 1) // block
            for index in range(blocks):
                multiply_block(lanes, block, bonds, np.float32(0), _places(packed, index, u, change, change))
            _combine(v[bonds:stop], 0.5, change[bonds:stop], midway[bonds:stop], 1)
            _combine(collar[step], -1, collar[step - 2], midway[:bonds], 0.5)
            for index in range(blocks):
                multiply_block(
                    lanes, block, bonds, np.float32(1), _places(damping, index, midway, change, change)
                )
            _move(u[bonds:stop], v[bonds:stop], change[bonds:stop])
            # Cutting the faint front keeps the work small, and denormal numbers away.
            front = stop
            while front > reach and _is_faint(u[front - 1]):
                front -= 1
            reach = front
            u[reach:stop] = 0
            v[reach:stop] = 0
            if step == steps[slot]:
                for node in range(bonds, reach):
                    for load in range(loads):
                        out[slot, node - bonds, load] = u[node, load]
                slot += 1

    return solve


@compiled(inline="always")
def _places(packed: Array, index: int, u: Array, force: Array, out: Array) -> tuple[int, int, int, int]:
    """Return the addresses of one block, as `multiply_block` takes them."""
    block = packed.shape[2]
    at = ((packed.shape[1] - block) // 2 + index * block) * u.strides[0]
    return (
        address(packed) + index * packed.strides[0],
        address(u) + at,
        address(force) + at,
        address(out) + at,
    )


@compiled(fastmath={"contract"})
def _combine(first: Array, factor: float, second: Array, out: Array, scale: float) -> None:
    """Set out = scale · (first + factor · second)."""
    flat_first, flat_second, flat_out = first.reshape(-1), second.reshape(-1), out.reshape(-1)
    real = out.dtype.type
    for i in range(flat_out.size):
        flat_out[i] = real(scale) * (flat_first[i] + real(factor) * flat_second[i])


@compiled()
def _move(u: Array, v: Array, change: Array) -> None:
    flat_u, flat_v, flat_change = u.reshape(-1), v.reshape(-1), change.reshape(-1)
    for i in range(flat_u.size):
        flat_v[i] += flat_change[i]
        flat_u[i] += flat_v[i]


@compiled(fastmath={"contract"})
def _add_errors(u: Array, data: Array, total: Array, squares: Array) -> None:
    flat_u, flat_data, flat_total, flat_squares = (
        u.reshape(-1),
        data.reshape(-1),
        total.reshape(-1),
        squares.reshape(-1),
    )
    for i in range(flat_u.size):
        error = flat_u[i] - flat_data[i]
        flat_total[i] += error
        flat_squares[i] += error * error


@compiled(inline="always")
def _is_faint(row: Array) -> bool:
    loudest = 0.0
    for value in row:
        loudest = max(loudest, abs(value))
    return loudest < _FAINT
