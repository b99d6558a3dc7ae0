"""Lays out operators and loads as the vector instructions want them."""

from collections.abc import Callable
from functools import cache

import numba
import numpy as np

from enor.arrays import Array
from enor.surrogate.grid import Grid
from enor.surrogate.vector_code import aligned_zeros, choose_tile

_NEGLIGIBLE = 1e-12  # a source's Gaussian tails would otherwise make slow denormal numbers


class Packing:
    """The interior is cut into whole blocks, so a sheet has a few rows of padding at its end."""

    def __init__(
        self, grid: Grid, loads: int, members: int, dtype: type[np.floating], narrow: bool = False
    ) -> None:
        tile = choose_tile(1 if narrow else loads, dtype)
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

    def set_fields(self, fields: Array) -> None:
        """One field per member, on the half grid."""
        self._fields[:, : fields.shape[-1]] = fields

    def operators(self, weights: Array, sigma_gp: float) -> Array:
        """Bond weights `weights` · (1 + sigma_gp · field), valid until the next call."""
        stencil = np.concatenate([[0], weights, [0]])[self._bond_of_slot]
        _packer(self.tile.nodes)(stencil, float(sigma_gp), self._fields, self._packed)
        return self._packed

    def sheets(self, *shape: int) -> Array:
        return aligned_zeros((*shape, self.rows, self.tile.lanes), self.dtype)

    def into_lanes(self, values: Array, rows: int | None = None) -> Array:
        """(loads, …, nodes) → (lane groups, …, rows, lanes)."""
        lanes = self.tile.lanes
        shape = (self.groups, *values.shape[1:-1], rows or self.rows, lanes)
        out = aligned_zeros(shape, self.dtype)
        for group in range(self.groups):
            part = np.moveaxis(values[group * lanes : (group + 1) * lanes], 0, -1)
            out[group, ..., : part.shape[-2], : part.shape[-1]] = part * (np.abs(part) >= _NEGLIGIBLE)
        return out

    def out_of_lanes(self, grouped: Array) -> Array:
        """(lane groups, …, lanes) → (…, loads)."""
        joined = grouped[0] if self.groups == 1 else np.concatenate(list(grouped), axis=-1)
        return joined[..., : self.loads]


@cache
def _packer(block: int) -> Callable[..., None]:
    @numba.njit(cache=True, nogil=True, fastmath={"contract"})
    def pack(stencil: Array, scale: float, fields: Array, packed: Array) -> None:
        """Fill packed[member, block, row, node], the weight of window row `row` for `node`.

        `stencil[row, node]` is that weight without the field, and zero for the node itself.
        """
        bonds = (stencil.shape[0] - block) // 2
        totals = np.zeros(block)
        for member in range(packed.shape[0]):
            factors = 1 + scale * fields[member].astype(np.float64)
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
