"""The compiled ensemble solve that takes every time step."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba.core import cgutils, types
from numba.extending import intrinsic

from enor.model.solvers.vector_code import Tile, VectorCode, address, copy_rows
from enor.support.arrays import Array
from enor.support.compiling import compiled


@intrinsic(prefer_literal=True)
def _advance_block(
    typing_context: Any, lanes: Any, nodes: Any, bonds: Any, pulse: Any, addresses: Any
) -> Any:
    """Set v += A u + pulse · force and u_next = u + v; add u_next − data and its square to the sums.

    `addresses` point at the block's packed weights and at its first node in each other array.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        code = VectorCode(builder, context.get_value_type(pulse), lanes.literal_value)
        packed, *sheets = cgutils.unpack_tuple(builder, args[4])
        u, u_next, velocity, force, data, total, squares = map(code.rows, sheets)
        rows = code.product(code.numbers(packed), u, args[2], args[3], force, nodes.literal_value)
        for node, acceleration in enumerate(rows):
            increment = builder.fadd(code.load(velocity, node), acceleration)
            moved = builder.fadd(code.load(u, node), increment)
            error = builder.fsub(moved, code.load(data, node))
            code.store(velocity, node, increment)
            code.store(u_next, node, moved)
            code.store(total, node, builder.fadd(code.load(total, node), error))
            code.store(squares, node, code.multiply_add(error, error, code.load(squares, node)))
        return context.get_dummy_value()

    return types.void(lanes, nodes, bonds, pulse, addresses), generate


@cache
def single_step_solve(tile: Tile) -> Callable[..., None]:
    """Compile the solve, with the tile's shape as constants."""
    lanes, block = tile

    @compiled(fastmath={"contract", "reassoc"}, error_model="numpy")
    def solve(
        packed: Array,  # (members, blocks, window, block)
        data: Array,  # (steps, rows, lanes)
        force: Array,  # (rows, lanes)
        pulse: Array,  # (steps,)
        state: Array,  # scratch, (members, 3, rows, lanes): u at even and odd steps, and v
        sums: Array,  # scratch, (2, chunk, rows, lanes), all zero on entry and on exit
        nodes: int,
        gamma: float,
        slot_of_step: Array,  # where in `kept` each step's moments go, or -1
        kept: Array,  # (2, slots, interior nodes, lanes): mean error and standard deviation
        loss: Array,  # (lanes,), float64
    ) -> None:
        members, bonds = packed.shape[0], (packed.shape[2] - block) // 2
        steps, chunk = data.shape[0], sums.shape[1]
        row_bytes = lanes * data.itemsize
        sheet, end = data.shape[1] * row_bytes, nodes - bonds
        for member in range(members):
            for node in range(nodes):
                for lane in range(lanes):
                    state[member, 1, node, lane] = data[1, node, lane]
                    state[member, 2, node, lane] = data[1, node, lane] - data[0, node, lane]

        # A few steps of every member at a time, so that the sums stay in cache.
        for first in range(2, steps, chunk):
            last = min(first + chunk, steps)
            for member in range(members):
                own = address(state) + 3 * member * sheet
                for step in range(first, last):
                    for index in range(packed.shape[1]):
                        offset = (bonds + index * block) * row_bytes
                        addresses = (
                            address(packed) + member * packed.strides[0] + index * packed.strides[1],
                            own + (1 - step % 2) * sheet + offset,
                            own + step % 2 * sheet + offset,
                            own + 2 * sheet + offset,
                            address(force) + offset,
                            address(data) + step * sheet + offset,
                            address(sums) + (step - first) * sheet + offset,
                            address(sums) + (chunk + step - first) * sheet + offset,
                        )  # fmt: skip
                        _advance_block(lanes, block, bonds, pulse[step - 1], addresses)
                    # The last block may have run past the interior, so the padding is reset too.
                    copy_rows(data[step, :bonds], state[member, step % 2, :bonds])
                    copy_rows(data[step, end:], state[member, step % 2, end:])

            for step in range(first, last):
                mean, deviation = sums[0, step - first], sums[1, step - first]
                finish_moments(mean[bonds:end], deviation[bonds:end], members, gamma, loss)
                if slot_of_step[step] >= 0:
                    copy_rows(mean[bonds:end], kept[0, slot_of_step[step]])
                    copy_rows(deviation[bonds:end], kept[1, slot_of_step[step]])
                mean[:] = 0
                deviation[:] = 0

    return solve


@compiled(fastmath={"contract"}, error_model="numpy")
def finish_moments(total: Array, squares: Array, members: int, gamma: float, loss: Array) -> None:
    """Turn the sums into mean error and standard deviation in place, and add each lane's loss."""
    real = total.dtype.type
    per_member, per_freedom = real(1 / members), real(1 / (members - 1) if members > 1 else 0)
    flat_total, flat_squares = total.reshape(-1), squares.reshape(-1)
    for i in range(flat_total.size):
        mean = flat_total[i] * per_member
        variance = (flat_squares[i] - mean * flat_total[i]) * per_freedom
        flat_total[i] = mean
        flat_squares[i] = np.sqrt(real(0) if variance < 0 else variance)
    for node in range(total.shape[0]):
        for lane in range(total.shape[1]):
            error = np.float64(total[node, lane])
            mismatch = squares[node, lane] - gamma * abs(error)
            loss[lane] += error * error + mismatch * mismatch
