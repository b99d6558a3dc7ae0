"""The space and time grid of the nonlocal model."""

from dataclasses import dataclass

import numpy as np

from enor.support.arrays import Array


@dataclass(frozen=True)
class Grid:
    """Nodes on [-length/2, length/2]. The outer `bonds` nodes at each end are the collar."""

    length: float
    dx: float
    dt: float
    horizon: float  # δ

    @property
    def bonds(self) -> int:
        """How many neighbours a node has on each side."""
        return round(self.horizon / self.dx)

    @property
    def nodes(self) -> int:
        return round(self.length / self.dx) + 1

    @property
    def x(self) -> Array:
        return np.linspace(-self.length / 2, self.length / 2, self.nodes)

    @property
    def midpoints(self) -> Array:
        """The half grid: entry i + j lies midway between nodes i and j."""
        return np.linspace(-self.length / 2, self.length / 2, 2 * self.nodes - 1)

    @property
    def interior_nodes(self) -> int:
        return self.nodes - 2 * self.bonds

    @property
    def interior(self) -> slice:
        return slice(self.bonds, self.nodes - self.bonds)

    @property
    def collar(self) -> Array:
        return np.r_[: self.bonds, self.nodes - self.bonds : self.nodes]

    def steps(self, time: float) -> int:
        return round(time / self.dt)
