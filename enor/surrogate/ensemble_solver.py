"""The accumulated nonlocal scheme for a set of loads, and its misfit to the data."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from enor.arrays import Array
from enor.surrogate.grid import Grid
from enor.surrogate.vector_kernel import aligned_zeros, choose_tile, compiled_for

_STEPS_PER_CHUNK = 5
_NEGLIGIBLE = 1e-12  # a source's Gaussian tails would otherwise make slow denormal numbers
_NO_STEPS = np.empty(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class LoadWindow:
    """Data for several loads over the same number of steps.

    A solve takes steps 0 and 1, and the collar at every step, from `u`. The body force per unit
    mass is profile(x) · pulse(t).
    """

    grid: Grid
    u: Array  # (loads, steps, nodes)
    profile: Array  # (loads, nodes)
    pulse: Array  # (steps,)


class Misfit(NamedTuple):
    """How an ensemble with mean μ and standard deviation σ compares with the data u."""

    loss: Array  # Σ (μ − u)² + (σ − γ|μ − u|)² over the interior and all steps, shape (loads,)
    error: Array  # μ − u, shape (kept steps, interior nodes, loads)
    deviation: Array  # σ, same shape


class EnsembleSolver:
    """Solves every load under each of a fixed set of fields. Not for several threads at once."""

    def __init__(
        self, window: LoadWindow, members: int, dtype: type[np.floating] = np.float32
    ) -> None:
        grid = self._grid = window.grid
        self._loads, steps, _ = window.u.shape
        self._dtype = dtype
        tile = choose_tile(self._loads, dtype)
        # A block may not be wider than the stencil.
        self._tile = tile = tile if tile.nodes <= 2 * grid.bonds else tile._replace(nodes=2)
        self._pack, self._solve = compiled_for(tile)

        blocks = -(-(grid.nodes - 2 * grid.bonds) // tile.nodes)
        padded = blocks * tile.nodes + 2 * grid.bonds
        self._data = self._into_lanes(window.u, padded)
        self._force = self._into_lanes(window.profile[:, None] * grid.dt**2, padded)[:, 0]
        self._pulse = window.pulse.astype(dtype)
        self._fields = np.zeros((members, 2 * padded))
        self._packed = aligned_zeros(
            (members, blocks, 2 * grid.bonds + tile.nodes, tile.nodes), dtype
        )
        self._state = aligned_zeros((members, 3, padded, tile.lanes), dtype)
        self._sums = aligned_zeros((2, min(_STEPS_PER_CHUNK, steps), padded, tile.lanes), dtype)
        rows, nodes = np.ogrid[: 2 * grid.bonds + tile.nodes, : tile.nodes]
        self._bond_of_slot = np.minimum(np.abs(rows - grid.bonds - nodes), grid.bonds + 1)

    def set_fields(self, fields: Array) -> None:
        """One unit-variance field per member, on the half grid."""
        self._fields[:, : fields.shape[-1]] = fields

    def misfit(
        self, weights: Array, sigma_gp: float = 0.0, gamma: float = 0.0, keep: Array = _NO_STEPS
    ) -> Misfit:
        """Solve with bond weights `weights` · (1 + sigma_gp · field); keep the moments at `keep`."""
        grid, lanes = self._grid, self._tile.lanes
        stencil = np.concatenate([[0], weights * grid.dt**2, [0]])[self._bond_of_slot]
        self._pack(stencil, float(sigma_gp), self._fields, self._packed)

        groups, steps = self._data.shape[:2]
        slot_of_step = np.full(steps, -1)
        slot_of_step[keep] = np.arange(len(keep))
        kept = np.zeros((groups, 2, len(keep), grid.nodes - 2 * grid.bonds, lanes), self._dtype)
        loss = np.zeros((groups, lanes))
        for group in range(groups):
            self._solve(
                self._packed, self._data[group], self._force[group], self._pulse, self._state,
                self._sums, grid.nodes, float(gamma), slot_of_step, kept[group], loss[group],
            )  # fmt: skip
        error, deviation = np.concatenate(list(kept), axis=-1)[..., : self._loads]
        return Misfit(loss.ravel()[: self._loads], error, deviation)

    def _into_lanes(self, values: Array, padded_nodes: int) -> Array:
        """(loads, steps, nodes) → (lane groups, steps, padded nodes, lanes)."""
        lanes = self._tile.lanes
        shape = (-(-self._loads // lanes), values.shape[1], padded_nodes, lanes)
        out = aligned_zeros(shape, self._dtype)
        for load, sheet in enumerate(values):
            out[load // lanes, :, : sheet.shape[1], load % lanes] = sheet * (
                np.abs(sheet) >= _NEGLIGIBLE
            )
        return out
