"""Lays out operators and loads as the vector instructions want them."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property

import numpy as np

from enor.model.grid import Grid
from enor.model.operator import Operator
from enor.model.solvers.vector_code import Tile, aligned_zeros, choose_tile
from enor.support.arrays import Array
from enor.support.compiling import compiled

_NEGLIGIBLE = 1e-12  # a source's Gaussian tails would otherwise make slow denormal numbers


class Packing:
    """The interior is cut into whole blocks, so a sheet has a few rows of padding at its end."""

    def __init__(
        self, grid: Grid, loads: int, members: int, dtype: type[np.floating], tile: Tile | None = None
    ) -> None:
        tile = tile or choose_tile(loads, dtype)
        # A block may not be wider than the stencil.
        self.tile = tile = tile if tile.nodes <= 2 * grid.bonds else tile._replace(nodes=2)
        self.grid, self.loads, self.dtype = grid, loads, dtype
        self.groups = -(-loads // tile.lanes)
        blocks = -(-(grid.nodes - 2 * grid.bonds) // tile.nodes)
        self.rows = blocks * tile.nodes + 2 * grid.bonds
        self._fields = np.zeros((members, 2 * self.rows), dtype)
        window = 2 * grid.bonds + tile.nodes
        self._packed = aligned_zeros((members, blocks, window, tile.nodes), dtype)
        rows, nodes = np.ogrid[:window, : tile.nodes]
        self._bond_of_slot = np.minimum(np.abs(rows - grid.bonds - nodes), grid.bonds + 1)

    def operators(self, members: Sequence[Operator], factor: float) -> Array:
        """Return each member's operator times `factor`, packed. It is valid until the next call."""
        if any(type(member) is not Operator for member in members):
            _pack_stiffness(np.array([member.stiffness for member in members]), factor, self._packed)
            return self._packed
        # The paper's embedding needs no table of stiffnesses, which makes it several times quicker.
        weights = np.zeros((len(members), self.grid.bonds + 2))
        weights[:, 1:-1] = [member.weights for member in members]
        self._fields[:, : 2 * self.grid.nodes - 1] = [member.field for member in members]
        scales = np.array([member.field_scale for member in members], dtype=float)
        stencils = (weights * factor).take(self._bond_of_slot, axis=1)
        _midpoint_packer(self.tile.nodes)(stencils, scales, self._fields, self._packed)
        return self._packed

    def damping(self, members: Sequence[Operator]) -> Array:
        """Return each member's damping times the time step, packed likewise."""
        _pack_stiffness(
            np.array([member.bond_damping for member in members]), self.grid.dt, self._packed_damping
        )
        return self._packed_damping

    @cached_property
    def _packed_damping(self) -> Array:
        return aligned_zeros(self._packed.shape, self.dtype)

    def sheets(self, *shape: int) -> Array:
        return aligned_zeros((*shape, self.rows, self.tile.lanes), self.dtype)

    def into_lanes(self, values: Array, rows: int | None = None) -> Array:
        """Rearrange (loads, …, nodes) as (lane groups, …, rows, lanes)."""
        lanes = self.tile.lanes
        shape = (self.groups, *values.shape[1:-1], rows or self.rows, lanes)
        out = aligned_zeros(shape, self.dtype)
        for group in range(self.groups):
            part = np.moveaxis(values[group * lanes : (group + 1) * lanes], 0, -1)
            out[group, ..., : part.shape[-2], : part.shape[-1]] = part * (np.abs(part) >= _NEGLIGIBLE)
        return out

    def out_of_lanes(self, grouped: Array) -> Array:
        """Rearrange (lane groups, …, lanes) as (…, loads)."""
        joined = grouped[0] if self.groups == 1 else np.concatenate(list(grouped), axis=-1)
        return joined[..., : self.loads]


@cache
def _midpoint_packer(block: int) -> Callable[..., None]:
    @compiled(fastmath={"contract"})
    def pack(stencils: Array, scales: Array, fields: Array, packed: Array) -> None:
        """Fill packed[member, block, row, node], the weight of window row `row` for `node`.

        `stencils[member, row, node]` is that weight without the field, and zero for the node itself.
        """
        bonds = (stencils.shape[1] - block) // 2
        totals = np.zeros(block)
        for member in range(packed.shape[0]):
            stencil, factors = stencils[member], 1 + scales[member] * fields[member].astype(np.float64)
            for index in range(packed.shape[1]):
                out, factor = packed[member, index], factors[bonds + 2 * index * block :]
                totals[:] = 0
                for row in range(stencil.shape[0]):
                    for node in range(block):
                        out[row, node] = stencil[row, node] * factor[np.uint64(row + node)]
                        totals[node] += out[row, node]
                for node in range(block):
                    out[bonds + node, node] = -totals[node]

    return pack


@compiled()
def _pack_stiffness(stiffness: Array, factor: float, packed: Array) -> None:
    """Fill the same array from `stiffness[member, b − 1, i]`, which joins nodes i and i + b."""
    members, bonds, nodes = stiffness.shape
    block = packed.shape[3]
    totals = np.empty(block)
    for member in range(members):
        for index in range(packed.shape[1]):
            out, first = packed[member, index], bonds + index * block
            count = np.uint64(
                min(block, nodes - bonds - first)
            )  # unsigned indices need no check for wrapping
            totals[:] = 0
            for b in range(1, bonds + 1):
                row, above, below = stiffness[member, b - 1], np.uint64(bonds + b), np.uint64(bonds - b)
                for node in range(count):
                    out[above + node, node] = factor * row[np.uint64(first) + node]
                    out[below + node, node] = factor * row[np.uint64(first - b) + node]
                    totals[node] += np.float64(out[above + node, node]) + out[below + node, node]
            for node in range(count):
                out[np.uint64(bonds) + node, node] = -totals[node]
