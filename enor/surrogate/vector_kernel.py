"""The compiled heart of the likelihood: an ensemble of nonlocal solves on vector instructions.

All loads share a realisation's operator, so the loads are the vector lanes. One LLVM intrinsic
advances a block of neighbouring nodes by one step, entirely in registers. It stays in this file
with its caller because numba's cache notices changes to the caller's file only.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import binding, ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from enor.arrays import Array

CACHE_LINE = 64


class Tile(NamedTuple):
    """The shape of the work that one pass of the intrinsic keeps in registers."""

    lanes: int
    nodes: int


def choose_tile(loads: int, dtype: type[np.floating]) -> Tile:
    """Twelve accumulator registers hide the latency of a multiply-add and leave room for operands."""
    lanes = CACHE_LINE // np.dtype(dtype).itemsize
    features = numba.config.CPU_FEATURES
    if features is None:
        features = binding.get_host_cpu_features().flatten()
    if "+avx512f" in features:
        # Two registers of loads halve the broadcasts, unless the second would be all padding.
        return Tile(2 * lanes, 6) if -loads % (2 * lanes) < lanes else Tile(lanes, 12)
    if "+avx" in features or binding.get_process_triple().startswith(("aarch64", "arm64")):
        return Tile(lanes, 6)
    return Tile(lanes // 2, 6)


def aligned_zeros(shape: tuple[int, ...], dtype: type[np.floating]) -> Array:
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE
    return raw[start : start + size].view(dtype).reshape(shape)


class _VectorCode:
    """Emits LLVM instructions on rows of `lanes` numbers. Addresses are plain integers."""

    def __init__(self, builder: Any, scalar: Any, lanes: int) -> None:
        self.builder, self.scalar = builder, scalar
        self.row = ir.VectorType(scalar, lanes)
        bits = 32 if isinstance(scalar, ir.FloatType) else 64
        self.alignment = min(CACHE_LINE, lanes * bits // 8)
        self._multiply_add = cgutils.get_or_insert_function(
            builder.module,
            ir.FunctionType(self.row, [self.row] * 3),
            f"llvm.fmuladd.v{lanes}f{bits}",
        )

    def at(self, pointer: Any, index: Any) -> Any:
        return self.builder.gep(
            pointer, [cgutils.intp_t(index) if isinstance(index, int) else index]
        )

    def rows(self, address: Any) -> Any:
        return self.builder.inttoptr(address, self.row.as_pointer())

    def load(self, rows: Any, index: Any) -> Any:
        return self.builder.load(self.at(rows, index), align=self.alignment)

    def store(self, rows: Any, index: Any, value: Any) -> None:
        self.builder.store(value, self.at(rows, index), align=self.alignment)

    def broadcast(self, value: Any) -> Any:
        first = self.builder.insert_element(self.row(ir.Undefined), value, cgutils.int32_t(0))
        everywhere = ir.VectorType(cgutils.int32_t, self.row.count)(None)
        return self.builder.shuffle_vector(first, first, everywhere)

    def multiply_add(self, a: Any, b: Any, c: Any) -> Any:
        return self.builder.call(self._multiply_add, [a, b, c])


@intrinsic(prefer_literal=True)
def _advance_block(
    typing_context: Any, lanes: Any, nodes: Any, bonds: Any, pulse: Any, addresses: Any
) -> Any:
    """v += A u + pulse · force; u_next = u + v; then add u_next − data and its square to the sums.

    `addresses` point at the block's packed weights and at its first node in each other array.
    """
    block = nodes.literal_value

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        code = _VectorCode(builder, context.get_value_type(pulse), lanes.literal_value)
        packed_address, *row_addresses = cgutils.unpack_tuple(builder, args[4])
        packed = builder.inttoptr(packed_address, code.scalar.as_pointer())
        u, u_next, velocity, force, data, total, squares = map(code.rows, row_addresses)
        window = code.at(u, builder.neg(args[2]))
        width = builder.add(builder.add(args[2], args[2]), cgutils.intp_t(1))
        # Rows of A sum to zero, so this shift changes nothing but the rounding, which it shrinks.
        pivot = code.load(u, block // 2)
        push = code.broadcast(args[3])
        sums = [
            cgutils.alloca_once_value(builder, builder.fmul(push, code.load(force, node)))
            for node in range(block)
        ]

        def add_neighbour(row: Any, receivers: range) -> None:
            neighbour = builder.fsub(code.load(window, row), pivot)
            weights = code.at(packed, builder.mul(row, cgutils.intp_t(block)))
            for node in receivers:
                weight = code.broadcast(builder.load(code.at(weights, node)))
                builder.store(
                    code.multiply_add(weight, neighbour, builder.load(sums[node])), sums[node]
                )

        for row in range(block - 1):
            add_neighbour(cgutils.intp_t(row), range(row + 1))
        with cgutils.for_range(builder, width, start=cgutils.intp_t(block - 1)) as loop:
            add_neighbour(loop.index, range(block))
        for extra in range(block - 1):
            add_neighbour(builder.add(width, cgutils.intp_t(extra)), range(extra + 1, block))

        for node in range(block):
            increment = builder.fadd(code.load(velocity, node), builder.load(sums[node]))
            moved = builder.fadd(code.load(u, node), increment)
            error = builder.fsub(moved, code.load(data, node))
            code.store(velocity, node, increment)
            code.store(u_next, node, moved)
            code.store(total, node, builder.fadd(code.load(total, node), error))
            code.store(squares, node, code.multiply_add(error, error, code.load(squares, node)))
        return context.get_dummy_value()

    return types.void(lanes, nodes, bonds, pulse, addresses), generate


@cache
def compiled_for(tile: Tile) -> tuple[Callable[..., None], Callable[..., None]]:
    """The packing and solving routines, with the tile's shape as compile-time constants."""
    lanes, block = tile

    @numba.njit(cache=True, nogil=True, fastmath={"contract"})
    def pack(stencil: Array, scale: float, fields: Array, packed: Array) -> None:
        """Fill packed[member, block, row, node], the weight of window row `row` for `node`.

        `stencil[row, node]` is that weight without the field, and zero for the node itself.
        """
        bonds = (stencil.shape[0] - block) // 2
        for member in range(packed.shape[0]):
            for index in range(packed.shape[1]):
                out = packed[member, index]
                field = fields[member, bonds + 2 * index * block :]
                totals = np.zeros(block)
                for row in range(stencil.shape[0]):
                    for node in range(block):
                        out[row, node] = stencil[row, node] * (
                            1 + scale * field[np.uint64(row + node)]
                        )
                        totals[node] += out[row, node]
                for node in range(block):
                    out[bonds + node, node] = -totals[node]

    @numba.njit(cache=True, nogil=True, fastmath={"contract", "reassoc"}, error_model="numpy")
    def solve(
        packed: Array,  # (members, blocks, rows, block)
        data: Array,  # (steps, padded nodes, lanes)
        force: Array,  # (padded nodes, lanes)
        pulse: Array,  # (steps,)
        state: Array,  # scratch, (members, 3, padded nodes, lanes): u at even and odd steps, and v
        sums: Array,  # scratch, (2, chunk, padded nodes, lanes), all zero on entry and on exit
        nodes: int,
        gamma: float,
        slot_of_step: Array,  # where in `kept` each step's moments go, or -1
        kept: Array,  # (2, slots, interior nodes, lanes): mean error and standard deviation
        loss: Array,  # (lanes,), float64
    ) -> None:
        members, bonds = packed.shape[0], (packed.shape[2] - block) // 2
        steps, chunk = data.shape[0], sums.shape[1]
        row_bytes = lanes * data.itemsize
        sheet = data.shape[1] * row_bytes
        for member in range(members):
            for node in range(nodes):
                for lane in range(lanes):
                    state[member, 1, node, lane] = data[1, node, lane]
                    state[member, 2, node, lane] = data[1, node, lane] - data[0, node, lane]

        # A few steps of every member at a time, so that the sums stay in cache.
        for first in range(2, steps, chunk):
            last = min(first + chunk, steps)
            for member in range(members):
                own = state.ctypes.data + 3 * member * sheet
                for step in range(first, last):
                    for index in range(packed.shape[1]):
                        offset = (bonds + index * block) * row_bytes
                        addresses = (
                            np.intp(
                                packed.ctypes.data
                                + member * packed.strides[0]
                                + index * packed.strides[1]
                            ),
                            np.intp(own + (1 - step % 2) * sheet + offset),
                            np.intp(own + step % 2 * sheet + offset),
                            np.intp(own + 2 * sheet + offset),
                            np.intp(force.ctypes.data + offset),
                            np.intp(data.ctypes.data + step * sheet + offset),
                            np.intp(sums.ctypes.data + (step - first) * sheet + offset),
                            np.intp(sums.ctypes.data + (chunk + step - first) * sheet + offset),
                        )
                        _advance_block(lanes, block, bonds, pulse[step - 1], addresses)
                    _copy_collar(data[step], state[member, step % 2], nodes, bonds)

            for step in range(first, last):
                mean, deviation = sums[0, step - first], sums[1, step - first]
                _finish_moments(
                    mean[bonds : nodes - bonds],
                    deviation[bonds : nodes - bonds],
                    members,
                    gamma,
                    loss,
                )
                if slot_of_step[step] >= 0:
                    _copy(mean[bonds : nodes - bonds], kept[0, slot_of_step[step]])
                    _copy(deviation[bonds : nodes - bonds], kept[1, slot_of_step[step]])
                mean[:] = 0
                deviation[:] = 0

    return pack, solve


@numba.njit(cache=True, nogil=True, inline="always")
def _copy(source: Array, target: Array) -> None:
    flat_source, flat_target = source.reshape(-1), target.reshape(-1)
    for i in range(flat_source.size):
        flat_target[i] = flat_source[i]


@numba.njit(cache=True, nogil=True)
def _copy_collar(data: Array, u: Array, nodes: int, bonds: int) -> None:
    """The last block may have run past the interior, so the padding is reset too."""
    _copy(data[:bonds], u[:bonds])
    _copy(data[nodes - bonds :], u[nodes - bonds :])


@numba.njit(cache=True, nogil=True, fastmath={"contract"}, error_model="numpy")
def _finish_moments(total: Array, squares: Array, members: int, gamma: float, loss: Array) -> None:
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


def cache_folder() -> str:
    """Where numba keeps this package's compiled code: beside it, or with the user if that is read-only."""
    return str(_copy_collar.stats.cache_path)
