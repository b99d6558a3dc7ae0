"""Emits the vector instructions that the compiled solvers share.

All loads share a realisation's operator, so the loads are the vector lanes, and a sheet holds one
row of lanes for each node. numba's cache does not notice changes to this file: after editing it,
delete `__pycache__`.
"""

from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import binding, ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from enor.support.arrays import Array
from enor.support.compiling import compiled

CACHE_LINE = 64
_FEWEST_LANES = 4


class Tile(NamedTuple):
    """The shape of the work that one product keeps in registers."""

    lanes: int
    nodes: int


def _features() -> str:
    features = numba.config.CPU_FEATURES
    return str(binding.get_host_cpu_features().flatten() if features is None else features)


def has_avx512() -> bool:
    return "+avx512f" in _features()


def register_lanes(dtype: type[np.floating]) -> int:
    register_bytes = 64 if has_avx512() else 32 if "+avx" in _features() else 16
    return register_bytes // np.dtype(dtype).itemsize


def choose_tile(loads: int, dtype: type[np.floating]) -> Tile:
    """Choose twelve accumulators, which hide a multiply-add's latency and leave room for operands."""
    lanes = CACHE_LINE // np.dtype(dtype).itemsize
    if has_avx512():
        # Two registers of loads halve the broadcasts, unless the second would be all padding.
        return Tile(2 * lanes, 6) if -loads % (2 * lanes) < lanes else Tile(lanes, 12)
    if "+avx" in _features() or binding.get_process_triple().startswith(("aarch64", "arm64")):
        return Tile(lanes, 6)
    return Tile(lanes // 2, 6)


def narrow_tile(loads: int) -> Tile:
    """Choose rows of one register of float32 at most, with which a long bar's sheets stay in cache."""
    return Tile(_FEWEST_LANES if loads <= _FEWEST_LANES else register_lanes(np.float32), 12)


def aligned_zeros(shape: tuple[int, ...], dtype: type[np.floating]) -> Array:
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE
    return raw[start : start + size].view(dtype).reshape(shape)


class VectorCode:
    """Emits LLVM instructions on rows of `lanes` numbers. Addresses are plain integers."""

    def __init__(self, builder: Any, scalar: Any, lanes: int) -> None:
        self.builder, self.scalar = builder, scalar
        self.row = ir.VectorType(scalar, lanes)
        bits = 32 if isinstance(scalar, ir.FloatType) else 64
        self._alignment = min(CACHE_LINE, lanes * bits // 8)
        self._suffix = f"v{lanes}f{bits}"

    def at(self, pointer: Any, index: Any) -> Any:
        return self.builder.gep(pointer, [cgutils.intp_t(index) if isinstance(index, int) else index])

    def times(self, index: Any, factor: int) -> Any:
        return self.builder.mul(index, cgutils.intp_t(factor))

    def rows(self, address: Any) -> Any:
        return self.builder.inttoptr(address, self.row.as_pointer())

    def numbers(self, address: Any) -> Any:
        return self.builder.inttoptr(address, self.scalar.as_pointer())

    def load(self, rows: Any, index: Any) -> Any:
        return self.builder.load(self.at(rows, index), align=self._alignment)

    def store(self, rows: Any, index: Any, value: Any) -> None:
        self.builder.store(value, self.at(rows, index), align=self._alignment)

    def prefetch(self, pointer: Any) -> None:
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] + [cgutils.int32_t] * 3)
        function = cgutils.get_or_insert_function(self.builder.module, kind, "llvm.prefetch.p0")
        reading_data_soon = map(cgutils.int32_t, (0, 3, 1))
        place = self.builder.bitcast(pointer, cgutils.voidptr_t)
        self.builder.call(function, [place, *reading_data_soon])

    def broadcast(self, value: Any) -> Any:
        first = self.builder.insert_element(self.row(ir.Undefined), value, cgutils.int32_t(0))
        everywhere = ir.VectorType(cgutils.int32_t, self.row.count)(None)
        return self.builder.shuffle_vector(first, first, everywhere)

    def spread(self, numbers: Any, index: Any) -> Any:
        return self.broadcast(self.builder.load(self.at(numbers, index)))

    def call(self, name: str, *rows: Any) -> Any:
        kind = ir.FunctionType(self.row, [self.row] * len(rows))
        function = cgutils.get_or_insert_function(self.builder.module, kind, f"llvm.{name}.{self._suffix}")
        return self.builder.call(function, rows)

    def multiply_add(self, a: Any, b: Any, c: Any) -> Any:
        return self.call("fmuladd", a, b, c)

    def accumulator(self, start: Any = None) -> Any:
        return cgutils.alloca_once_value(self.builder, self.row(None) if start is None else start)

    def accumulate(self, total: Any, a: Any, b: Any) -> None:
        self.builder.store(self.multiply_add(a, b, self.builder.load(total)), total)

    def product(self, packed: Any, u: Any, bonds: Any, push: Any, force: Any, block: int) -> Any:
        """Return the rows of A u + push · force for one block of nodes, summed in registers."""
        builder = self.builder
        window = self.at(u, builder.neg(bonds))
        width = builder.add(self.times(bonds, 2), cgutils.intp_t(1))
        # Rows of A sum to zero, so this shift changes nothing but the rounding, which it shrinks.
        pivot = self.load(u, block // 2)
        sums = [
            self.accumulator(builder.fmul(self.broadcast(push), self.load(force, node)))
            for node in range(block)
        ]

        def add_neighbour(row: Any, receivers: range) -> None:
            neighbour = builder.fsub(self.load(window, row), pivot)
            weights = self.at(packed, self.times(row, block))
            for node in receivers:
                self.accumulate(sums[node], self.spread(weights, node), neighbour)

        for row in range(block - 1):
            add_neighbour(cgutils.intp_t(row), range(row + 1))
        with cgutils.for_range(builder, width, start=cgutils.intp_t(block - 1)) as loop:
            add_neighbour(loop.index, range(block))
        for extra in range(block - 1):
            add_neighbour(builder.add(width, cgutils.intp_t(extra)), range(extra + 1, block))
        return [builder.load(total) for total in sums]


@intrinsic(prefer_literal=True)
def multiply_block(typing_context: Any, lanes: Any, nodes: Any, bonds: Any, push: Any, addresses: Any) -> Any:
    """Set out = A u + push · force. `addresses` point at one block of the weights, u, force and out."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        code = VectorCode(builder, context.get_value_type(push), lanes.literal_value)
        packed, *sheets = cgutils.unpack_tuple(builder, args[4])
        u, force, out = map(code.rows, sheets)
        rows = code.product(code.numbers(packed), u, args[2], args[3], force, nodes.literal_value)
        for node, row in enumerate(rows):
            code.store(out, node, row)
        return context.get_dummy_value()

    return types.void(lanes, nodes, bonds, push, addresses), generate


@compiled(inline="always")
def address(array: Array) -> int:
    return np.intp(array.ctypes.data)  # type: ignore[return-value]


@compiled()
def copy_rows(source: Array, target: Array) -> None:
    flat_source, flat_target = source.reshape(-1), target.reshape(-1)
    for i in range(flat_source.size):
        flat_target[i] = flat_source[i]


def cache_folder() -> str | None:
    """Return where numba keeps our compiled code: beside it, or else with the user, or else nowhere."""
    folder: str | None = copy_rows.stats.cache_path
    return folder
