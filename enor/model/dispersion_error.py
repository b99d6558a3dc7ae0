"""An error of the kernel itself: the same all along the bar, and different at each frequency."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from enor.model.error_models import Ensemble, ErrorModel, Values
from enor.model.grid import Grid
from enor.model.operator import Operator
from enor.model.symbol import bond_symbols
from enor.support.arrays import Array
from enor.support.caching import cached

_OVERLAP = 0.8  # the width of a bump, over the distance between two
_LEVEL_FROM = 0.8  # share of the band's edge, beyond which a kernel's ω(k) hardly rises


@dataclass(frozen=True)
class WithDispersionError(ErrorModel):
    """Adds to a field a random change of the kernel, which multiplies ω²(k) by about 1 + σ h(k).

    h is a sum of bumps in k with standard normal heights. They are as narrow as the horizon allows,
    and grow in proportion to k up to the edge of the pass band. c₀ stays exact,
    unless it is not known: then there is a bump at k = 0 too, and none is below half the largest.
    """

    field: ErrorModel
    speed: float  # c₀
    band_edge: float  # the wavenumber at which the first pass band ends
    knows_speed: bool = True

    @property
    def parameters(self) -> tuple[str, ...]:
        size, *others = self.field.parameters
        return (size, "sigma_dispersion", *others)

    def with_l_gp(self, l_gp: float) -> Self:
        return replace(self, field=self.field.with_l_gp(l_gp))

    def noise_size(self, grid: Grid) -> int:
        return len(self.modes(grid)) + self.field.noise_size(grid)

    def realise(self, grid: Grid, weights: Array, values: Values, xi: Array) -> Operator:
        modes = self.modes(grid)
        changed = weights + values["sigma_dispersion"] * xi[: len(modes)] @ modes
        return self.field.realise(grid, changed, values, xi[len(modes) :])

    def ensemble(self, grid: Grid, xi: Array) -> Ensemble:
        modes = self.modes(grid)
        changes, with_field = xi[:, : len(modes)] @ modes, self.field.ensemble(grid, xi[:, len(modes) :])
        return lambda weights, values: [
            replace(operator, weights=weights + values["sigma_dispersion"] * change)
            for operator, change in zip(with_field(weights, values), changes, strict=True)
        ]

    @cached
    def modes(self, grid: Grid) -> Array:
        """Return the change of the bond weights that makes each bump, shape (bumps, bonds)."""
        z, k = grid.dx * np.arange(1, grid.bonds + 1), np.linspace(0, np.pi / grid.dx, 20 * grid.bonds)[1:]
        spacing = np.pi / grid.horizon
        centres = spacing * np.arange(1, min(int(self.band_edge / spacing + 1e-9) + 1, grid.bonds - 1) + 1)
        bumps = np.exp(-(((k[:, None] - centres) / (_OVERLAP * spacing)) ** 2)) * centres / self.band_edge
        if not self.knows_speed:
            bumps *= np.maximum(0.5 * self.band_edge / centres, 1)
        typical = (self.speed * np.minimum(k, _LEVEL_FROM * self.band_edge)) ** 2  # ω²(k), roughly
        response = np.ascontiguousarray((bond_symbols(z, k) / typical).T)
        # The first bond makes up for what the others add to c₀² = Σ weight · z².
        keeping_speed = np.vstack([-((z[1:] / z[0]) ** 2), np.eye(grid.bonds - 1)])
        modes = (keeping_speed @ np.linalg.lstsq(response @ keeping_speed, bumps, rcond=None)[0]).T
        if self.knows_speed:
            return modes
        longest = np.exp(-((k / (2 * _OVERLAP * spacing)) ** 2)) / 2
        return np.vstack([modes, np.linalg.lstsq(response, longest, rcond=None)[0]])
